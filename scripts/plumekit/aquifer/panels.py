"""Gauss panels for time integrals, with weights that take in an oscillating factor exactly."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import spherical_jn

from plumekit.base.arrays import Array


@dataclass(frozen=True)
class Panels:
    starts: Array
    ends: Array
    order: int

    @classmethod
    def between(cls, edges: Array, order: int) -> "Panels":
        return cls(edges[:-1], edges[1:], order)

    @property
    def nodes(self) -> Array:
        """By panel and node."""
        shares = (legendre.leggauss(self.order)[0] + 1) / 2
        return self.starts[:, None] + (self.ends - self.starts)[:, None] * shares

    def from_moments(self, moments: Array) -> Array:
        """The weights for ∫ f g, given g's integrals with the Legendre polynomials of each panel."""
        nodes, weights = legendre.leggauss(self.order)
        return (
            moments @ (legendre.legvander(nodes, self.order - 1) * (np.arange(self.order) + 0.5)).T * weights
        )

    def weights(self, frequency: float = 0.0) -> Array:
        """Complex weights for ∫ f(τ) exp(iωτ) dτ: Filon's rule, which needs no nodes within a period."""
        half = (self.ends - self.starts)[:, None] / 2
        middle = (self.ends + self.starts)[:, None] / 2
        n = np.arange(self.order)
        return self.from_moments(
            2 * half * np.exp(1j * frequency * middle) * 1j**n * spherical_jn(n, frequency * half)
        )


def graded_edges(first: float, last: float, longest: float = np.inf, limited_panels: int = 60) -> Array:
    """From 0 to `last`, doubling from `first`; for a stretch, no panel is longer than `longest`."""
    edges = [0.0, first]
    while edges[-1] < last:
        limited = edges[-1] < longest * limited_panels
        edges.append(edges[-1] + (min(edges[-1], longest) if limited else edges[-1]))
    return np.array([*(edge for edge in edges if edge < last), last])


def even_edges(fixed: Array, longest: Array | float) -> Array:
    """`fixed`, with each interval cut into equal steps of at most `longest`."""
    counts = np.append(0, np.ceil(np.diff(fixed) / longest).cumsum())
    return np.interp(np.arange(counts[-1] + 1), counts, fixed)
