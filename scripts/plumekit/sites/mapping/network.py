"""The geometry of a sampler network, and the lattice that covers it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, KDTree

from plumekit.base.arrays import Array


def simpson_weights(nodes: Array) -> Array:
    """Along both axes, these make the nine-node rule (Abramowitz & Stegun 25.4.62)."""
    weights = np.where(np.arange(len(nodes)) % 2, 4.0, 2.0)
    weights[[0, -1]] = 1
    return weights * (nodes[-1] - nodes[0]) / (len(nodes) - 1) / 3


@dataclass(frozen=True)
class Network:
    """The samplers of one round, about a local origin."""

    points: Array

    @cached_property
    def hull(self) -> ConvexHull:
        return ConvexHull(self.points)

    @cached_property
    def neighbour_distances(self) -> Array:
        return KDTree(self.points).query(self.points, k=2)[0][:, 1]

    @property
    def node_spacing(self) -> float:
        """A third of the samplers' spacing, and fine enough to follow the network's outline."""
        mean_spacing = np.sqrt(self.hull.volume / len(self.points))
        # Nested wells stand close together but say nothing about the gaps between nests.
        typical = max(np.median(self.neighbour_distances), mean_spacing / 4)
        return float(min(typical / 3, np.sqrt(self.hull.volume) / 40))

    def spacing_near(self, values: Array) -> float:
        """The distance between samplers where `values` are large, in m: √(2 × the weighted median triangle's area)."""
        corners = Delaunay(self.points).simplices
        first, second = (self.points[corners[:, i]] - self.points[corners[:, 0]] for i in (1, 2))
        doubled_areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
        weights = doubled_areas * (
            np.abs(values)[corners].min(axis=1) + 1e-3 * np.abs(values)[corners].max(axis=1)
        )
        return float(
            np.sqrt(np.quantile(doubled_areas, 0.5, weights=weights + 1e-300, method="inverted_cdf"))
        )

    def depth_inside(self, points: Array) -> Array:
        """The distance to the hull's nearest edge, negative outside."""
        depth = np.full(len(points), np.inf)
        for normal_x, normal_y, offset in self.hull.equations:
            depth = np.minimum(depth, -(points[:, 0] * normal_x + points[:, 1] * normal_y + offset))
        return depth


def covering_axis(low: float, high: float, spacing: float) -> Array:
    """An odd number of nodes, centred on the interval and reaching past both ends."""
    half = int(np.ceil((high - low) / 2 / spacing + 1e-6))
    return (low + high) / 2 + spacing * np.arange(-half, half + 1)
