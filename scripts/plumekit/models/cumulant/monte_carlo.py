"""A direct solution of the stochastic transport equation (1.2), to put the closure on trial.

The equation is not in conservation form, so particles run backwards: dZ = −V/R ds + √(2D/R) dW, with the
weight exp(−∫B ds). Each meets its own medium, a sum of cosines whose velocity follows (3.15). Rates come
from Itô's formula for the weighted moments, so no curve is differentiated.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from plumekit.aquifer.panels import even_edges
from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled, compiled_sums
from plumekit.base.progress import tracked
from plumekit.models.cumulant.parameters import GROUPS, MODES, CumulantParameters

_AT_ONCE = 500  # media in memory
_FIRST_STEPS = 20  # at least, up to any output time
# cos(2πx) on |x| ≤ 1/2, in powers of x², to 1e-10. Unlike the library's cosine, it vectorises.
_COSINE = tuple(
    Chebyshev.interpolate(lambda x: np.cos(2 * np.pi * np.sqrt(x)), 8, (0, 0.25))
    .convert(kind=Polynomial)
    .coef[::-1]
)


class _Solute(NamedTuple):
    speed: float
    diffusivities: Array
    retardation: float
    retardation_slope: float
    decay: float
    decay_slope: float


def _media(p: CumulantParameters, count: int, random: np.random.Generator) -> Array:
    """By medium, row and mode. Rows: wave number (3), frequency and phase, in turns; amplitudes of V (3) and Y′."""
    modes = 1 if p.layer_period else MODES
    media = np.zeros((count, 9, modes))
    q = media[:, : p.dimensions]
    if p.layer_period:
        q[:, -1] = 2 * np.pi / p.layer_period
    else:
        q[:] = random.standard_normal(q.shape) / np.array(p.integral_scales)[:, None]
        q *= (
            np.sqrt(np.pi / 2)
            if p.covariance == "gaussian"
            else 1 / np.abs(random.standard_normal((count, 1, modes)))
        )
    # Cauchy frequencies give the correlation exp(−lag/T_c).
    media[:, 3] = random.standard_cauchy((count, modes)) / (p.correlation_time or np.inf)
    media[:, :4] /= 2 * np.pi
    media[:, 4] = random.random((count, modes))
    media[:, 8] = np.sqrt(2 * p.log_variance / modes)
    along = np.eye(p.dimensions)[0, :, None] - q * q[:, :1] / np.sum(q**2, axis=1, keepdims=True)
    media[:, 5 : 5 + p.dimensions] = p.speed * media[:, 8:] * along
    return media


@compiled_sums
def _evaluate(medium: Array, solute: _Solute, travel: Array, time: float, out: Array) -> None:
    """V/R (3), 1/R and B."""
    x, y, z = travel[0], travel[1], travel[2]
    v1, v2, v3, log_k = solute.speed, 0.0, 0.0, 0.0
    for m in range(medium.shape[1]):
        turns = medium[0, m] * x + medium[1, m] * y + medium[2, m] * z + medium[3, m] * time + medium[4, m]
        square, cosine = (turns - np.rint(turns)) ** 2, 0.0
        for power in range(len(_COSINE)):
            cosine = cosine * square + _COSINE[power]
        v1, v2, v3 = v1 + medium[5, m] * cosine, v2 + medium[6, m] * cosine, v3 + medium[7, m] * cosine
        log_k += medium[8, m] * cosine
    share = np.exp(-solute.retardation_slope * log_k) / solute.retardation
    out[0] = v1 * share
    out[1] = v2 * share
    out[2] = v3 * share
    out[3] = share
    out[4] = solute.decay + solute.decay_slope * log_k


@compiled
def _walk(
    media: Array,
    solute: _Solute,
    edges: Array,
    outputs: Array,
    restart: int,
    random: np.random.Generator,
    sums: Array,
) -> None:
    """Heun's steps, with one look at the medium each. At the edge `restart` a particle takes its second medium."""
    travel, old, new = np.empty(3), np.empty(5), np.empty(5)
    for particle in range(media.shape[1]):
        travel[:], loss, done = 0.0, 0.0, 0
        medium = media[0, particle]
        for step in range(outputs[-1]):
            if step == 0 or step == restart:
                medium = media[int(step > 0), particle]
                _evaluate(medium, solute, travel, edges[step], old)
            length = edges[step + 1] - edges[step]
            for axis in range(3):
                travel[axis] += old[axis] * length
                if solute.diffusivities[axis]:
                    travel[axis] += (
                        np.sqrt(2 * solute.diffusivities[axis] * old[3] * length) * random.standard_normal()
                    )
            _evaluate(medium, solute, travel, edges[step + 1], new)
            for axis in range(3):
                travel[axis] += (new[axis] - old[axis]) * length / 2
            loss += ((old[4] + new[4]) / 2 - solute.decay) * length
            old, new = new, old
            if step + 1 == outputs[done]:
                weight = np.exp(-loss)
                for axis in range(3):
                    x, u, b = travel[axis], old[axis], old[4]
                    for column, value in enumerate((1.0, x, x * x, u, x * u, old[3], b, b * x, b * x * x)):
                        sums[column, axis, done] += weight * value
                done += 1


