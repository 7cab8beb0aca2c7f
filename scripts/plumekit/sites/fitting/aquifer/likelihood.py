"""How likely one plume's lengthwise variances are in a given aquifer, and what they will be next.

With z = ln S₁₁ by round, s the first S₁₁, and the theory of aquifer/first_order/finite_plume.py:

    m = φσ² (X₁₁ − R₁₁) + 2D₁t + the constant that makes the first m equal s,      φ = 1/[1 + 0.35 σ² (1 − e^(−Ut/l))]
    c = (σ² C_L + φφ′ σ⁴ C_Q)/(m m′),      v = its diagonal,      b = √(ln(1 + v)/v)
    z is normal, with the mean ln m − ½ ln(1 + v) and the covariance b b′ c + (0.3 s)²/(m m′) + diag(ε² + 0.03²)

ε is a round's relative error. The constants were chosen on fully nonlinear plumes, other than those of
config/recovery.yaml.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtr

from plumekit.aquifer.first_order.finite_plume import FinitePlume
from plumekit.base.arrays import Array
from plumekit.sites.fitting.aquifer.posterior import Posterior
from plumekit.sites.fitting.regression import Estimate

_NONLINEAR = 0.35  # real plumes gain less than first order says
_SOURCE_DOUBT = 0.3  # of the first variance, which frees it
_MODEL_ERROR = 0.03
# The likelihood's power. At 1 the intervals held 80 to 90 % of the time, since z is not quite normal.
# It widens the forecast alike: on 192 plumes, its errors were 1.15 times what the normal model says.
_TEMPER = 0.7
_UNKNOWN_ERRORS = (0.0, 0.05, 0.12, 0.25)  # the values of ε that are tried where the data give none
_CLEAR = 4  # the gain in log evidence that shows such errors
_WANDER = 0.5  # simulated centres wander by this share of the first-order variance that the fit implies
_FORECAST_NODES = 300
_CENTRE_ERROR = 0.03  # at least, of the plume's own standard deviation


@dataclass(frozen=True)
class Rounds:
    """The tracer means. `errors` are relative, and None if they are not known."""

    times: Array
    variances: Array
    errors: Array | None
    distances: Array
    distance_errors: Array


@dataclass(frozen=True)
class Tables:
    """The theory, by pair of scales."""

    plume: FinitePlume
    pairs: int = 2**16

    @cached_property
    def parts(self) -> tuple[Array, Array, Array, Array]:
        return self.plume.gain(), *self.plume.linear(), self.plume.quadratic(self.pairs)

    def normal(self, log_variance: Array, at: Array, first: float) -> tuple[Array, Array]:
        """The mean and covariance of z without ε, for each σ² with the pair of scales numbered `at`."""
        plume, (gain, _, linear, quadratic), size = self.plume, self.parts, log_variance[:, None]
        damping = 1 / (1 - _NONLINEAR * size * np.expm1(-plume.velocity * plume.times / plume.scales[at, :1]))
        grown = damping * size * gain[at] + 2 * plume.dispersion[0] * plume.times
        mean = np.maximum(grown - grown[:, :1] + first, 0.05 * first)

        def outer(factor: Array) -> Array:
            return factor[:, :, None] * factor[:, None]

        relative = (size[..., None] * linear[at] + outer(damping * size) * quadratic[at]) / outer(mean)
        own = np.einsum("nii->ni", relative) + 1e-12
        covariance = outer(np.sqrt(np.log1p(own) / own)) * relative + outer(_SOURCE_DOUBT * first / mean)
        return np.log(mean) - np.log1p(own) / 2, covariance + _MODEL_ERROR**2 * np.eye(len(plume.times))


def _log_normal(gap: Array, covariance: Array) -> Array:
    """Less a constant. The factor of the bordered matrix holds the whitened gap in its last row."""
    size = gap.shape[1]
    bordered = np.zeros((len(gap), size + 1, size + 1))
    bordered[:, :size, :size], bordered[:, size, :size], bordered[:, size, size] = covariance, gap, 1e12
    factor = np.linalg.cholesky(bordered)
    return -np.sum(factor[:, size, :size] ** 2, axis=1) / 2 - np.log(
        np.einsum("nii->ni", factor)[:, :size]
    ).sum(axis=1)


def log_likelihood(rounds: Rounds, plume: FinitePlume, logs: Array) -> tuple[Array, Array]:
    """On a posterior's grid; and the errors ε, which if unknown are those that fit best."""
    pairs = np.exp(logs[1:, 0].reshape(2, -1).T)
    tables, every = Tables(replace(plume, scales=pairs)), np.arange(len(pairs))
    choices = (
        [np.full(len(rounds.times), each) for each in _UNKNOWN_ERRORS]
        if rounds.errors is None
        else [rounds.errors]
    )
    found = np.empty((len(choices), logs.shape[1], len(pairs)))
    for index, log_variance in enumerate(np.exp(logs[0, :, 0, 0])):
        mean, covariance = tables.normal(np.full(len(pairs), log_variance), every, rounds.variances[0])
        for choice, errors in enumerate(choices):
            found[choice, index] = _log_normal(
                np.log(rounds.variances) - mean, covariance + np.diag(errors**2)
            )
    evidence = logsumexp(found, axis=(1, 2))
    best = int(np.argmax(evidence - _CLEAR * (np.arange(len(choices)) > 0)))
    return _TEMPER * found[best].reshape(logs.shape[1:]), choices[best]


