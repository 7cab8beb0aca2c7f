"""A direct solution of equation (1) without microdispersion, in realisations of a two-point random medium.

Rate and capacity each take two values, mean ± one standard deviation, and are drawn anew at the points of
a Poisson process. That medium is positive, has exponential correlations and no third moments.
"""

import numpy as np

from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled
from plumekit.base.progress import tracked
from plumekit.models.sorption.parameters import STEP_SHARE, SorptionParameters

_MIN_STEPS = 40  # before any output time; earlier times get a finer step
_NEGLIGIBLE = 1e-22  # of the mass: too little to move a third moment's last digit
_STENCIL = np.arange(-1, 3)


def obstacle(p: SorptionParameters) -> str:
    """Why the simulation cannot stand for these parameters, if it cannot."""
    causes = {
        "it needs `local_dispersion: 0`": p.local_dispersion > 0,
        "its medium needs `rate_cv2` and `capacity_cv2` below 1": max(p.rate_cv2, p.capacity_cv2) >= 1,
        "its medium has one correlation length": len(set(p.lengths)) > 1,
        "its medium has no third moments": p.rate_third_moment or p.cross_third_moment,
    }
    return "; ".join(cause for cause, holds in causes.items() if holds)


def exact_dispersion_limit(p: SorptionParameters) -> float:
    """u² ⟨φ/α⟩/(1 + φ)³ in m²/d, at any variance. In this medium ⟨φ/α⟩ = (φ/α)(1 − ρ c_α c_φ)/(1 − c_α²)."""
    cross = p.correlation * np.sqrt(p.rate_cv2 * p.capacity_cv2)
    return p.velocity**2 * p.capacity / p.rate * (1 - cross) / (1 - p.rate_cv2) / (1 + p.capacity) ** 3


@compiled
def _exchange(mobile: Array, immobile: Array, capacity: Array, relaxed: Array) -> None:
    """The exact exchange of one step Δt: (φ mobile − immobile) · `relaxed`, which is [1 − e^(−α(1 + φ)Δt)]/(1 + φ)."""
    for i in range(len(mobile)):
        flux = (capacity[i] * mobile[i] - immobile[i]) * relaxed[i]
        immobile[i] += flux
        mobile[i] -= flux


@compiled
def _central_moments(mobile: Array, first: int) -> tuple[float, float, float, float]:
    mass = mean = second = third = 0.0
    for i in range(len(mobile)):
        mass += mobile[i]
        mean += i * mobile[i]
    mean /= mass
    for i in range(len(mobile)):
        second += (i - mean) ** 2 * mobile[i]
        third += (i - mean) ** 3 * mobile[i]
    return mass, first + mean, second / mass, third / mass


@compiled
def _solve(capacity: Array, relaxed: Array, steps: Array) -> Array:
    """Mobile mass and central moments, in cells, after each of `steps`. Solute moves one cell a step."""
    last = steps[-1]
    moving = np.zeros(last + 1)
    immobile = np.zeros(last + 1)
    moments = np.empty((len(steps), 4))
    moving[last] = 1.0
    low, high, done = 0, 1, 0
    for step in range(1, last + 1):
        # Advection only shifts this window over the array.
        mobile = moving[last - step + 1 :]
        _exchange(mobile[low:high], immobile[low:high], capacity[low:high], relaxed[low:high])
        mobile, high = moving[last - step :], high + 1
        while mobile[low] + immobile[low] < _NEGLIGIBLE:
            low += 1
        while mobile[high - 1] + immobile[high - 1] < _NEGLIGIBLE:
            high -= 1
            mobile[high] = 0.0
        if step == steps[done]:
            moments[done] = _central_moments(mobile[low:high], low)
            done += 1
    return moments


def _medium(
    p: SorptionParameters, step: float, cells: int, random: np.random.Generator
) -> tuple[Array, Array]:
    redraw, first, second = random.random((cells, 3)).T
    source = np.maximum.accumulate(np.arange(cells) * (redraw > np.exp(-p.velocity * step / p.lengths[0])))
    sign = np.where(first < 0.5, 1.0, -1.0)
    rate = p.rate * (1 + np.sqrt(p.rate_cv2) * sign)[source]
    capacity = (
        p.capacity
        * (1 + np.sqrt(p.capacity_cv2) * np.where(second < (1 + p.correlation) / 2, sign, -sign))[source]
    )
    return capacity, -np.expm1(-rate * (1 + capacity) * step) / (1 + capacity)


def _realizations(p: SorptionParameters, times: Array, step: float, seed: list[int]) -> Array:
    """Mass, mean, variance, third moment, velocity and dispersion, by realisation and time."""
    whole, part = np.divmod(times / step, 1)
    steps, where = np.unique(whole.astype(int)[:, None] + _STENCIL, return_inverse=True)
    # A cubic through the four steps around each time gives the value and the rate there.
    to_cubic = np.linalg.inv(np.vander(_STENCIL, increasing=True))
    powers = np.vander(part, 4, increasing=True)
    value, slope = powers @ to_cubic, (powers[:, :3] * [1, 2, 3]) @ to_cubic[1:] / step
    samples = np.empty((6, p.realizations, len(times)))
    for index in tracked(range(p.realizations), "realisations"):
        medium = _medium(p, step, steps[-1] + 1, np.random.default_rng([*seed, index]))
        moments = _solve(*medium, steps)[where] * (p.velocity * step) ** np.arange(4)
        samples[:4, index] = np.einsum("ts,tsm->mt", value, moments)
        samples[4:, index] = np.einsum("ts,tsm->mt", slope, moments[..., 1:3] / [1, 2])
    return samples


def simulate(p: SorptionParameters, seed: int) -> dict[str, tuple[Array, Array]]:
    """Mean and standard error of each quantity. Moments are taken in each realisation, then averaged."""
    times, longest = np.array(p.times), STEP_SHARE / (p.rate * (1 + p.capacity))
    levels = np.maximum(np.ceil(np.log(_MIN_STEPS * longest / times) / np.log(4)), 0).astype(int)
    samples = np.empty((6, p.realizations, len(times)))
    for level in np.unique(levels):
        samples[..., levels == level] = _realizations(
            p, times[levels == level], longest / 4.0**level, [seed, level]
        )
    named = dict(
        zip(("mass", "mean", "variance", "third_moment", "velocity", "dispersion"), samples, strict=True)
    )
    for name, top, bottom, power in (
        ("skewness", "third_moment", "variance", 1.5),
        ("dispersivity", "dispersion", "velocity", 1),
    ):
        # A ratio of means, linearised so that its scatter gives its error.
        a, b = named[top].mean(axis=0), named[bottom].mean(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            named[name] = (named[top] - power * a * (named[bottom] / b - 1)) / b**power
    return {
        name: (v.mean(axis=0), v.std(axis=0, ddof=1) / np.sqrt(p.realizations)) for name, v in named.items()
    }
