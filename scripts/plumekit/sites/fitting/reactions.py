"""Sorption and decay of a reactive tracer, from its dissolved mass and its travel beside the conservative tracers'.

    mass = (M/R) m₀(t) exp(−kt),      travel = s₀ + (U/R) τ(t)

M is the injected mass, R the instantaneous retardation, k the decay rate of all phases, and U and s₀ the conservative
tracers' velocity and start. In equilibrium m₀ = 1 and τ = t; with one kinetic zone they are the exact moments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from plumekit.base.arrays import Array
from plumekit.base.errors import shown
from plumekit.exchange.fitting import Fit, remembered
from plumekit.exchange.moments import one_zone
from plumekit.sites.fitting import regression
from plumekit.sites.fitting.findings import Findings
from plumekit.sites.fitting.regression import Estimate
from plumekit.sites.fitting.transport import error_along
from plumekit.sites.mapping.moments import standard_errors

MODELS = {"equilibrium": 2, "dual_porosity": 4}  # and how many of the quantities each has
_QUANTITIES = {"retardation": "1", "decay_rate": "1/d", "rate": "1/d", "capacity": "1"}
_FEWEST_ROUNDS = 4
_LAGGING = 0.8  # of the fastest tracer's velocity
_CLEAR = 4  # a difference in AICc that decides


@dataclass
class _Problem:
    """The parameters are ln R, kT, ln αT and ln φ, as far as the model has them; then ln U, s₀, and ln M if it is
    unknown.

    T is the last time. The three kinds of residual each have a scale of their own.
    """

    own: pd.DataFrame
    water: pd.DataFrame
    injected: float | None
    velocity: float
    size: int
    scales: Array

    def __post_init__(self) -> None:
        self.times = self.own["time"].to_numpy()
        self.water_times = self.water["time"].to_numpy()
        self.span = self.times.max()
        self.observed = [
            np.log(self.own["mass"].to_numpy()),
            self.own["displacement"].to_numpy(),
            self.water["displacement"].to_numpy(),
        ]
        self.weights = [
            _weights(errors) for errors in (self.own["mass_error"], self.own["error"], self.water["error"])
        ]

    def quantities(self, x: Array) -> Array:
        return np.r_[
            np.exp(x[0]), x[1] / self.span, np.exp(x[2 : self.size]) / [self.span, 1][: self.size - 2]
        ]

    def start(self, x: Array) -> float:
        return float(x[self.size + 1] * self.velocity * self.span)

    def curves(self, x: Array, times: Array) -> tuple[Array, Array, Array]:
        """The logarithm of the mass, the travel from s₀, and the water's."""
        retardation, decay, *zone = self.quantities(x)
        mobile, travelled = one_zone(zone[0], zone[1], times) if zone else (np.ones(len(times)), times)
        velocity = self.velocity * np.exp(x[self.size])
        injected = np.log(self.injected) if self.injected else x[-1]
        return (
            injected + np.log(mobile / retardation) - decay * times,
            velocity * travelled / retardation,
            velocity * times,
        )

    def parts(self, x: Array) -> list[Array]:
        mass, travel, _ = self.curves(x, self.times)
        modelled = (
            mass,
            self.start(x) + travel,
            self.start(x) + self.velocity * np.exp(x[self.size]) * self.water_times,
        )
        return [
            (model - seen) * weight
            for model, seen, weight in zip(modelled, self.observed, self.weights, strict=True)
        ]

    def residuals(self, x: Array) -> Array:
        return np.concatenate([part / scale for part, scale in zip(self.parts(x), self.scales, strict=True)])


def _weights(errors: pd.Series) -> Array:
    return (errors.median() / errors).clip(0.3, 3).to_numpy() if (errors > 0).all() else np.ones(len(errors))


def _fitted(problem: _Problem) -> tuple[Fit, float]:
    """And its AICc. The scales are renewed from the residuals, each with its share of the freedom."""
    size, free = problem.size, not problem.injected
    low, high = [-1, 0, -4, -6][:size] + [-2, -3] + [-50] * free, [7, 30, 7, 5][:size] + [2, 3] + [60] * free
    slowness = np.log(max(problem.velocity * problem.span / max(np.ptp(problem.observed[1]), 1e-9), 1))
    rest = [0, -problem.water_times.min() / problem.span] + [problem.observed[0][0] + slowness] * free
    starts = [
        np.array(
            [slowness - np.log1p(capacity) * (size > 2) / 2, 0.05, np.log(rate), np.log(capacity)][:size]
            + rest
        )
        for rate, capacity in product((0.5, 3, 15), (0.3, 1.5))
    ]
    counts = np.array([len(each) for each in problem.observed])
    least = 1e-5 * problem.scales
    for turn in range(4):
        fit = Fit.best(
            remembered(problem.residuals),
            starts[: 1 if size == 2 else None],
            np.array([low, high]),
            counts.sum(),
        )
        squares = np.array([part @ part for part in problem.parts(fit.x)])
        leverage = np.sum(np.linalg.svd(fit.slopes, full_matrices=False)[0] ** 2, axis=1)
        freedom = np.maximum(counts - np.add.reduceat(leverage, counts.cumsum() - counts), 0.5)
        if turn < 3:
            problem.scales, starts = np.maximum(np.sqrt(squares / freedom), least), [fit.x]
    n, k = counts.sum(), len(fit.x) + len(counts)
    return fit, float(
        counts @ np.log(np.maximum(squares / counts, least**2)) + 2 * k * n / max(n - k - 1, 0.5)
    )


