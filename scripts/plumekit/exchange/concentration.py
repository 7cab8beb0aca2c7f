"""Concentration profiles and breakthrough curves of the homogeneous models, by Laplace inversion."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import comb

from plumekit.base.arrays import Array
from plumekit.base.progress import tracked
from plumekit.exchange.moments import Zones

_DAMPING = 22.0  # the series then errs by exp(−22) of the function's size
_EULER_WEIGHTS = comb(16, np.arange(17)) / 2**16
_MAX_TERMS = 2**17
_BLOCK = 2**19


def _invert(transform: Callable[[Array, Array], Array], x: Array, times: Array) -> Array:
    """f(t) = (e^(A/2)/t) Σ′ (−1)ᵏ Re F((A/2 + iπk)/t), with the first term halved and A the damping.

    Euler summation of the Bromwich series (Abate & Whitt 1995), with terms doubled until it settles.
    """
    result, pending, terms = np.zeros(len(x)), np.flatnonzero(times > 0), 64
    while len(pending) and terms <= _MAX_TERMS:
        k, unsettled = np.arange(terms), []
        for block in tracked(np.array_split(pending, -(-len(pending) * terms // _BLOCK)), "concentrations"):
            t = times[block, None]
            series = transform(x[block, None], (_DAMPING / 2 + 1j * np.pi * k) / t).real * (-1.0) ** k
            series[:, 0] /= 2
            sums = np.cumsum(series, axis=1) * np.exp(_DAMPING / 2) / t
            coarse, result[block] = (sums[:, end - 17 : end] @ _EULER_WEIGHTS for end in (terms // 2, terms))
            noise = 1e-12 * np.abs(sums).max(axis=1) + 1e-14 / t[:, 0]
            unsettled.append(block[np.abs(coarse - result[block]) > 1e-8 * np.abs(coarse) + noise])
        pending, terms = np.concatenate(unsettled), 2 * terms
    result[pending] = np.nan
    return np.maximum(result, 0)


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
        "concentration": _invert(resident, x, elapsed),
        "breakthrough": _invert(passage, x, downstream),
        "arrived": np.where(x == 0, 1, _invert(partial(passage, power=1), x, downstream)),
    }
    return {name: values.reshape(len(times), len(positions)) for name, values in found.items()}
