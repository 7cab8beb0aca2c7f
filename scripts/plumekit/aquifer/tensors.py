"""The names and units of dispersion tensors in results."""

import numpy as np

from plumekit.aquifer.parameters import Aquifer
from plumekit.base.arrays import Array
from plumekit.base.curves import Curves

KINDS = ("macro", "effective")


def entries(dimensions: int) -> list[tuple[int, int]]:
    """The upper triangle, by row."""
    return [(i, j) for i in range(dimensions) for j in range(i, dimensions)]


def local_tensor(p: Aquifer) -> Array:
    return np.array([p.diffusivities[i] * (i == j) for i, j in entries(p.dimensions)])


def add_tensor(
    curves: Curves, method: str, name: str, unit: str, values: Array, errors: Array | None = None
) -> None:
    """`values` runs over time and `entries`."""
    for column, (i, j) in enumerate(entries(2 if values.shape[-1] == 3 else 3)):
        curves.add(
            method,
            f"{name}_{i + 1}{j + 1}",
            unit,
            values[..., column],
            None if errors is None else errors[:, column],
        )
