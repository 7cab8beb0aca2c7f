"""The field-scale coefficients over time, for a lognormal aquifer or for periodic layers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from plumekit.aquifer.panels import Panels, graded_edges
from plumekit.aquifer.spectrum import Spectrum
from plumekit.aquifer.wave_polynomial import INVERSE_SQUARE, WAVE_NUMBER, projection
from plumekit.base.arrays import Array
from plumekit.models.cumulant.expansion import Mode, integrands
from plumekit.models.cumulant.parameters import CumulantParameters

# Re ∫ f(q) S(q) exp(i q·shift − Σ blur q²) dq, for each row of shifts and blurs and each integrand f.
Integrals = Callable[[Sequence[Any], Array, Array], Array]


def one_mode(q: Array, variance: float) -> Integrals:
    """The spectrum of a cosine with a random phase."""
    return lambda values, shifts, blurs: (
        variance * np.outer(np.exp(1j * shifts @ q - blurs @ q**2), values).real
    )


def integrate(
    mode: Mode,
    integrals: Integrals,
    r: float,
    u: Array,
    diffusivities: Array,
    times: Array,
    memory: float,
    fading: float = 0,
) -> dict[str, Array]:
    """(4.3) to (4.6) and (4.9): each coefficient at `times`, stacked on its integral over time.

        coefficient = ∫₀ᵗ dτ exp(−τ/T_c) ∫dq S(q) (f₀ + f₁τ + f₂τ²) exp(i u·q τ − r q·Dq τ)

    The f come from `integrands`. r = ⟨1/R⟩ (1), u is the mean velocity (m/d), D the `diffusivities` (m²/d), and
    `fading` is 1/T_c (1/d). `memory` (d) sets the shortest lag that is resolved.
    """
    terms = integrands(mode, r, diffusivities.tolist())
    # With sorption and local dispersion, the integrand rises like τ^(−1/2) at short lags.
    edges = np.union1d(graded_edges(1e-13 * min(memory, times[0]), times[-1]), times)
    panels = Panels.between(edges, 10)
    lags = panels.nodes.reshape(-1, 1)
    values = integrals([f for term in terms.values() for f in term], lags * u, lags * r * diffusivities)
    rates = np.exp(-fading * lags) * np.einsum(
        "ltn,ln->lt", values.reshape(len(lags), -1, 3), lags ** np.arange(3)
    )
    weights = panels.weights().real * panels.nodes ** np.arange(2)[:, None, None]
    by_panel = np.einsum("mpn,pnt->mtp", weights, rates.reshape(*panels.nodes.shape, -1))
    coefficients, lagged = by_panel.cumsum(axis=2)[..., np.searchsorted(edges, times) - 1]
    return dict(zip(terms, np.stack([coefficients, times * coefficients - lagged], axis=1), strict=True))


def _medium(p: CumulantParameters) -> tuple[Sequence[Any], list[Any], Integrals]:
    """The wave number, the velocity per unit of Y′ by (3.15), and the spectrum."""
    if p.layer_period:
        q = np.eye(p.dimensions)[-1] * 2 * np.pi / p.layer_period
        return q.tolist(), (p.speed * np.eye(p.dimensions)[0]).tolist(), one_mode(q, p.log_variance)
    waves = WAVE_NUMBER[: p.dimensions]
    travel = p.mobile_share * p.speed * min(p.memory, p.times[0]) / max(p.integral_scales[:2])
    spectrum = Spectrum(p, 0.35, finest=1e-7 * travel)
    return waves, [p.speed * row[0] for row in projection(waves, INVERSE_SQUARE)], spectrum.integrals


def mean_velocity(p: CumulantParameters) -> float:
    """(4.10), to order σ²: ⟨V/R⟩ = r (v − β ⟨ṽY′⟩) in m/d, with r = ⟨1/R⟩ and β the `retardation_slope`."""
    _, velocity, integrals = _medium(p)
    zero = np.zeros((1, p.dimensions))
    return p.mobile_share * (p.speed - p.retardation_slope * integrals(velocity[:1], zero, zero).item())


def coefficients(p: CumulantParameters, times: Array) -> dict[str, Array]:
    """Under the integrals the plume moves at r·v, which differs from ⟨V/R⟩ only at the next order."""
    q, velocity, integrals = _medium(p)
    r, mean = p.mobile_share, p.speed * np.eye(p.dimensions)[0]
    varying = -r * p.retardation_slope
    u = [r * own + varying * steady for own, steady in zip(velocity, mean.tolist(), strict=True)]
    mode = Mode(q, varying, u, p.decay_slope, varying * p.speed * q[0])
    return integrate(
        mode,
        integrals,
        r,
        r * mean,
        np.array(p.diffusivities),
        times,
        p.memory,
        1 / (p.correlation_time or np.inf),
    )
