"""The second-order cumulant expansion (2.8) on a plane wave, and its first terms in the wave number.

With M(k) = r̃ k·Dk + i ũ·k + b̃ for one mode q of the medium, a wave exp(i k·x) of the mean concentration
grows at the rate of the mean operator plus

    Λ(k, t) = ∫₀ᵗ dτ ∫ dq S(q) M(k − q) M(k) exp(i u·q τ − r q·Dq τ + 2r k·Dq τ) = H + i G·k − k·F k + …

The formulas take numbers, for one mode, or wave polynomials, for a spectrum.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from plumekit.aquifer.tensors import entries


class Mode(NamedTuple):
    """The amplitudes of 1/R, V/R and B at one wave number, with q·ũ, which is best known in closed form."""

    q: Sequence[Any]
    r: Any
    u: Sequence[Any]
    b: Any
    divergence: Any


def integrands(mode: Mode, mean_r: float, diffusivities: Sequence[float]) -> dict[str, tuple[Any, Any, Any]]:
    """For each coefficient, the factors of 1, τ and τ² in its integrand.

    H, G and F are complete to second order. A and E are (4.5) and (4.6), which leave out the last exponent.
    """
    q, r, u, b, divergence = mode
    d, axes = diffusivities, range(len(diffusivities))
    # M(k − q) = constant + linear·k + r̃ k·Dk, and the last exponent is τ w·k.
    constant = r * sum(d[i] * q[i] * q[i] for i in axes) - 1j * divergence + b
    linear = [1j * u[i] - 2 * d[i] * r * q[i] for i in axes]
    w = [2 * mean_r * d[i] * q[i] for i in axes]
    first = [1j * constant * u[i] + linear[i] * b for i in axes]
    terms = {"H": (constant * b, 0, 0)}
    for i in axes:
        terms[f"G_{i + 1}"] = (-1j * first[i], -1j * w[i] * constant * b, 0)
        for j in axes:
            terms[f"E_{i + 1}{j + 1}"] = (2 * d[j] * r * (-1j * d[i] * q[i] * r - u[i]), 0, 0)
    for i, j in entries(len(d)):
        terms[f"A_{i + 1}{j + 1}"] = (d[i] * d[j] * r * r, 0, 0)
        terms[f"F_{i + 1}{j + 1}"] = (
            -0.5j * (linear[i] * u[j] + linear[j] * u[i]) - (i == j) * d[i] * r * (constant + b),
            -0.5 * (w[i] * first[j] + w[j] * first[i]),
            -0.5 * w[i] * w[j] * constant * b,
        )
    return terms