def _mixture(means: Array, variances: Array, weights: Array | None = None) -> Array:
    """The median and the 90 % interval of a mixture of normal distributions, for each column."""
    spreads = np.sqrt(np.maximum(variances, 1e-18))
    levels = np.array([0.5, 0.05, 0.95])[:, None]
    low, high = (
        np.tile(each, (3, 1))
        for each in ((means - 4 * spreads).min(axis=0), (means + 4 * spreads).max(axis=0))
    )
    for _ in range(30):
        middle = (low + high) / 2
        below = np.average(ndtr((middle[:, None] - means) / spreads), axis=1, weights=weights) < levels
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low


def _conditioned(gap: Array, covariance: Array, noise: Array) -> tuple[Array, Array]:
    """How a normal vector's later entries shift, and their covariance, once its first are seen to be off by `gap`."""
    seen = gap.shape[-1]
    weights = np.linalg.solve(covariance[:, :seen, :seen] + np.diag(noise), covariance[:, :seen, seen:])
    return np.einsum("ni,nij->nj", gap, weights), covariance[:, seen:, seen:] - covariance[
        :, seen:, :seen
    ] @ weights


def predict(
    rounds: Rounds, plume: FinitePlume, posterior: Posterior, times: Array
) -> dict[str, list[Estimate]]:
    """At these times: the `band` of variances that the aquifer allows, and `cov_ll` and `distance` given the rounds.

    The centre is x₀ + Ut + its wander, with x₀ and U free. Its distance counts from x₀, where it was released.
    """
    assert rounds.errors is not None
    cells = np.searchsorted(posterior.weights.cumsum(), (np.arange(_FORECAST_NODES) + 0.5) / _FORECAST_NODES)
    log_variance, *scales = np.exp(posterior.logs.reshape(3, -1)[:, cells])
    pairs, at = np.unique(np.column_stack(scales), axis=0, return_inverse=True)
    every, seen = np.r_[rounds.times, times], len(rounds.times)
    tables = Tables(replace(plume, times=every, scales=pairs), 2**14)
    mean, covariance = tables.normal(log_variance, at, rounds.variances[0])
    shift, left = _conditioned(np.log(rounds.variances) - mean[:, :seen], covariance, rounds.errors**2)
    found = {
        "band": np.exp(_mixture(mean[:, seen:], np.einsum("nii->ni", covariance)[:, seen:])),
        "cov_ll": np.exp(_mixture(mean[:, seen:] + shift, np.einsum("nii->ni", left) / _TEMPER)),
    }
    travel = plume.velocity * every
    # x₀ is in what is seen, and not in a distance.
    start = 10 * travel[:seen].max() * (np.arange(len(every)) < seen)
    wander = (
        _WANDER * log_variance[:, None, None] * tables.parts[1][at]
        + 100 * np.outer(travel, travel)
        + np.outer(start, start)
    )
    noise = rounds.distance_errors**2 + _CENTRE_ERROR**2 * rounds.variances
    gaps = np.tile(rounds.distances - travel[:seen], (len(at), 1))
    shift, left = _conditioned(gaps, wander, noise)
    # How much the centre has wandered so far.
    evidence = _TEMPER * _log_normal(gaps, wander[:, :seen, :seen] + np.diag(noise))
    found["distance"] = _mixture(
        travel[seen:] + shift, np.einsum("nii->ni", left), np.exp(evidence - evidence.max())
    )
    return {name: [Estimate(*column) for column in values.T] for name, values in found.items()}