def _estimates(problem: _Problem, fit: Fit) -> list[Estimate]:
    def parameter(index: int) -> Callable[[Array], float]:
        return lambda x: x[index]

    ends = np.array([fit.interval(parameter(index)) for index in range(problem.size)])
    values = [problem.quantities(x) for x in (fit.x, ends[:, 0], ends[:, 1])]
    return [Estimate(value, max(low, 0), high) for value, low, high in zip(*values, strict=True)]


def _verdict(tracer: str, scores: dict[str, float], kinetic: list[Estimate]) -> list[str]:
    _, decay, rate, capacity = kinetic
    if scores["equilibrium"] < scores["dual_porosity"] + _CLEAR:
        vague = not np.isfinite(capacity.high) or capacity.high > 0.3
        return [
            f"For {shown(tracer)}, the data do not call for kinetics, and slow sorption cannot be "
            f"told from decay: its decay rate may be either."
        ] * bool(vague)
    if (
        not np.isfinite(capacity.high)
        or rate.low == 0
        or (decay.low == 0 and capacity.high > 2 * capacity.low)
    ):
        return [
            f"For {shown(tracer)}, sorption is kinetic, but slow sorption cannot be told from decay within this record."
        ]
    return []


def _add_tracer(
    findings: Findings, tracer: str, own: pd.DataFrame, water: pd.DataFrame, velocity: float
) -> dict[str, Array]:
    """Returns the curves to be drawn."""
    curves = dict[str, Array]()
    scores = dict[str, float]()
    times = np.maximum(findings.elapsed, 1e-6)
    for model, size in MODELS.items():
        length = 0.02 * velocity * own["time"].max()
        problem = _Problem(
            own,
            water,
            findings.site.tracer(tracer).injected_mass,
            velocity,
            size,
            np.array([0.1, length, length]),
        )
        fit, scores[model] = _fitted(problem)
        estimates = _estimates(problem, fit)
        rows = [
            (tracer, model, name, each.value, each.low, each.high, _QUANTITIES[name])
            for name, each in zip(_QUANTITIES, estimates, strict=False)
        ]
        findings.extend("reactions", [*rows, (tracer, model, "aicc", scores[model], np.nan, np.nan, "1")])
        mass, travel, water_travel = problem.curves(fit.x, times)
        curves |= {f"{model}_mass": np.exp(mass), f"{model}_retardation": water_travel / travel}
    travel = own["displacement"] - problem.start(fit.x)
    error = 1.645 * problem.scales[1] / problem.weights[1]
    for end, distance in (("", travel), ("_low", travel + error), ("_high", travel - error)):
        apparent = problem.curves(fit.x, problem.times)[2] / distance.where(distance > 0)
        findings.moments.loc[own.index, f"apparent_retardation{end}"] = apparent
    findings.notes += _verdict(tracer, scores, estimates)
    return curves


def _lag_notes(rows: pd.DataFrame) -> list[str]:
    speeds = {
        name: regression.line(own["time"], own["displacement"], own["error"], own["time"])[0]
        for name, own in rows.groupby("tracer")
        if len(own) > 2
    }
    fastest = max(speeds, key=lambda name: speeds[name].value, default="")
    return [
        f"{shown(name)} lags {shown(fastest)}, at {speed.value:.2g} m/d against "
        f"{speeds[fastest].value:.2g}, and so slows the "
        "site's velocity. If it sorbs, set its `reactive: true`."
        for name, speed in speeds.items()
        if speed.value < _LAGGING * speeds[fastest].value and speed.high < speeds[fastest].low
    ]


def add_reactions(findings: Findings, velocity: Estimate | None, direction: float) -> None:
    moments = findings.moments
    reactive = [name for name, tracer in findings.site.tracers.items() if tracer.reactive]
    if velocity is None:
        findings.notes += [
            "Skipped the reactions: they need a known release, and a conservative tracer that moves."
        ] * bool(reactive)
        return
    rows = moments.assign(
        error=error_along(moments, direction), mass_error=standard_errors(moments, "mass") / moments["mass"]
    )
    rows = rows[rows["supported"] & (rows["time"] <= (findings.site.calibration.until or np.inf))].dropna(
        subset="displacement"
    )
    water = rows[~rows["tracer"].isin(reactive)]
    findings.notes += _lag_notes(water)
    water = water.groupby("time")[["displacement", "error"]].mean().reset_index()
    curves: dict[str, dict[str, Array]] = {}
    for tracer in reactive:
        own = rows[(rows["tracer"] == tracer) & (rows["mass"] > 0)]
        if min(len(own), len(water) + 1) < _FEWEST_ROUNDS:
            findings.notes.append(
                f"Skipped the reactions of {shown(tracer)}: they need {_FEWEST_ROUNDS} rounds with its mass and centre."
            )
        else:
            curves[tracer] = _add_tracer(findings, tracer, own, water, velocity.value)
    for name in next(iter(curves.values()), ()):
        findings.keep(
            name,
            ("reactive", "elapsed"),
            np.array([each[name] for each in curves.values()]),
            "1",
            f"fitted {name.replace('_', ' ')}; a mass is in its `mass_unit`",
        )
    if curves:
        findings.fit = findings.fit.assign_coords(
            reactive_tracer=("reactive", list(curves), {"long_name": "reactive tracer"})
        )
