"""Exact moments of the mobile phase in a homogeneous medium with any number of immobile zones.

After Appendix C of Reichle et al. (1998). With G(s) = 1/[s + Σ φⱼαⱼ s/(s + αⱼ)], the raw moments have the transforms

    m₀ = G,    m₁ = uG²,    m₂ = 2DG² + 2u²G³,    m₃ = 12uDG³ + 6u³G⁴

u is the velocity (m/d), D the dispersion (m²/d), and αⱼ and φⱼ a zone's rate (1/d) and capacity (1).
"""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal, getcontext
from itertools import pairwise

import numpy as np

from plumekit.base.arrays import Array
from plumekit.exchange.exponentials import ONE, ZERO, Exponentials, evaluate, exact, precision_for

Zones = Sequence[tuple[float, float]]  # rate in 1/d, capacity


def _pole(zones: list[tuple[Decimal, Decimal]], low: Decimal, high: Decimal) -> tuple[Decimal, int, Decimal]:
    """The term of G(t) whose decay rate r, a root of 1 + Σ φα/(α − r), lies between `low` and `high`."""
    root, tolerance = (low + high) / 2, Decimal(10) ** (5 - getcontext().prec)
    while True:
        value = sum((phi * alpha / (alpha - root) for alpha, phi in zones), Decimal(1))
        slope = sum((phi * alpha / (alpha - root) ** 2 for alpha, phi in zones), Decimal(0))
        low, high = (root, high) if value < 0 else (low, root)
        step = value / slope
        if min(abs(step), high - low) <= tolerance * root:
            return root, 0, 1 / (root * slope)
        root = root - step if low < root - step < high else (low + high) / 2


def _mobile_mass(zones: list[tuple[Decimal, Decimal]]) -> Exponentials:
    rates = [alpha for alpha, _ in zones]
    brackets = pairwise([*rates, rates[-1] + 2 * sum(alpha * phi for alpha, phi in zones)]) if zones else ()
    lasting = ONE / (1 + sum(phi for _, phi in zones))
    return Exponentials([(ZERO, 0, lasting), *(_pole(zones, *bracket) for bracket in brackets)])


def exact_moments(
    velocity: float, dispersion: float, zones: Zones, times: Sequence[float]
) -> dict[str, Array]:
    """(8) to (11): the mobile mass (1), its central moments (m, m², m³), dμ₁/dt (m/d) and ½ dμ₂/dt (m²/d)."""
    capacities: Counter[float] = Counter()
    for rate, capacity in zones:
        capacities[rate] += capacity  # type: ignore[assignment]
    merged = sorted((+capacities).items())
    rates = [rate for rate, _ in merged] or [1.0]
    closest = min((b / a - 1 for a, b in pairwise(rates)), default=1)
    with precision_for(
        [rates[0] * times[0], rates[-1] * times[-1], closest, min((+capacities).values(), default=1)]
    ):
        u, d = exact(velocity), exact(dispersion)
        g1 = _mobile_mass([(exact(rate), exact(capacity)) for rate, capacity in merged])
        g2 = g1 @ g1
        g3 = g2 @ g1
        raw = [g1, u * g2, 2 * d * g2 + 2 * u**2 * g3, 12 * u * d * g3 + 6 * u**3 * (g3 @ g1)]
        functions, rows = raw + [moment.derivative() for moment in raw[:3]], []
        for time in times:
            mass, *others = evaluate(functions, exact(time))
            m1, m2, m3, rate0, rate1, rate2 = (value / mass for value in others)
            speed = rate1 - m1 * rate0
            spreading = (rate2 - m2 * rate0) / 2 - m1 * speed
            central = (m2 - m1**2, m3 - 3 * m1 * m2 + 2 * m1**3) if merged else (2 * d * exact(time), ZERO)
            rows.append([mass, m1, *central, speed, spreading if merged else d])
    names = ("mass", "mean", "variance", "third_moment", "velocity", "dispersion")
    return dict(zip(names, np.array(rows, float).T, strict=True))


def one_zone(rate: float, capacity: float, times: Array) -> tuple[Array, Array]:
    """The mobile mass m₀ (1), and its centre m₁/m₀ over the velocity (d), in closed form and fast enough to fit.

    m₀ = (1 + φe)/(1 + φ),    m₁ = u [t + 2φ(1 − e)/b + φ² t e]/(1 + φ)²,    b = α(1 + φ),    e = exp(−bt)
    """
    total = rate * (1 + capacity)
    fresh = np.exp(-total * times)
    travel = times - 2 * capacity * np.expm1(-total * times) / total + capacity**2 * times * fresh
    return (1 + capacity * fresh) / (1 + capacity), travel / (1 + capacity) / (1 + capacity * fresh)
