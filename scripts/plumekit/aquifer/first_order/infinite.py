"""First-order dispersion in an infinite medium: equations (31), (32), (52) and (53).

Arrays run over (macro, effective), time and the tensor's entries. None includes the local dispersion.
"""

from dataclasses import dataclass

import numpy as np

from plumekit.aquifer.first_order.variances import helper_times, shortest_time, time_integral
from plumekit.aquifer.gradient import History
from plumekit.aquifer.panels import Panels, graded_edges
from plumekit.aquifer.parameters import TransientAquifer
from plumekit.aquifer.spectrum import Spectrum
from plumekit.aquifer.tensors import entries
from plumekit.aquifer.wave_polynomial import INVERSE_SQUARE, WAVE_NUMBER, projection
from plumekit.base.arrays import Array
from plumekit.base.progress import tracked

# The rules' orders and steps below trade accuracy for time. They meet the tests' independent quadratures to 1e-4 along
# a straight path, and to 2e-3 under a known gradient, which costs far more.


@dataclass(frozen=True)
class InfiniteMedium:
    p: TransientAquifer

    def _panels(self, times: Array, order: int, longest: float = np.inf) -> tuple[Panels, Array]:
        """For each time, panels over the lags up to it; and the index of each panel's time."""
        first = 1e-3 * min(shortest_time(self.p), self.p.times[0])
        edges = [graded_edges(first, time, longest) for time in times]
        owners = np.repeat(np.arange(len(times)), [len(each) - 1 for each in edges])
        starts, ends = (
            np.concatenate([each[part] for each in edges]) for part in (slice(-1), slice(1, None))
        )
        return Panels(starts, ends, order), owners

    def _kernels(
        self, spectrum: Spectrum, integrands: list[object], shifts: Array, lags: Array, ages: Array
    ) -> Array:
        """The velocity covariance that one particle meets, and what is left of it between two."""
        diffusivities = np.array(self.p.diffusivities)
        shifts = np.pad(shifts.reshape(-1, 2), ((0, 0), (0, self.p.dimensions - 2)))
        rows, where = np.unique(np.column_stack([shifts, lags.ravel()]), axis=0, return_inverse=True)
        own = spectrum.integrals(integrands, rows[:, :-1], rows[:, -1:] * diffusivities)[where.ravel()]
        shared = own
        if diffusivities.any():
            shared = spectrum.integrals(integrands, shifts, (2 * ages - lags).reshape(-1, 1) * diffusivities)
        return np.array([own, own - shared]).reshape(2, *lags.shape, -1)

    def _spectrum(self, step: float, share: float) -> Spectrum:
        travel = self.p.speed * min(shortest_time(self.p), self.p.times[0])
        return Spectrum(self.p, step, finest=share * travel / max(self.p.integral_scales[:2]))

    def straight_rates(self, times: Array, speed: float, frequency: float) -> Array:
        """(31) and (32), along a straight path: the steady part, and the mixed part per J*², stacked. In m²/d.

            steady = v² ∫₀ᵗ dτ ∫dk S P_i1 P_j1 cos(k₁vτ) g,    mixed = ½ v² ∫₀ᵗ dτ cos(Ωτ) ∫dk S P_i2 P_j2 cos(k₁vτ) g

        g = exp(−aτ) for macrodispersion, and that less exp(−a(2t − τ)) for effective dispersion. v is the `speed`
        (m/d), Ω the `frequency` (1/d), S the spectrum of ln K, P = I − kkᵀ/|k|², and a = k·Dk (1/d) with D the local
        dispersion.
        """
        p = projection(WAVE_NUMBER[: self.p.dimensions], INVERSE_SQUARE)
        integrands: list[object] = [p[i][a] * p[j][a] for a in (0, 1) for i, j in entries(self.p.dimensions)]
        gaussian = self.p.covariance == "gaussian"
        panels, owners = self._panels(times, 12 if gaussian else 8)
        lags = panels.nodes
        spectrum = self._spectrum(0.35 if gaussian else 0.5, 5e-5)
        kernels = self._kernels(spectrum, integrands, lags[..., None] * [speed, 0], lags, times[owners, None])
        weights = np.array([panels.weights().real, panels.weights(frequency).real / 2])
        by_panel = np.einsum("fpn,kpnfe->fkpe", weights, kernels.reshape(*kernels.shape[:3], 2, -1))
        return speed**2 * np.add.reduceat(by_panel, np.flatnonzero(np.diff(owners, prepend=-1)), axis=2)

    def straight(self, speed: float, frequency: float) -> tuple[Array, Array]:
        """`straight_rates` at the output times, and the variances that they add up to."""
        times, chosen = helper_times(self.p)
        rates = self.straight_rates(times, speed, frequency)
        return rates[:, :, chosen], 2 * time_integral(times, rates)[:, :, chosen]

    def response(self, history: History, times: Array) -> Array:
        """(52) and (53) as M in m²/d, such that the tensors are M(t)·J(t); the last axis is J's component.

            M(t)·J(t) = sym ∫dk S ∫₀ᵗ (Pv(t)) (Pv(t′))ᵀ cos(k·ΔX) g dt′

        v = K_g J/θ is the velocity (m/d) and ΔX the mean travel from t′ to t (m). S, P and g are as in
        `straight_rates`.
        """
        p = projection(WAVE_NUMBER[: self.p.dimensions], INVERSE_SQUARE)
        integrands: list[object] = [
            0.5 * (p[i][a] * p[j][b] + p[j][a] * p[i][b])
            for i, j in entries(self.p.dimensions)
            for a, b in np.ndindex(2, 2)
        ]
        longest = (
            history.period / 3
            if np.isfinite(history.period)
            else min(self.p.integral_scales[:2]) / self.p.speed
        )
        responses = []
        for chunk in tracked(np.array_split(times, -(-len(times) // 50)), "times"):
            panels, owners = self._panels(chunk, 6, longest)
            lags, ages = panels.nodes, chunk[owners, None]
            shifts = self.p.mobility * history.integral(np.broadcast_to(ages, lags.shape), lags)
            kernels = self._kernels(self._spectrum(0.65, 1e-3), integrands, shifts, lags, ages)
            weights = history.weights(chunk[owners], panels)
            by_panel = np.einsum("pnb,kpneab->kpea", weights, kernels.reshape(*kernels.shape[:3], -1, 2, 2))
            responses.append(np.add.reduceat(by_panel, np.flatnonzero(np.diff(owners, prepend=-1)), axis=1))
        return self.p.mobility**2 * np.concatenate(responses, axis=1)
