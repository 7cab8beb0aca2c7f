"""Integrals over the spectrum of ln K in an infinite medium, with no oscillating integrand.

The exponential covariance is a mixture of Gaussians, exp(−r) = ∫ (πu)^(−1/2) exp(−u − r²/4u) du, and
|k|^(−2n) = ∫ p^(n−1) exp(−p|k|²) dp. For each u and p the integral over k is then Gaussian, axis by axis,
and the trapezoid rule in ln u and ln p converges exponentially.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plumekit.aquifer.parameters import Aquifer
from plumekit.aquifer.wave_polynomial import WavePolynomial
from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled_sums
from plumekit.base.progress import tracked

_LAGS_AT_ONCE = 4000  # between two reports of progress


def correlation(covariance: str, distance: Array) -> Array:
    """Of ln K: exp(−r) or exp(−πr²/4), equations (63) and (40) of Cirpka & Attinger (2003).

    r is the `distance` in integral scales.
    """
    return np.exp(-distance if covariance == "exponential" else -np.pi / 4 * distance**2)


@compiled_sums
def _monomial_integrals(widths: Array, weights: Array, powers: Array, lags: Array, blurs: Array) -> Array:
    """∫ k^m |k|^(−2n) S exp(i k·lag − Σ blur k²) dk, less its factor i^|m|, for each lag and row of `powers`."""
    axes, count = widths.shape
    result = np.zeros((len(lags), len(powers)))
    moments = np.ones((3, powers[:, :3].max() + 2, count))
    exponent, volume, weighted = np.empty(count), np.empty(count), np.empty((3, count))
    for row in range(len(lags)):
        exponent[:], volume[:] = 0.0, 1.0
        for axis in range(axes):
            lag, blur, width, mean = lags[row, axis], blurs[row, axis], widths[axis], moments[axis, 1]
            variance = moments[axis, -1]
            for i in range(count):
                variance[i] = 0.5 / (width[i] + blur)
                mean[i] = lag * variance[i]
                exponent[i] += lag * mean[i] / 2
                volume[i] *= 2 * variance[i]
            for m in range(1, moments.shape[1] - 2):
                lower, current, higher = moments[axis, m - 1], moments[axis, m], moments[axis, m + 1]
                for i in range(count):
                    higher[i] = mean[i] * current[i] - m * variance[i] * lower[i]
        for i in range(count):
            exponent[i] = np.exp(-exponent[i]) if exponent[i] < 50 else 0.0
        for i in range(count):
            volume[i] = np.sqrt(volume[i]) * exponent[i]
        for n in range(3):
            for i in range(count):
                weighted[n, i] = weights[n, i] * volume[i]
        for column, (m1, m2, m3, n) in enumerate(powers):
            a, b, c, w, total = moments[0, m1], moments[1, m2], moments[2, m3], weighted[n], 0.0
            for i in range(count):
                total += a[i] * b[i] * c[i] * w[i]
            result[row, column] = total
    return result


@dataclass(frozen=True)
class Spectrum:
    """`step` is the trapezoid rule's; `finest` the shortest lag that must be resolved, in integral scales."""

    aquifer: Aquifer
    step: float = 0.5
    finest: float = 1e-4

    def _mixture(self) -> tuple[Array, Array]:
        if self.aquifer.covariance == "gaussian":
            return np.array([1 / np.pi]), np.ones(1)
        # Above ln u = 3.3, exp(−u) is below 1e-11.
        u = np.exp(np.arange(3.3, 2 * np.log(self.finest), -self.step))
        weights = self.step * np.sqrt(u / np.pi) * np.exp(-u)
        weights[-1] /= -np.expm1(-self.step / 2)  # with all finer ones
        return u, weights

    def _nodes(self, reach: float) -> tuple[Array, Array]:
        """Each node's Gaussian widths by axis, and its weights for n = 0, 1 and 2."""
        scales = np.array(self.aquifer.integral_scales)
        widths, weights = [], []
        for u, share in zip(*self._mixture(), strict=True):
            # Even steps in ln p between the scales that matter, and ever longer ones beyond them.
            low = np.log(u * scales.min() ** 2) - 1
            high = min(np.log(u * scales.max() ** 2 + reach), np.log(u * scales.max() ** 2) + 18) + 1
            y = np.arange(low - 2.5, high + 3.3, self.step)
            p = np.exp(y + np.exp(y - high) - np.exp(low - y))
            dp = self.step * p * (1 + np.exp(y - high) + np.exp(low - y))
            widths.append(u * scales[:, None] ** 2 + np.append(p, 0))
            by_power = [np.append(0 * p, 1), np.append(dp, 0), np.append(p * dp, 0)]
            weights.append(share * np.prod(np.sqrt(u) * scales) * np.array(by_power))
        return np.concatenate(widths, axis=1), np.concatenate(weights, axis=1)

    def integrals(self, integrands: Sequence[object], lags: Array, blurs: Array) -> Array:
        """Re ∫ f(k) S(k) exp(i k·lag − Σ blur k²) dk, for each row of `lags` (m) and `blurs` (m²), and each integrand
        f.

        k is the angular wave number (1/m), and S the spectrum of ln K, whose integral is the `log_variance`.
        """
        polynomials = [WavePolynomial.of(integrand) for integrand in integrands]
        symmetric = [axis for axis in range(3) if axis >= lags.shape[1] or not lags[:, axis].any()]
        powers = sorted(
            {m for f in polynomials for m in f.terms if not any(m[axis] % 2 for axis in symmetric)}
        )
        if not powers:
            return np.zeros((len(lags), len(polynomials)))
        factors = np.array(
            [[(f.terms.get(m, 0) * 1j ** sum(m[:3])).real for f in polynomials] for m in powers]
        )
        widths, weights = self._nodes(np.max(lags**2) + blurs.max())
        parts = [
            _monomial_integrals(
                widths,
                weights,
                np.array(powers),
                *(np.ascontiguousarray(array[at : at + _LAGS_AT_ONCE], float) for array in (lags, blurs)),
            )
            for at in tracked(range(0, len(lags), _LAGS_AT_ONCE), "lags")
        ]
        return self.aquifer.log_variance * np.concatenate(parts) @ factors
