"""The spatial moments of a weighted set of points."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from plumekit.base.arrays import Array

MOMENTS = ("mass", "x", "y", "cov_xx", "cov_yy", "cov_xy")


@dataclass(frozen=True)
class Moments:
    total: float
    centre: Array
    covariance: Array

    @classmethod
    def of(cls, points: Array, amounts: Array) -> Self:
        """(2) and (4): centre = Σ a x/Σ a (m), and covariance = Σ a (x − centre)(x − centre)ᵀ/Σ a (m²).

        x are the `points` (m), and a their `amounts`, in any unit.
        """
        total = float(amounts.sum())
        if total <= 0:
            return cls(total, np.full(2, np.nan), np.full((2, 2), np.nan))
        # About a point of the set: with UTM coordinates, raw second moments lose most of their digits.
        centre = points[0] + amounts @ (points - points[0]) / total
        offsets = points - centre
        return cls(total, centre, (amounts * offsets.T) @ offsets / total)

    @property
    def is_a_plume(self) -> bool:
        return self.total > 0 and bool(np.all(np.linalg.eigvalsh(self.covariance) > 0))

    @property
    def components(self) -> Array:
        """xx, yy and xy."""
        return self.covariance[[0, 1, 0], [0, 1, 1]]

    def influence(self, points: Array) -> Array:
        """How each of `MOMENTS` answers to a unit amount added at each point; the mass in relative terms.

        With d = x − centre (m), they change by 1, d and d dᵀ − covariance, each over the total.
        """
        x, y = (points - self.centre).T
        spread = np.column_stack([x * x, y * y, x * y]) - self.components
        return np.column_stack([np.ones(len(x)), x, y, spread]) / self.total
