"""Ensemble moments of the heterogeneous medium, to first and second order in the capacity (Appendices A, B).

Time is in units of 1/α and length in u/α. docs/sorption.md gives the formulas and where they mend the paper's.
"""

from decimal import Decimal, getcontext
from functools import lru_cache

import numpy as np

from plumekit.base.arrays import Array
from plumekit.exchange.exponentials import (
    ONE,
    TIME,
    ZERO,
    Exponentials,
    decay,
    evaluate,
    exact,
    precision_for,
)
from plumekit.models.sorption.parameters import SorptionParameters

# The kernel α exp(−αθ) and its derivatives with respect to α, at α = 1.
_E0, _E1, _E2, _E3 = (
    Exponentials((ONE, power, Decimal(factor)) for power, factor in terms.items())
    for terms in ({0: 1}, {0: 1, 1: -1}, {1: -2, 2: 2}, {2: 6, 3: -6})
)


def _l1(f: Exponentials) -> Exponentials:
    """L₁f = ∫₀ᵗ f − t f, whose integral is ∫₀ᵗ (t − 2θ) f dθ."""
    return f.integral() - TIME * f


def _l2(f: Exponentials) -> Exponentials:
    """L₂f = 2∫₀ᵗ θf − t² f, whose integral is ∫₀ᵗ (2tθ − 3θ²) f dθ."""
    return 2 * (TIME * f).integral() - TIME * TIME * f


def _l3(f: Exponentials) -> Exponentials:
    """L₃f = 3∫₀ᵗ θ²f − t³ f, whose integral is ∫₀ᵗ (3tθ² − 4θ³) f dθ."""
    return 3 * (TIME * TIME * f).integral() - TIME * TIME * TIME * f


def _covariance(p: SorptionParameters) -> Decimal:
    """Of the relative fluctuations of rate and capacity."""
    return exact(p.correlation) * (exact(p.rate_cv2) * exact(p.capacity_cv2)).sqrt()


def _kernel(p: SorptionParameters) -> Exponentials:
    """Appendix A, over the capacity φ: the mean kernel a = e₀ + X e₁ + c_α² e₂/2 + m₃₀ e₃/6 + m₂₁ e₂/2.

    eₙ is the n-th derivative of α exp(−αθ) by α. The other symbols are those of effective.py.
    """
    second = (exact(p.rate_cv2) + exact(p.cross_third_moment)) / 2
    return _E0 + _covariance(p) * _E1 + second * _E2 + exact(p.rate_third_moment) / 6 * _E3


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
    """Appendix B: μ₁ = u (t − N₁), μ₂ = 2D (t − N₁) + u² N₂ and μ₃ = 6Du N₂ − u³ N₃, in m, m² and m³.

    Nₙ is the time integral of Lₙ(φa), with a the mean kernel, u the velocity (m/d) and D the local dispersion (m²/d).
    """
    with precision_for([p.rate * p.times[0]]):
        a = exact(p.capacity) * _kernel(p)
        d = exact(p.local_dispersion) * exact(p.rate) / exact(p.velocity) ** 2
        mean, n2 = TIME - _l1(a).integral(), _l2(a).integral()
        return _in_units(p, [mean, 2 * d * mean + n2, 6 * d * n2 - _l3(a).integral()])


@lru_cache(maxsize=256)  # the points of a sweep share most of them
def _pair_terms(first: int, second: int, rate: Decimal, _digits: int) -> tuple[Exponentials, Exponentials]:
    """Q₁ and Q₂ of the kernels f = e_first and g = e_second, whose correlation fades as W = exp(−`rate` · t) along
    the path.

        Q₁ = W ∗ (2IC − tC) + P₁₀,    Q₂ = W ∗ (2IIC − 4I(tC) + t²C) − P₂₀ − P₁₁
        Pᵢⱼ = I[(Lᵢf)(W ∗ Lⱼg) + (Lⱼg)(W ∗ Lᵢf)]

    ∗ is the convolution, I the time integral, C = f ∗ g and L₀f = −f.
    """
    f, g = ((_E0, _E1, _E2)[order] for order in (first, second))
    fading, both = decay(rate), f @ g
    fs, gs = ([-1 * h, _l1(h), _l2(h)] for h in (f, g))

    def paired(i: int, j: int) -> Exponentials:
        return (fs[i] * (fading @ gs[j]) + gs[j] * (fading @ fs[i])).integral()

    once = both.integral()
    q1 = fading @ (2 * once - TIME * both) + paired(1, 0)
    q2 = fading @ (2 * once.integral() - 4 * (TIME * both).integral() + TIME * TIME * both)
    return q1, q2 - paired(2, 0) - paired(1, 1)


def second_order(p: SorptionParameters) -> dict[str, Array]:
    """Appendix B, without microdispersion: μ₁ = u (t − N₁ + φ² ΣQ₁) in m, and μ₂ = u² (N₂ + φ² ΣQ₂) in m².

    The sums run over the separable terms of the kernel's two-point product.
    """
    rates = [p.velocity / (p.rate * length) for length in p.lengths]
    with precision_for(
        [p.rate * p.times[0], min(rates), min((abs(r - 1) for r in rates if r != 1), default=1)]
    ):
        a, phi, cross = _kernel(p), exact(p.capacity), _covariance(p)
        of_rate, of_both, of_capacity = map(exact, rates)
        rate_cv2 = exact(p.rate_cv2)
        # Each term's weight, the orders n of its two kernels eₙ, and the rate at which their correlation fades.
        pairs = [
            (ONE, 0, 0, ZERO),
            *(
                (weight, *orders, ZERO)
                for weight, n in ((cross, 1), (rate_cv2 / 2, 2))
                for orders in ((0, n), (n, 0))
            ),
            (rate_cv2, 1, 1, of_rate),
            (cross, 0, 1, of_both),
            (cross, 1, 0, of_both),
            (exact(p.capacity_cv2), 0, 0, of_capacity),
        ]
        terms = [(weight, _pair_terms(*pair, getcontext().prec)) for weight, *pair in pairs]
        q1, q2 = (
            Exponentials((r, n, weight * c) for weight, both in terms for r, n, c in both[which].terms)
            for which in (0, 1)
        )
        return _in_units(
            p, [TIME - phi * _l1(a).integral() + phi**2 * q1, phi * _l2(a).integral() + phi**2 * q2]
        )
