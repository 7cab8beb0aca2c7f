"""The plume's broad shape, which the wells then correct: a skewed ridge that may bend, widen, move, spread and fade."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from plumekit.base.arrays import Array

# λ. Values are modelled as u = (c/c_max)^λ, whose errors are far more even than those of c or ln c.
POWER = 0.25
_STEP = 1e-6
_OVERSHOOT = 0.15  # of ln c: no well sits quite on the crest
# Each parameter's prior standard deviation. Lengths are in network sizes, and time runs from −1 to 1.
_PRIORS = {
    **{"peak": 0.45, "along": 1.0, "across": 1.0, "angle": 1.0, "back": 0.8, "front": 0.8, "width": 0.8},
    **{"widening": 0.3, "bend": 0.05, "tails_along": 1.5, "tails_across": 1.0, "base": 0.05},
    **{
        "advance": 0.5,
        "acceleration": 0.05,
        "drift": 0.1,
        "back_growth": 0.3,
        "front_growth": 0.3,
        "width_growth": 0.3,
    },
    "fading": 0.4,
}
_SWINGS = 0.3  # of the peak's logarithm about its steady fading, in the slowest wave; faster ones have less
ANGLE, BACK, FRONT, WIDTH, BASE = (
    list(_PRIORS).index(name) for name in ("angle", "back", "front", "width", "base")
)


def waves(times: Array, count: int) -> Array:
    """The basis in time: 1, then cosines of rising frequency."""
    return np.cos(np.outer(np.pi * (times + 1) / 2, np.arange(count))) * np.sqrt(1 + (np.arange(count) > 0))


def _falling(z: Array, tails: float) -> Array:
    """z²/2 near the crest, and linear far from it: between a Gaussian and an exponential."""
    return z * z / (1 + np.sqrt(1 + np.exp(tails) * z * z))


def ridge(theta: Array, points: Array, t: Array) -> Array:
    """u − base = exp λ[peak(t) − f(s/length) − f(n/width)], with s and n along and across its axis, f as above."""
    peak, along, across, angle, back, front, width, widening, bend, tails_along, tails_across, _ = theta[:12]
    advance, acceleration, drift, back_growth, front_growth, width_growth, fading = theta[12 : len(_PRIORS)]
    x, y, swings = points[:, 0] - along, points[:, 1] - across, theta[len(_PRIORS) :]
    s = x * np.cos(angle) + y * np.sin(angle) - advance * t - acceleration * (t * t - 1 / 3)
    z = s * np.where(s < 0, np.exp(-back - back_growth * t), np.exp(-front - front_growth * t))
    n = y * np.cos(angle) - x * np.sin(angle) - drift * t - bend * s * s
    spread = width + width_growth * t + widening * np.arcsinh(s * np.exp(-(back + front) / 2) / 2)
    level = peak + fading * t + waves(t, len(swings) + 1)[:, 1:] @ swings
    return np.exp(
        POWER * np.minimum(level - _falling(z, tails_along) - _falling(n * np.exp(-spread), tails_across), 8)
    )


def linearised(theta: Array, points: Array, t: Array) -> tuple[Array, Array]:
    """The ridge, and the derivatives of u by each parameter."""
    value, count = ridge(theta, points, t), len(_PRIORS)
    slopes = [(ridge(theta + step, points, t) - value) / _STEP for step in _STEP * np.eye(len(theta))[:count]]
    slopes[BASE] = np.ones(len(value))
    return value, np.column_stack([*slopes, POWER * value[:, None] * waves(t, len(theta) - count + 1)[:, 1:]])


@dataclass(frozen=True)
class Prior:
    centre: Array
    spread: Array


def _crest(points: Array, t: Array, u: Array, count: int) -> Array:
    """The highest well's ln c through time, as peak, fading and swings. It keeps the ridge from soaring in a gap."""
    times = np.linspace(-1, 1, 41)
    well = np.unique(points, axis=0, return_inverse=True)[1]
    highest = np.max([np.interp(times, t[well == each], u[well == each]) for each in np.unique(well)], axis=0)
    design = np.column_stack([np.ones(len(times)), times, waves(times, count)[:, 1:]])
    stiffness = np.diag(np.r_[0, 0, 3 * np.arange(1, count) ** 2.0])
    return np.linalg.solve(design.T @ design + stiffness, design.T @ np.log(np.maximum(highest, 0.1)) / POWER)


def first_guess(
    points: Array, t: Array, u: Array, side: Array, weights: Array, waves_count: int
) -> tuple[Array, Prior]:
    """The best of several least-squares fits, and a prior about the data's own moments.

    `side` is −1 where u is an upper limit, and 1 where it is a lower one. Each well's `weights` add up to one.
    """
    amounts = weights * (u * (side >= 0)) ** 3 + 1e-12
    design = np.column_stack([np.ones(len(t)), t]) * np.sqrt(amounts)[:, None]
    centre, velocity = np.linalg.lstsq(design, points * np.sqrt(amounts)[:, None], rcond=1e-2)[0]
    variances, axes = np.linalg.eigh(
        np.cov(points.T, aweights=weights * (u * (side >= 0)) ** 2 + 1e-12, bias=True)
    )
    width, length = np.log(np.sqrt(np.abs(variances) + 0.05**2) * 0.7)
    angle = np.arctan2(axes[1, 1], axes[0, 1])
    middle = np.zeros(len(_PRIORS) + waves_count - 1)
    middle[:11] = 0, *centre, angle, length - 0.3, length - 0.3, width, 0, 0, -1.5, -2.5
    level = _crest(points, t, u * (side >= 0), waves_count)
    middle[0], middle[len(_PRIORS) - 1 :] = level[0] + _OVERSHOOT, level[1:]
    prior = Prior(middle, np.array([*_PRIORS.values(), *_SWINGS / np.arange(1, waves_count) ** 1.5]))

    scale = np.sqrt(weights) / (0.03 + 0.08 * u)

    def misfit(theta: Array) -> Array:
        gap = ridge(theta, points, t) + theta[BASE] - u
        return np.r_[scale * gap * (gap * side <= 0), (theta - prior.centre) / prior.spread]

    def slopes(theta: Array) -> Array:
        value, by_theta = linearised(theta, points, t)
        counts = (value + theta[BASE] - u) * side <= 0
        return np.vstack([by_theta * (scale * counts)[:, None], np.diag(1 / prior.spread)])

    fits, moving = [], middle.copy()
    moving[list(_PRIORS).index("advance")] = velocity @ axes[:, 1]
    for skew in (0, 0.8, -0.8):
        start = (middle if skew else moving).copy()
        start[[BACK, FRONT]] += -skew, skew
        start[1:3] = points[np.argmax(u * (side >= 0))] if skew else centre
        fits.append(least_squares(misfit, start, slopes, x_scale=prior.spread, ftol=1e-3, max_nfev=40))
    return min(fits, key=lambda fit: fit.cost).x, prior
