"""Concentration profiles and breakthrough curves of the homogeneous models, by Laplace inversion."""

from functools import partial

import numpy as np

from plumekit.base.arrays import Array
from plumekit.exchange.laplace import invert
from plumekit.exchange.moments import Zones


def concentrations(u: float, d: float, zones: Zones, positions: Array, times: Array) -> dict[str, Array]:
    """For a unit pulse, over time (d) and position x (m). Equation (1) of Reichle et al. (1998) has the transforms

        breakthrough = exp[(u − w) x/(2D)],    concentration = breakthrough/w,    w = √(u² + 4D h)

    with h = s + Σ φα s/(s + α), u the velocity (m/d), D the dispersion (m²/d), α a zone's rate (1/d) and φ its
    capacity. `concentration` is the mobile mass per metre, `breakthrough` the rate of first arrival (1/d), and
    `arrived` its integral. Without dispersion, the solute that never sorbed is a spike, which only `arrived` shows.
    """
    t, x = (grid.ravel() for grid in np.meshgrid(times, positions, indexing="ij"))
    uptake = sum(rate * capacity for rate, capacity in zones)

    def storage(s: Array) -> Array:
        return sum((capacity * rate * s / (s + rate) for rate, capacity in zones), 0 * s)

    def passage(x: Array, s: Array, power: int = 0) -> Array:
        if d == 0:  # in the time since the front passed
            return (
                np.exp(-storage(s) * x / u) / s
                if power
                else np.exp(-storage(s) * x / u) - np.exp(-uptake * x / u)
            )
        h = s + storage(s)
        root = np.sqrt(u**2 + 4 * d * h)
        return np.exp(np.where(x >= 0, -2 * h / (u + root), (u + root) / (2 * d)) * x) / s**power

    def resident(x: Array, s: Array) -> Array:
        return passage(x, s) / np.sqrt(u**2 + 4 * d * (s + storage(s)))

    elapsed = t if d else np.where(x >= 0, t - x / u, 0)
    downstream = np.where(x > 0, elapsed, 0)
    found = {
        "concentration": invert(resident, x, elapsed),
        "breakthrough": invert(passage, x, downstream),
        "arrived": np.where(x == 0, 1, invert(partial(passage, power=1), x, downstream)),
    }
    return {name: values.reshape(len(times), len(positions)) for name, values in found.items()}
