"""Inverts Laplace transforms by Euler summation of the Bromwich series (Abate & Whitt 1995).

    f(t) = (e^(A/2)/t) Σ′ (−1)ᵏ Re F((A/2 + iπk)/t),    with the first term halved and A the damping

The path stays right of the imaginary axis, so unlike Talbot's it holds however sharp a front is, given enough terms.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import comb

from plumekit.base.arrays import Array
from plumekit.base.progress import tracked

Transform = Callable[[Array, Array], Array]  # of the position and of s
_DAMPING = 22.0  # the series then errs by exp(−22) of the function's size
_EULER_WEIGHTS = comb(16, np.arange(17)) / 2**16
_MAX_TERMS = 2**17
_BLOCK = 2**19


def _partial_sums(transform: Transform, x: Array, times: Array, terms: int) -> Array:
    k, t = np.arange(terms), times[:, None]
    series = transform(x[:, None], (_DAMPING / 2 + 1j * np.pi * k) / t).real * (-1.0) ** k
    series[:, 0] /= 2
    return np.cumsum(series, axis=1) * np.exp(_DAMPING / 2) / t


def invert(transform: Transform, x: Array, times: Array) -> Array:
    """With terms doubled until it settles; NaN where it does not."""
    result, pending, terms = np.zeros(len(x)), np.flatnonzero(times > 0), 64
    while len(pending) and terms <= _MAX_TERMS:
        unsettled = []
        for block in tracked(np.array_split(pending, -(-len(pending) * terms // _BLOCK)), "concentrations"):
            sums = _partial_sums(transform, x[block], times[block], terms)
            coarse, result[block] = (sums[:, end - 17 : end] @ _EULER_WEIGHTS for end in (terms // 2, terms))
            noise = 1e-12 * np.abs(sums).max(axis=1) + 1e-14 / times[block]
            unsettled.append(block[np.abs(coarse - result[block]) > 1e-8 * np.abs(coarse) + noise])
        pending, terms = np.concatenate(unsettled), 2 * terms
    result[pending] = np.nan
    return np.maximum(result, 0)


def invert_quickly(transform: Transform, x: Array, times: Array, sharpness: Array) -> Array:
    """For a fit, which knows each time over the width of the sharpest front that is still felt then."""
    result = np.zeros(len(x))
    terms = 26 * 2 ** np.ceil(np.log2(1 + 1.7 * sharpness / 26) - 0.35).clip(0, 8)
    terms = terms.astype(int) + 8
    for count in np.unique(terms[times > 0]):
        rows = (terms == count) & (times > 0)
        result[rows] = _partial_sums(transform, x[rows], times[rows], count)[:, -17:] @ _EULER_WEIGHTS
    return result
