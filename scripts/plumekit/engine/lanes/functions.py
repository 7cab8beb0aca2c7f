"""Logarithm, exponential and Gaussian random numbers on lanes, to single precision and without branches."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from plumekit.base.compiled import inlined
from plumekit.engine.lanes.vectors import (
    Lanes,
    bits_of,
    floor,
    from_bits,
    pattern,
    sqrt,
    to_floats,
    to_words,
    where,
)

LN2 = np.log(2)
_ROOT_HALF = int(np.float32(np.sqrt(0.5)).view(np.uint32))
_MANTISSA = 23


def _fit(function: Callable[..., Any], low: float, high: float, degree: int) -> tuple[float, ...]:
    """The interpolating polynomial's coefficients, highest first."""
    return tuple(Chebyshev.interpolate(function, degree, (low, high)).convert(kind=Polynomial).coef[::-1])


_LOG = _fit(lambda x: np.log1p(x) / x, np.sqrt(0.5) - 1, np.sqrt(2) - 1, 8)
_EXP = _fit(lambda x: np.expm1(x) / x, -LN2 / 2, LN2 / 2, 5)
_SINE = _fit(lambda x: np.sin(np.sqrt(x)) / np.sqrt(x), 0, np.pi**2 / 4, 4)
_COSINE = _fit(lambda x: np.cos(np.sqrt(x)), 0, np.pi**2 / 4, 4)


@inlined
def _polynomial(x: Lanes, coefficients: tuple[float, ...]) -> Lanes:
    value = x * coefficients[0] + coefficients[1]
    for index in range(2, len(coefficients)):
        value = value * x + coefficients[index]
    return value


@inlined
def smaller(a: Lanes, b: Lanes) -> Lanes:
    """`b` where `a` is not a number."""
    return where(a < b, a, b)


@inlined
def clipped(x: Lanes, low: float, high: float) -> Lanes:
    return smaller(where(x > low, x, low), high)


@inlined
def log_parts(x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """n, f and ln(1 + f)/f, where x = 2ⁿ(1 + f) and f is small."""
    biased = (bits_of(x) + ((127 << _MANTISSA) - _ROOT_HALF)) >> _MANTISSA
    small = from_bits(bits_of(x) - ((biased - 127) << _MANTISSA)) - 1
    return to_floats(biased - 127), small, _polynomial(small, _LOG)


@inlined
def expm1_ratio(x: Lanes) -> Lanes:
    """(eˣ − 1)/x, which is 1 at 0."""
    if not pattern(x * x > 0.12):  # as in most cells; the result is the same
        return _polynomial(x, _EXP)
    x = clipped(x, -1e30, 60)
    bounded = where(x > -60, x, -60)
    n = floor(bounded * (1 / LN2) + 0.5)
    small = bounded - n * LN2
    ratio = _polynomial(small, _EXP)
    power = from_bits((to_words(n) + 127) << _MANTISSA)
    return where(n == 0, ratio, (power * (small * ratio) + (power - 1)) / x)


_ROTATIONS = ((10, 26), (11, 21), (13, 27), (23, 5), (6, 20), (17, 11), (25, 10), (18, 20))


@inlined
def _mix(a: Lanes, b: Lanes, c: Lanes, d: Lanes, turns: tuple[int, int]) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """One round, after which the second and fourth word have changed places."""
    a, c = a + b, c + d
    return a, ((d << turns[1]) | (d >> 32 - turns[1])) ^ c, c, ((b << turns[0]) | (b >> 32 - turns[0])) ^ a


@inlined
def _four_rounds(words: Any, turns: Any, keys: Any, number: int) -> Any:
    a, b, c, d = words
    a, b, c, d = _mix(a, b, c, d, turns[0])
    a, b, c, d = _mix(a, b, c, d, turns[1])
    a, b, c, d = _mix(a, b, c, d, turns[2])
    a, b, c, d = _mix(a, b, c, d, turns[3])
    return a + keys[0], b + keys[1], c + keys[2], d + (keys[3] + number)


@inlined
def threefry(counter: Any, key: Any) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Threefry-4x32 with 13 rounds (Salmon et al. 2011): four random words for each 128-bit counter."""
    k0, k1, k2, k3 = key
    k4 = 0x1BD11BDA ^ k0 ^ k1 ^ k2 ^ k3
    words = counter[0] + k0, counter[1] + k1, counter[2] + k2, counter[3] + k3
    words = _four_rounds(words, _ROTATIONS[:4], (k1, k2, k3, k4), 1)
    words = _four_rounds(words, _ROTATIONS[4:], (k2, k3, k4, k0), 2)
    a, b, c, d = _four_rounds(words, _ROTATIONS[:4], (k3, k4, k0, k1), 3)
    a, d, c, b = _mix(a, b, c, d, _ROTATIONS[4])
    return a, b, c, d


@inlined
def gaussian_pair(first: Lanes, second: Lanes) -> tuple[Lanes, Lanes]:
    """Box and Muller's transform of two random words. It reaches 6.6 standard deviations."""
    n, small, ratio = log_parts((to_floats(first >> 1) + 0.5) * 2.0**-31)
    radius = sqrt(-2 * LN2 * n - 2 * small * ratio)
    angle = to_floats(second) * (np.pi * 2.0**-32)
    either_side = from_bits(bits_of(radius) ^ (second << 31))
    square = angle * angle
    return radius * angle * _polynomial(square, _SINE), either_side * _polynomial(square, _COSINE)
