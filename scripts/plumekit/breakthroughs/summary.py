"""From fits to the rows of the summary, and to what must be said of them."""

from collections.abc import Callable, Iterator

import numpy as np

from plumekit.base.arrays import Array
from plumekit.breakthroughs.problem import Problem
from plumekit.breakthroughs.reading import Curve, Data
from plumekit.breakthroughs.transport import Column, Source
from plumekit.exchange.fitting import Fit

Row = tuple[str, float, float, float, str, str]  # quantity, value, low, high, unit, tracer
_SHARED = ("velocity", "dispersion", "dispersivity", "solute_velocity", "solute_dispersion")
_CUT_OFF = 0.02  # of the curve's range, by which its end may miss the final level
_CLEAR = 2  # in AICc, by which a larger model must beat a smaller one
_VAGUE = 30  # an interval's upper end over its lower


def _quantities(problem: Problem, tracer: str) -> dict[str, tuple[str, Callable[[Column], float]]]:
    """Those that the data can give. Each is positive, but for the two that may be zero."""
    length, is_first = problem.data.length, tracer == next(iter(problem.data.sources))
    found: dict[str, tuple[str, Callable[[Column], float]]] = {}
    if is_first:
        prefix = "solute_" * problem.is_confounded
        found |= {
            f"{prefix}velocity": ("m/d", lambda c: c.velocity),
            f"{prefix}dispersion": ("m2/d", lambda c: c.dispersion),
        }
        found |= {"dispersivity": ("m", lambda c: c.dispersion / c.velocity)}
    if not (is_first and problem.is_confounded):
        found["relative_" * problem.is_confounded + "retardation"] = "1", lambda c: c.retardation
    if problem.model != "equilibrium":
        found["damkohler"] = (
            "1",
            lambda c: c.rate * (1 - c.mobile_fraction) * c.retardation * length / c.velocity,
        )
        found |= {"rate": ("1/d", lambda c: c.rate), "capacity": ("1", lambda c: c.capacity)}
    if problem.model == "multirate":
        found["rate_spread"] = "1", lambda c: c.rate_spread
    if ("decay_rate", tracer) in (*problem.free, *problem.known):
        found["decay_rate"] = "1/d", lambda c: c.decay_rate
    if problem.lacks_discharge(tracer):
        found["discharge"] = "m3/d", lambda c: 1 / c.recovery
    elif ("recovery", tracer) in (*problem.free, *problem.known):
        found["recovery"] = "1", lambda c: c.recovery
    return {name: each for name, each in found.items() if problem.data.is_timed or "/d" not in each[0]}


def fitted_rows(problem: Problem, fit: Fit) -> Iterator[Row]:
    for tracer in problem.data.sources:
        for name, (unit, read) in _quantities(problem, tracer).items():
            linear = {"rate_spread": 1, "decay_rate": problem.span}.get(name)

            def coded(
                x: Array,
                tracer: str = tracer,
                read: Callable[[Column], float] = read,
                linear: float | None = linear,
            ) -> float:
                value = read(problem.column(problem.values(x), tracer))
                return value * linear if linear else np.log(value + 1e-300)

            value = read(problem.column(problem.values(fit.x), tracer))
            ends = np.array(fit.interval(coded))
            low, high = (ends / linear).clip(0) if linear else np.exp(ends)
            if name == "capacity":
                yield "mobile_fraction", 1 / (1 + value), 1 / (1 + high), 1 / (1 + low), "1", tracer
            yield name, value, low, high, unit, "" if name in _SHARED else tracer
    values, side = (
        np.concatenate([getattr(curve, name) for curve in problem.data.curves]) for name in ("values", "side")
    )
    gaps, unit = np.concatenate(problem.modelled(fit.x)) - values, problem.data.unit
    yield (
        "sum_of_squares",
        float(np.sum(gaps[gaps * side <= 0] ** 2)),
        np.nan,
        np.nan,
        "1" if unit in ("", "1") else f"({unit})2",
        "",
    )
    yield "aicc", fit.aicc, np.nan, np.nan, "1", ""


