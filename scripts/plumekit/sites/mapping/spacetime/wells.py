"""What each well adds: how the others predict it, how much is lost without it, and where a new one would help most."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve

from plumekit.base.arrays import Array
from plumekit.sites.mapping.spacetime import shape
from plumekit.sites.mapping.spacetime.draws import Draws
from plumekit.sites.mapping.spacetime.shape import POWER


class LeftOut(NamedTuple):
    """One well's results as the other wells predict them, in u, and the loss without it."""

    mean: Array
    spread: Array
    loss: float


def _sensitivities(draws: Draws, u: Array, edge: float, t: float) -> Array:
    """How the logarithms of the mass, and of the area above the level `edge`, answer to each unknown."""
    positive = np.maximum(u, 0)
    by_node = [
        np.mean(positive ** (1 / POWER - 1), axis=1)
        / POWER
        / np.mean(np.sum(positive ** (1 / POWER), axis=0))
    ]
    band = 0.2 * edge
    by_node.append(
        np.mean(abs(u - edge) < band, axis=1) / (2 * band) / max(np.mean(np.sum(u > edge, axis=0)), 10)
    )
    _, slopes, size, weights = draws.terms(t)
    return np.array(
        [np.r_[np.outer((each * size) @ draws.kriging, weights).ravel(), each @ slopes] for each in by_node]
    ).T


def left_out(draws: Draws, u: Array, edge: float, t: float) -> Iterator[LeftOut]:
    """Each well in turn, by Woodbury's identity; the shape's linearisation and the scales stay those of all wells.

    The loss is the root mean square by which the mass and the area at time `t` would shift without the well, or be
    expected to, as a share of each: the larger of the two.
    """
    model = draws.model
    mean, covariance = model.posterior()
    rows, gap, weights = model.equations(model.scales)
    shared = covariance @ _sensitivities(draws, u, edge, t)
    noise = model.noise(model.scales) / model.inflation
    for well, part in enumerate(np.split(np.arange(len(gap)), model.results.starts[1:])):
        at, root = model.columns(well), np.sqrt(weights[part])
        scaled, own = rows[part] * root[:, None], covariance[np.ix_(at, at)]
        remaining = np.eye(len(part)) * (1 + 1e-9) - scaled @ own @ scaled.T
        misfit = root * gap[part] - scaled @ mean[at]
        pull = np.hstack([scaled @ own @ rows[part].T, scaled @ shared[at]])
        solved = solve(remaining, pull, assume_a="sym", check_finite=False)
        shift, gained = -misfit @ solved, np.sum(pull * solved, axis=0)
        centre = model.ridge[part] + model.theta[shape.BASE] + rows[part] @ mean[at] + shift[:-2]
        variance = np.sum(rows[part] @ own * rows[part], axis=1) + gained[:-2] + noise[part]
        yield LeftOut(
            centre,
            np.sqrt(np.abs(variance)),
            float(np.sqrt(np.max((shift[-2:] ** 2 + np.abs(gained[-2:])) / 2))),
        )


def gains(draws: Draws, u: Array, totals: Array) -> Array:
    """For a new well at each node: the share that it removes of the variance of `totals`, by quantity and draw."""
    scales = draws.model.scales
    off = u - u.mean(axis=1, keepdims=True)
    spread = totals - totals.mean(axis=1, keepdims=True)
    noise = (POWER * scales.noise * u.mean(axis=1)) ** 2 + scales.least_noise**2
    explained = (off @ spread.T / u.shape[1]) ** 2 / (off.var(axis=1) + noise)[:, None]
    return np.mean(explained / (spread.var(axis=1) + 1e-300), axis=1)
