"""Plume variances as time integrals of dispersion coefficients, on a grid finer than the output times."""

import numpy as np
from scipy.interpolate import make_interp_spline

from plumekit.aquifer.gradient import History
from plumekit.aquifer.panels import Panels
from plumekit.aquifer.parameters import TransientAquifer
from plumekit.base.arrays import Array

_GROWTH = 1.25  # from one helper time to the next: ten to a decade, for a cubic spline
_MAX_EVEN_STEPS = 600  # fifty periods; it bounds the cost, and a longer run gets a note


def shortest_time(p: TransientAquifer) -> float:
    """In which solute crosses an integral scale, by flow or by dispersion."""
    scales = np.array(p.integral_scales)
    return 1 / max(p.speed / scales[:2].min(), (p.diffusivities / scales**2).max())


def even_step(p: TransientAquifer) -> float:
    """The step that follows a known gradient's changes."""
    return p.gradient_period / 12 if p.gradient_period else min(p.integral_scales[:2]) / p.speed / 4


def is_resolved(p: TransientAquifer) -> bool:
    return p.times[-1] <= _MAX_EVEN_STEPS * even_step(p)


def helper_times(p: TransientAquifer, follow_gradient: bool = False) -> tuple[Array, Array]:
    """The output times with others between them, and where among them the output times are."""
    longest = max(even_step(p), p.times[-1] / _MAX_EVEN_STEPS) if follow_gradient else np.inf
    times = [0.05 * min(shortest_time(p), p.times[0])]
    for target in p.times:
        while target - times[-1] > 1.3 * (step := min(longest, (_GROWTH - 1) * times[-1])):
            times.append(times[-1] + step)
        times.append(target)
    return np.array(times), np.searchsorted(times, p.times)


def _spline(times: Array, values: Array, axis: int) -> object:
    from_zero = np.insert(values, 0, 0.0, axis=axis)
    return make_interp_spline(np.append(0, times), from_zero, k=3, axis=axis)


def time_integral(times: Array, rates: Array) -> Array:
    """From zero to each time; time is the last axis but one."""
    return _spline(times, rates, rates.ndim - 2).antiderivative()(times)  # type: ignore[attr-defined]


def driven_integral(times: Array, response: Array, history: History) -> Array:
    """∫ M·J dt. M is smooth, but a measured J need not be, so J is integrated exactly."""
    steps = Panels(np.zeros(len(times)), np.diff(times, prepend=0), 4)
    values = _spline(times, response, 1)(times[:, None] - steps.nodes)  # type: ignore[operator]
    return np.einsum("ktnea,tna->kte", values, history.weights(times, steps)).cumsum(axis=1)
