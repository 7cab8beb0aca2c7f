"""Ensemble moments of the heterogeneous medium, to first and second order in the capacity (Appendices A, B).

Time is in units of 1/α and length in u/α. docs/sorption.md gives the formulas and where they mend the paper's.
"""

from decimal import Decimal

import numpy as np

from plumekit.arrays import Array
from plumekit.config.sorption import SorptionParameters
from plumekit.sorption.exponentials import (
    ONE,
    TIME,
    ZERO,
    Exponentials,
    decay,
    evaluate,
    exact,
    precision_for,
)

# The kernel α exp(−αθ) and its derivatives with respect to α, at α = 1.
_E0, _E1, _E2, _E3 = (
    Exponentials((ONE, power, Decimal(factor)) for power, factor in terms.items())
    for terms in ({0: 1}, {0: 1, 1: -1}, {1: -2, 2: 2}, {2: 6, 3: -6})
)


def _l1(f: Exponentials) -> Exponentials:
    return f.integral() - TIME * f


def _l2(f: Exponentials) -> Exponentials:
    return 2 * (TIME * f).integral() - TIME * TIME * f


def _l3(f: Exponentials) -> Exponentials:
    return 3 * (TIME * TIME * f).integral() - TIME * TIME * TIME * f


def _covariance(p: SorptionParameters) -> Decimal:
    """Of the relative fluctuations of rate and capacity."""
    return exact(p.correlation) * (exact(p.rate_cv2) * exact(p.capacity_cv2)).sqrt()


def _kernels(p: SorptionParameters) -> tuple[Exponentials, Exponentials]:
    """d and a, each over the capacity."""
    d = _covariance(p) * _E1 + exact(p.rate_cv2) / 2 * _E2
    return d, _E0 + d + exact(p.rate_third_moment) / 6 * _E3 + exact(p.cross_third_moment) / 2 * _E2


def _in_units(p: SorptionParameters, moments: list[Exponentials]) -> dict[str, Array]:
    """Evaluate the scaled central moments, and the rates of the first two."""
    functions = [moments[0].derivative(), moments[1].derivative(), *moments]
    speed, growth, *central = np.array(
        [evaluate(functions, exact(p.rate) * exact(t)) for t in p.times], float
    ).T
    length, names = p.velocity / p.rate, ("mean", "variance", "third_moment")
    scaled = {
        name: values * length**n for n, (name, values) in enumerate(zip(names, central, strict=False), 1)
    }
    return scaled | {"velocity": speed * p.velocity, "dispersion": growth * p.velocity * length / 2}


def first_order(p: SorptionParameters) -> dict[str, Array]:
    with precision_for([p.rate * p.times[0]]):
        a = exact(p.capacity) * _kernels(p)[1]
        d = exact(p.local_dispersion) * exact(p.rate) / exact(p.velocity) ** 2
        mean, n2 = TIME - _l1(a).integral(), _l2(a).integral()
        return _in_units(p, [mean, 2 * d * mean + n2, 6 * d * n2 - _l3(a).integral()])


def _pair_terms(f: Exponentials, g: Exponentials, rate: Decimal) -> tuple[Exponentials, Exponentials]:
    """Q₁ and Q₂ of two kernels whose correlation fades at this rate along the path."""
    fading, both = decay(rate), f @ g
    fs, gs = ([-1 * h, _l1(h), _l2(h)] for h in (f, g))

    def paired(i: int, j: int) -> Exponentials:
        return (fs[i] * (fading @ gs[j]) + gs[j] * (fading @ fs[i])).integral()

    once = both.integral()
    q1 = fading @ (2 * once - TIME * both) + paired(1, 0)
    q2 = fading @ (2 * once.integral() - 4 * (TIME * both).integral() + TIME * TIME * both)
    return q1, q2 - paired(2, 0) - paired(1, 1)


def second_order(p: SorptionParameters) -> dict[str, Array]:
    """Without microdispersion."""
    rates = [p.velocity / (p.rate * length) for length in p.lengths]
    with precision_for(
        [p.rate * p.times[0], min(rates), min((abs(r - 1) for r in rates if r != 1), default=1)]
    ):
        (d, a), phi, cross = _kernels(p), exact(p.capacity), _covariance(p)
        of_rate, of_both, of_capacity = map(exact, rates)
        pairs = [
            (_E0, _E0 + d, ZERO),
            (d, _E0, ZERO),
            (exact(p.rate_cv2) * _E1, _E1, of_rate),
            (cross * _E0, _E1, of_both),
            (cross * _E1, _E0, of_both),
            (exact(p.capacity_cv2) * _E0, _E0, of_capacity),
        ]
        q1, q2 = (
            sum(terms, Exponentials()) for terms in zip(*(_pair_terms(*pair) for pair in pairs), strict=True)
        )
        return _in_units(
            p, [TIME - phi * _l1(a).integral() + phi**2 * q1, phi * _l2(a).integral() + phi**2 * q2]
        )
