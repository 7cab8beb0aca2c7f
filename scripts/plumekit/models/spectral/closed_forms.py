"""Equations (41) to (48) of Cirpka & Attinger (2003): transverse dispersion in an isotropic Gaussian medium.

Values are in units of σ²λv₁, with ε = D/(v₁λ), t = v₁·time/λ and ω = λ/(v₁T). Mixed parts are per J*².
"""

import numpy as np
from scipy.special import exp1, hyp1f1, wofz

from plumekit.aquifer.first_order.infinite import InfiniteMedium
from plumekit.base.arrays import Array
from plumekit.base.curves import Curves
from plumekit.models.spectral.parameters import SpectralParameters

_LATE = 1e7  # integral scales, where the exact integrals have reached their limits


def _exponential_integrals(omega: float) -> tuple[float, float]:
    """e^α E₁(α) and α, with α = 4πω². Both ends are clipped where the limits are long reached."""
    alpha = float(np.clip(4 * np.pi * omega**2, 1e-30, 600))
    return np.exp(alpha) * exp1(alpha), alpha


def mixed_limit(epsilon: float, omega: float) -> float:
    """(43): 157ε/210 + [3(1 + α) e^(−α) + (2α − 3α²) E₁(α)]/16, with α = 4πω². Its term in ε is wrong."""
    scaled, alpha = _exponential_integrals(omega)
    return 157 * epsilon / 210 + np.exp(-alpha) * (3 * (1 + alpha) + (2 * alpha - 3 * alpha**2) * scaled) / 16


def fitted_mixed_limit(epsilon: float, omega: float) -> float:
    """The mixed part of (44): the paper's own fit to (43), with its constants."""
    return 0.5965 * epsilon + 0.2069 * np.exp(-16.15 * (omega - 0.1061) ** 2)


def steady(t: Array) -> Array:
    """(45), for ε = 0: (t/2) [₁F₁(3/2; 5/2; z)/3 − ₁F₁(5/2; 7/2; z)/5], with z = −πt²/4.

    The printed form is equal to this, but cancels at small t.
    """
    z = -np.pi * t**2 / 4
    return t * (hyp1f1(1.5, 2.5, z) / 3 - hyp1f1(2.5, 3.5, z) / 5) / 2


def mixed(t: Array, omega: float) -> Array:
    """(47), for ε = 0, with the error functions multiplying both of its first terms. Rough before t = 5.

        ¼ e^(−α) Σ± erf(√π t/2 ± i√α) [3(1 + α)/8 + X (α/4 − 3α²/8)]
            + e^(−πt²/4) (2t cos 2πωt − 8ω sin 2πωt) [1 + 3α + X (2 − 4α − 3α²)]/64

    with α = 4πω² and X = e^α E₁(α).
    """
    scaled, alpha = _exponential_integrals(omega)
    fading, turn = np.exp(-np.pi * t**2 / 4), 2 * np.pi * omega * t
    # e^(−α) times the sum of the two error functions, by Faddeeva's function, which does not overflow.
    tail = fading * np.exp(-1j * turn) * wofz(1j * np.sqrt(np.pi) * t / 2 - np.sqrt(alpha))
    first = 2 * (np.exp(-alpha) - tail.real) * (3 / 8 * (1 + alpha) + scaled * (alpha / 4 - 3 * alpha**2 / 8))
    second = fading * (2 * t * np.cos(turn) - 8 * omega * np.sin(turn))
    return (first + second * (1 + 3 * alpha + scaled * (2 - 4 * alpha - 3 * alpha**2)) / 16) / 4


def effective(t: Array, epsilon: float, omega: float, amplitude: float) -> Array:
    """(48), without the local dispersion. Its steady part is wrong in shape, and its mixed part is rough.

    g/(1 + g) · ε/3 + J*² [1 − exp(−πω²g)/(1 + g)] · (43),    with g = 2πεt and J* the `amplitude`
    """
    growth = 2 * np.pi * epsilon * t
    reached = 1 - np.exp(-np.pi * omega**2 * growth) / (1 + growth)
    return growth / (1 + growth) * epsilon / 3 + amplitude**2 * reached * mixed_limit(epsilon, omega)


def apply_to(p: SpectralParameters) -> bool:
    isotropic = p.dimensions == 3 and len(set(p.integral_scales)) == len(set(p.diffusivities)) == 1
    return isotropic and p.covariance == "gaussian" and not (p.cells or p.has_known_history)


def add(curves: Curves, p: SpectralParameters) -> None:
    scale, local, swing = p.integral_scales[0], p.diffusivities[0], p.gradient_amplitude
    unit, t = p.log_variance * scale * p.speed, curves.times * p.speed / scale
    epsilon, omega = local / (p.speed * scale), scale / (p.speed * (p.gradient_period or np.inf))
    curves.add("closed_form", "macro_steady_22", "m2/d", unit * steady(t))
    curves.add("closed_form", "macro_mixed_22", "m2/d", unit * swing**2 * mixed(t, omega))
    curves.add("closed_form", "effective_22", "m2/d", local + unit * effective(t, epsilon, omega, swing))
    late = np.array([_LATE * scale / p.speed])
    frequency = 2 * np.pi * omega * p.speed / scale
    exact = InfiniteMedium(p).straight_rates(late, p.speed, frequency)[:, 0, 0, 3] @ [1, swing**2]
    limits = {
        "limit_22": (exact, "by the exact integral"),
        "closed_form_limit_22": (unit * (epsilon / 3 + swing**2 * mixed_limit(epsilon, omega)), "by (41)"),
        "fitted_limit_22": (unit * (epsilon / 3 + swing**2 * fitted_mixed_limit(epsilon, omega)), "by (44)"),
        "phase_average_limit_22": (
            unit * swing**2 * np.exp(-4 * np.pi * omega**2) / 2,
            "of the phase average, for ε = 0 and small J*",
        ),
    }
    for name, (value, how) in limits.items():
        curves.add_scalar(name, local + value, "m2/d", f"large-time transverse dispersion {how}")