def _quantities(p: CumulantParameters, means: Array) -> dict[str, Array]:
    """From the weighted means of x (m), u = V/R (m/d), r = 1/R and B (1/d), by Itô's formula:

    velocity = ⟨u⟩ − cov(B, x),    dispersion = cov(x, u) + D⟨r⟩ − ½ cov(B, (x − ⟨x⟩)²)
    """
    _, x, xx, u, xu, share, b, bx, bxx = means / means[0]
    variance = xx - x**2
    by_decay = bxx - 2 * x * bx + x**2 * b - variance * b
    found = {"mass": means[0, 0] * np.exp(-p.decay * np.array(p.times)), "decay_rate": b[0]}
    found |= {"mean_1": x[0], "velocity_1": (u - bx + b * x)[0]}
    for axis, local in enumerate(p.diffusivities):
        found[f"macro_variance_{axis + 1}{axis + 1}"] = variance[axis]
        found[f"macro_{axis + 1}{axis + 1}"] = (xu - x * u + local * share - by_decay / 2)[axis]
    return found


def simulate(
    p: CumulantParameters, seed: int, restart: float | None = None
) -> dict[str, tuple[Array, Array]]:
    """Each quantity with its jackknife standard error."""
    fixed = np.union1d([0, min(restart or 0, p.times[-1])], p.times)
    edges = even_edges(fixed, np.minimum(p.step, fixed[1:] / _FIRST_STEPS))
    outputs = np.searchsorted(edges, p.times)
    switch = int(np.searchsorted(edges, restart or 0))
    solute = _Solute(
        p.speed,
        np.array([*p.diffusivities, 0.0][:3]),
        p.retardation,
        p.retardation_slope,
        p.decay,
        p.decay_slope,
    )
    groups = min(GROUPS, p.realizations)
    sizes = np.diff(np.arange(groups + 1) * p.realizations // groups)
    sums = np.zeros((groups, 9, 3, len(p.times)))
    for group, size in enumerate(tracked(sizes, "realisations")):
        random = np.random.default_rng([seed, group])
        for start in range(0, size, _AT_ONCE):
            media = np.array(
                [_media(p, min(_AT_ONCE, size - start), random) for _ in range(2 if restart else 1)]
            )
            _walk(media, solute, edges, outputs, switch, random, sums[group])
    total = sums.sum(axis=0)
    others = [
        _quantities(p, (total - own) / (p.realizations - size)) for own, size in zip(sums, sizes, strict=True)
    ]
    return {
        name: (value, np.sqrt(groups - 1) * np.std([each[name] for each in others], axis=0))
        for name, value in _quantities(p, total / p.realizations).items()
    }
