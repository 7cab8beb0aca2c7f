"""The gridding of Freyberg (1986). Negative nodes are set to zero: projected slopes overshoot at the edge."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from plumekit.base.arrays import Array
from plumekit.sites.mapping.network import Network

_NEIGHBOURS = 4


def _rows(entries: Array, columns: Array, width: int) -> sparse.csr_array:
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    return sparse.csr_array((entries.ravel(), columns.ravel(), starts), shape=(len(columns), width))


class SlopeProjection:
    """ĉ(x) = Σ wᵢ [cᵢ + gᵢ·(x − xᵢ)]/Σ wᵢ over a node's four nearest samplers, with wᵢ = |x − xᵢ|^(−`distance_power`).

    cᵢ is a sampler's depth integral (g/m²), xᵢ its place (m), and gᵢ the slope of the least-squares plane through it
    and its four neighbours (g/m³). The paper gives this in words, after its (10).
    """

    keeps_negatives = False

    def __init__(self, network: Network, nodes: Array, distance_power: int) -> None:
        points, count = network.points, len(network.points)
        tree = KDTree(points)
        around = tree.query(points, k=min(_NEIGHBOURS + 1, count))[1]
        offsets = points[around] - points[around].mean(axis=1, keepdims=True)
        # Where the neighbours nearly stand on a line, the slope across it is unknown and taken as zero.
        planes = np.linalg.pinv(offsets, rcond=0.05)
        self.slopes = [_rows(planes[:, axis], around, count) for axis in (0, 1)]

        distances, nearest = tree.query(nodes, k=_NEIGHBOURS)
        weights = np.maximum(distances, 1e-9) ** -float(distance_power)
        weights /= weights.sum(axis=1, keepdims=True)
        reach = nodes[:, None] - points[nearest]
        self.means = _rows(weights, nearest, count)
        self.reaches = [_rows(weights * reach[..., axis], nearest, count) for axis in (0, 1)]

    def to_nodes(self, values: Array) -> Array:
        pairs = zip(self.reaches, self.slopes, strict=True)
        return self.means @ values + sum(reach @ (slope @ values) for reach, slope in pairs)

    def to_samplers(self, weights: Array) -> Array:
        pairs = zip(self.reaches, self.slopes, strict=True)
        return self.means.T @ weights + sum(slope.T @ (reach.T @ weights) for reach, slope in pairs)