def _final_level(source: Source) -> float:
    return float(source.steps.sum() - source.ramps @ source.times)


def measured_rows(curve: Curve, source: Source, data: Data, has_dose: bool) -> tuple[list[Row], bool]:
    """The temporal moments by the trapezoid rule, and whether the tail is cut off.

    Those of a pulse are the curve's own. Those of a step are its derivative's, so that both describe arrival times.
    """
    after = curve.times > 0
    times = np.r_[0, curve.times[after]]
    values = np.r_[source.initial, (curve.values * (curve.side >= 0))[after]]
    final, reach = _final_level(source), np.ptp(np.r_[values, source.initial])
    if abs(final - source.initial) > 0.2 * reach:
        weights = np.diff(values)
        at = (times[1:] + times[:-1]) / 2
        recovery = (values[-1] - source.initial) / (final - source.initial)
    else:
        weights, at = (values - final) * np.gradient(np.r_[0, times, times[-1]])[1:-1], times
        entered = source.dose - source.steps @ source.times + source.ramps @ source.times**2 / 2
        recovery = weights.sum() / entered if has_dose and entered > 0 and not source.initial else np.nan
    mean = weights @ at / (weights.sum() or np.nan)
    variance = weights @ (at - mean) ** 2 / (weights.sum() or np.nan)
    unit = "d" if data.is_timed else "PV"
    found = (("mean_time", mean, unit), ("time_variance", variance, f"{unit}2"), ("recovery", recovery, "1"))
    rows = [
        (name, value, np.nan, np.nan, unit, curve.tracer) for name, value, unit in found if np.isfinite(value)
    ]
    return rows, abs(values[-1] - final) > _CUT_OFF * reach


def supported(fits: dict[str, tuple[Problem, Fit]]) -> str:
    """The simplest model that no other clearly beats."""
    scores = {model: np.nan_to_num(fit.aicc, nan=np.inf) for model, (_, fit) in fits.items()}
    return next(model for model, score in scores.items() if score <= min(scores.values()) + _CLEAR)


def misfit_note(problem: Problem, fit: Fit) -> str:
    """Residuals that follow each other are the model's error, not the measurements'."""
    values, side, scales = problem.observed
    errors = fit.errors[side == 0]
    likeness = errors[1:] @ errors[:-1] / (errors @ errors + 1e-300)
    size = np.sqrt(np.mean(errors**2))
    spread = np.std((values / scales if problem.form.residuals == "plain" else np.log(values))[side == 0])
    runs = likeness > max(0.45, 2.5 / np.sqrt(len(errors)))
    if size > 0.5 * spread or (runs and size > 0.08 * spread):
        return (
            f"None of the models fits: the best leaves {size / spread:.0%} of the data's scatter. "
            f"Check `input`, `known` and "
            "`detection`; if mass is missing, add `also_fit: [recovery]`. Do not quote these parameters."
        )
    return (
        "The residuals run in long stretches, so the model is a little off, and the intervals are too narrow."
        * bool(runs)
    )


def vague_notes(problem: Problem, rows: list[Row]) -> Iterator[str]:
    if problem.is_confounded:
        yield (
            "The data cannot separate velocity from retardation, nor dispersion: "
            "solute_velocity and solute_dispersion are "
            "each over the retardation. Give one of the three under `known`."
        )
    if not problem.data.is_timed:
        yield "The file counts pore volumes, so velocity, dispersion and rates need `known.velocity`."
    if {"decay_rate", "recovery"} <= {name for name, _ in problem.free} and len(problem.data.curves) == len(
        problem.data.sources
    ):
        yield "One curve can hardly separate decay from incomplete recovery. Fit one of them, or add a second distance."
    vague = [
        name
        for name, _, low, high, *_ in rows
        if high > _VAGUE * low and (high == np.inf or name not in ("decay_rate", "rate_spread"))
    ]
    if vague:
        yield f"In the {problem.model} model, the data do not identify: {', '.join(dict.fromkeys(vague))}."
