"""One plume from a Gaussian source in steady flow, to first order: what its moments are on average, and how they
scatter.

The medium is exponential, with the spectrum Φ = σ² l² l_v/[π² (1 + l²(k₁² + k₂²) + l_v² k₃²)²]. In the formulas,

    pᵢ = δᵢ₁ − k₁kᵢ/k²,    λ = Σ Dᵢkᵢ² − iUk₁,    g = (1 − e^(−λt))/λ,    F = exp(−½ Σ Σᵢkᵢ²)

with U the velocity (m/d), Dᵢ the local dispersion (m²/d), Σᵢ the source's variances (m²), and l and l_v the integral
scales (m). All results are for σ² = 1. The nodes do not depend on the scales, so a table over those is one matrix
product.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from plumekit.base.arrays import Array

_STEPS, _REACHES = (0.25, 0.6, 0.6), (1e3, 1e3, 1e4)  # of the lattice in asinh k; in 1/m
# Waves that have turned by more radians than this are too fast for the lattice, and average out.
_DAMPED = 12
_LINEAR_NODES, _PAIR_NODES = 2**12, 2**16
_CHUNK = 2**12


@dataclass(frozen=True)
class _Sinh:
    """k = scale · sinh u, with u uniform: dense near zero, and reaching far."""

    scale: Array
    reach: Array

    def at(self, shares: Array) -> Array:
        return self.scale * np.sinh((2 * shares - 1) * np.arcsinh(self.reach / self.scale))

    def density(self, k: Array) -> Array:
        each = (np.abs(k) <= self.reach) / (2 * np.arcsinh(self.reach / self.scale) * np.hypot(k, self.scale))
        return each.prod(axis=1)


def _sobol(dimensions: int, count: int) -> Array:
    """Fixed nodes, so that every covariance is positive semidefinite and repeatable."""
    return qmc.Sobol(dimensions, rng=0).random(count).clip(1e-9, 1 - 1e-9)


@dataclass(frozen=True)
class FinitePlume:
    """`scales` has a row of l and l_v for each entry of the results."""

    times: Array
    velocity: float
    dispersion: Array
    source: Array
    scales: Array

    def _spectrum(self, k: Array) -> Array:
        """By scales and node."""
        squares = np.array([np.ones(len(k)), k[:, 0] ** 2 + k[:, 1] ** 2, k[:, 2] ** 2], np.float32)
        root = np.column_stack([np.ones(len(self.scales)), self.scales**2]).astype(np.float32) @ squares
        size = np.sqrt(self.scales[:, :1] ** 2 * self.scales[:, 1:]) / np.pi
        return np.square(np.divide(size.astype(np.float32), root, out=root), out=root)

    def _waves(self, k: Array) -> tuple[Array, Array, Array, Array]:
        """p₁², λ, g and F, each with a row for each node."""
        rate = (k**2 @ self.dispersion - 1j * self.velocity * k[:, 0])[:, None]
        along = (k[:, 1] ** 2 + k[:, 2] ** 2) / np.sum(k**2, axis=1)
        return (
            along**2,
            rate,
            -np.expm1(-rate * self.times) / rate,
            np.exp(-(k**2) @ self.source / 2)[:, None],
        )

    @property
    def _longest(self) -> float:
        """The wave number of a wave about as long as the travel."""
        return 2 / (self.velocity * self.times.max())

    def _narrow(self, shares: Array, reach: float, variance: float) -> tuple[Array, Array]:
        """Wave vectors that F lets pass, and their density."""
        along = _Sinh(np.array([self._longest]), reach / np.sqrt(self.source[:1]))
        first = along.at(shares[:, :1])
        normal = ndtri(shares[:, 1:])
        spreads = np.sqrt(variance / self.source[1:])
        density = np.exp(-np.sum(normal**2, axis=1) / 2) / (2 * np.pi * spreads.prod())
        return np.hstack([first, normal * spreads]), density * along.density(first)

    def _covariance(self, weights: Array, paths: Array) -> Array:
        """Σ weight · Re[path(t) path(t′)*], by scales and two times."""
        rows, columns = np.triu_indices(len(self.times))
        real, imaginary = paths.real, paths.imag
        sums = weights @ (real[:, rows] * real[:, columns] + imaginary[:, rows] * imaginary[:, columns])
        matrices = np.empty((len(self.scales), len(self.times), len(self.times)))
        matrices[:, rows, columns] = matrices[:, columns, rows] = sums
        return matrices

    def gain(self) -> Array:
        """X₁₁ − R₁₁ = U² ∫ Φ p₁² (2 Re[(t − g)/λ] − F² |g|²) dk in m²: the ensemble's variance, less that of the
        centre.
        """
        unit = self._longest / 2
        axes = [
            np.arange(step / 2, np.arcsinh(reach / unit), step)
            for step, reach in zip(_STEPS, _REACHES, strict=True)
        ]
        u = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
        total = np.zeros((len(self.scales), len(self.times)))
        for part in np.array_split(u, -(-len(u) // _CHUNK)):
            k, volumes = unit * np.sinh(part), 8 * np.prod(unit * np.cosh(part) * _STEPS, axis=1)
            along, rate, g, passed = self._waves(k)
            # What damping removes.
            turned = (1 - rate * g) * -np.expm1(-((rate.imag * self.times / _DAMPED) ** 4))
            ensemble = 2 * ((self.times - g - turned / rate) / rate).real
            centre = np.abs(g) ** 2 + 2 * turned.real / np.abs(rate) ** 2
            total += self._spectrum(k) @ ((along * volumes)[:, None] * (ensemble - passed**2 * centre))
        return self.velocity**2 * total

    def linear(self) -> tuple[Array, Array]:
        """The covariances over time of the centre (m²), and of the variance's part that is linear in ln K (m⁴).

        U² ∫ Φ p₁² F² Re[g g′*] dk,      4U² ∫ Φ p₁² F² k₁² Re[G G′*] dk,      G = Σ₁g + 2D₁(g − t e^(−λt))/λ
        """
        k, density = self._narrow(_sobol(3, _LINEAR_NODES), 3.5, 0.5)
        along, rate, g, passed = self._waves(k)
        stretch = self.source[0] * g + 2 * self.dispersion[0] * (g - self.times * (1 - rate * g)) / rate
        weights = self._spectrum(k) * (self.velocity**2 * along * passed[:, 0] ** 2 / density / len(k))
        return self._covariance(weights, g), self._covariance(weights, 2 * k[:, :1] * stretch)

    def quadratic(self, count: int = _PAIR_NODES) -> Array:
        """The covariance of the variance's quadratic part (m⁴), over pairs of waves k and j with q = k + j:

        2U⁴ ∬ Φ(k) Φ(j) p₁(k)² p₁(j)² Re[K K′*] dk dj
        K = F(q) [(g_q − g_k)/(λ_k − λ_q) + (g_q − g_j)/(λ_j − λ_q)] − F(k) F(j) g_k g_j
        """
        wide = _Sinh(
            np.array([self._longest, *[0.3, 1] / np.sqrt(self.source[1:])]), np.array([10, 20, 200.0])
        )
        total = np.zeros((len(self.scales), len(self.times), len(self.times)))
        for shares in np.split(_sobol(6, count), count // _CHUNK):
            k, (q, density) = wide.at(shares[:, :3]), self._narrow(shares[:, 3:], 4, 0.7)
            (along_k, rate_k, g_k, passed_k), (along_j, rate_j, g_j, passed_j), (_, rate_q, g_q, passed_q) = (
                map(self._waves, (k, q - k, q))
            )
            paths = (
                passed_q * ((g_q - g_k) / (rate_k - rate_q) + (g_q - g_j) / (rate_j - rate_q))
                - passed_k * passed_j * g_k * g_j
            )
            density = density * (wide.density(k) + wide.density(q - k)) / 2
            total += self._covariance(
                self._spectrum(k) * self._spectrum(q - k) * (along_k * along_j / density), paths
            )
        return 2 * self.velocity**4 * total / count
