"""The statements of the chapter on stochastic differential equations for solute transport."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from plumekit.papers.claims import Claim, holds, same
from plumekit.papers.sources import Sources, curve, parameters


def _last(study: xr.Dataset, method: str, quantity: str, variable: str = "value") -> float:
    return float(curve(study, method, quantity, variable)[-1])


def _tracer(layers: xr.Dataset, plume: xr.Dataset, closure: xr.Dataset) -> Iterator[Claim]:
    given, field = parameters(layers), curve(layers, "cumulant", "coefficient_F_11")
    yield holds("the field-scale dispersion F grows with time", (np.diff(field) > 0).all())
    rate = 4 * np.pi**2 * given["local_dispersion"][-1] / given["layer_period"] ** 2
    closed = (
        -given["log_variance"] * layers["mean_velocity"] ** 2 / rate * np.expm1(-rate * layers["time"][-1])
    )
    yield same("layers: F follows (3.20)", field[-1] / closed)
    yield same(
        "layers: Monte Carlo gives the theory's variance",
        _last(layers, "monte_carlo", "macro_variance_11") / _last(layers, "cumulant", "macro_variance_11"),
    )
    ratio = float(curve(plume, "cumulant", "coefficient_F_11")[0]) / parameters(plume)["local_dispersion"][0]
    yield holds(
        "F is over ten times D once the plume has crossed two integral scales",
        ratio > 10,
        f"Ratio {ratio:.0f}.",
    )
    yield Claim(
        "drift G of a tracer in divergence-free flow (m/d)",
        0,
        _last(plume, "cumulant", "coefficient_G_1"),
        1e-9,
    )
    gaps = abs(
        curve(closure, "monte_carlo", "macro_variance_22") / curve(closure, "cumulant", "macro_variance_22")
        - 1
    ).isel(time=-1)
    yield holds(
        "the closure is best at small variance",
        gaps[0] < gaps[-1],
        f"Across the flow it errs by {float(gaps[0]):.0%} and {float(gaps[-1]):.0%} at the sweep's ends.",
    )
    restarted, whole = (
        _last(layers, "monte_carlo", f"{name}_variance_11") for name in ("restarted", "macro")
    )
    yield holds(
        "a restart from the mean concentration spreads less than one run",
        restarted < whole,
        f"Monte Carlo: {restarted:.2f} against {whole:.2f} m².",
    )


def _sorption(study: xr.Dataset) -> Iterator[Claim]:
    slow_where_fast = study.isel(retardation_slope=-1)
    yield holds(
        "velocity and 1/R correlated negatively give R_f > 1/⟨1/R⟩",
        slow_where_fast["field_retardation"] > slow_where_fast["harmonic_retardation"],
    )
    point = study.isel(retardation_slope=0)
    speed, field, mean = (
        float(point[name]) for name in ("mean_velocity", "field_retardation", "mean_retardation")
    )
    travel, error = (_last(point, "monte_carlo", "mean_1", name) for name in ("value", "stderr"))
    note = "The chapter's value is ⟨V/R⟩t; ours is Monte Carlo's. "
    note += f"The corrected theory gives {_last(point, 'cumulant', 'mean_1'):.3f} m."
    yield Claim(
        "a sorbing plume travels at ⟨V/R⟩ (m by the last day)",
        speed / field * float(point["time"][-1]),
        travel,
        3 * error,
        note,
    )
    yield Claim(
        "drift G of a sorbing solute in divergence-free flow (m/d)",
        0,
        _last(point, "cumulant", "coefficient_G_1"),
        1e-9,
        "V/R is not divergence-free.",
    )
    note = f"(4.13) is constant, {field:.3f}. The apparent retardation is what changes, towards ⟨R⟩ = {mean:.3f}."
    yield holds(
        "the field-scale retardation changes with time",
        np.ptp(curve(point, "cumulant", "apparent_retardation").values) > 0.01 * field,
        note,
    )


def _decay(study: xr.Dataset) -> Iterator[Claim]:
    point, mean = study.isel(decay_slope=-1), parameters(study)["decay"]
    relief = _last(point, "cumulant", "coefficient_H")
    simulated = _last(point, "monte_carlo", "decay_rate")
    note = "The chapter's value is (4.8) as printed, b + H; ours is Monte Carlo's. "
    note += f"With the sign of b mended, the mass changes at {relief - mean:.4f}."
    yield Claim(
        "relative rate of change of the mass (1/d)",
        mean + relief,
        -simulated,
        3 * _last(point, "monte_carlo", "decay_rate", "stderr"),
        note,
    )
    note = "The chapter has no such term. Where fast paths decay faster, the surviving plume lags."
    yield Claim(
        "drift G that random decay causes (m/d)", 0, _last(point, "cumulant", "coefficient_G_1"), 1e-9, note
    )


def claims(sources: Sources) -> list[Claim]:
    layers, plume, closure, retardation, decay = (
        sources.study(f"cumulant_{name}") for name in ("layers", "plume", "closure", "retardation", "decay")
    )
    return [*_tracer(layers, plume, closure), *_sorption(retardation), *_decay(decay)]
