"""Gathers what is known of a site's aquifer, fits it, and says what was assumed and what stays unknown."""

from dataclasses import astuple, replace
from datetime import date

import numpy as np
import pandas as pd

from plumekit.aquifer.first_order.finite_plume import FinitePlume
from plumekit.base.arrays import Array
from plumekit.sites.fitting.aquifer.cores import CoreFit, fit_cores
from plumekit.sites.fitting.aquifer.likelihood import Rounds, log_likelihood, predict
from plumekit.sites.fitting.aquifer.posterior import NAMES, UNITS, Z90, Posterior
from plumekit.sites.fitting.findings import Findings
from plumekit.sites.fitting.regression import Estimate
from plumekit.sites.mapping.moments import standard_errors
from plumekit.sites.settings import Site

# The grid of each of NAMES: from, to, and cells.
GRID = dict(zip(NAMES, ((0.02, 3, 40), (0.3, 30, 24), (0.02, 2, 16)), strict=True))
_WORDS = dict(zip(NAMES, ("variance of ln K", "integral scale", "vertical scale"), strict=True))
_DISPERSION, _DISPERSION_DOUBT = 2e-9 * 86400, 3  # m²/d, about that of diffusion in sand; within this factor
_ANISOTROPY = (0.02, 0.3)  # l_v/l, where nothing is known of l_v
_SOURCE_HEIGHT = 1.5  # m
_MOST_ROUNDS = 20
_VAGUE = 8  # an interval's upper end over its lower, from which a quantity counts as not identified
_DRAWN = 14  # times at which the figure's bands are computed


class _Obstacle(Exception):
    """Why the plume cannot be fitted."""


def _rounds(rows: pd.DataFrame) -> Rounds:
    """Where a table states no errors, the differences between its tracers show them. A long record is thinned."""
    logs = np.log(rows["cov_ll"]).groupby(rows["time"])
    wander = np.hypot(standard_errors(rows, "x"), standard_errors(rows, "y"))
    means = rows.assign(error=standard_errors(rows, "cov_ll") / rows["cov_ll"], wander=wander).groupby("time")
    table = means[["cov_ll", "error", "displacement", "wander"]].mean().reset_index()
    if not table["error"].any() and logs.var().count() >= 3:
        table["error"] = np.sqrt(logs.var().mean())
        table["wander"] = np.sqrt(means["displacement"].var().mean())
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, _MOST_ROUNDS).round().astype(int))]
    times, variances, errors, distances, wander = table.to_numpy().T
    return Rounds(
        np.maximum(times, 1e-3 * times[-1] * (times == 0)),
        variances,
        errors if errors.any() else None,
        distances,
        wander,
    )


def _plume(findings: Findings, rows: pd.DataFrame, velocity: float) -> FinitePlume:
    site, first = findings.site, rows[rows["time"] == rows["time"].min()]
    upright = first.get("cov_zz", pd.Series(np.nan)).mean()
    height = site.aquifer.source_height or site.thickness
    if not upright > 0:
        upright = (height or _SOURCE_HEIGHT) ** 2 / 12
        if not height:
            findings.notes.append(
                f"The aquifer's fit assumes a source {_SOURCE_HEIGHT} m high. Set `aquifer.source_height`."
            )
    dispersion = np.array((site.aquifer.local_dispersion * 3)[:3] or [_DISPERSION] * 3)
    source = np.array([first["cov_ll"].mean(), first["cov_tt"].mean(), upright])
    return FinitePlume(np.zeros(0), velocity, dispersion, source, np.zeros((0, 2)))


def _ranges(site: Site) -> dict[str, tuple[float, float]]:
    """The mean and standard deviation of the logarithm of each quantity that the user gave."""
    found = {}
    for name, (least, most, _) in GRID.items():
        if given := getattr(site.aquifer, name):
            if given[0] < least or given[1] > most:
                raise _Obstacle(
                    f"`aquifer.{name}` reaches beyond its grid, {least:g} to {most:g}. Narrow the range"
                )
            found[name] = float(np.log(given).mean()), float(np.log(given[1] / given[0]) / (2 * Z90))
    if "vertical_scale" in found and not site.aquifer.local_dispersion:  # they act as D₃/l_v²
        centre, spread = found["vertical_scale"]
        found["vertical_scale"] = centre, float(np.hypot(spread, np.log(_DISPERSION_DOUBT) / Z90 / 2))
    return found


def _prior(ranges: dict[str, tuple[float, float]], cores: CoreFit | None) -> Posterior:
    """The grid closes in on what is known, so that a narrow range is still resolved."""
    windows, measured = dict(ranges), []
    if cores:
        centre, covariance = cores.posterior.as_normal()
        measured = [0, *np.flatnonzero(cores.resolved) + 1]
        windows |= {
            NAMES[i]: (centre[i], covariance[i, i] ** 0.5) for i in measured if NAMES[i] not in ranges
        }
    axes = []
    for name, (least, most, cells) in GRID.items():
        middle, spread = windows.get(name, (0, np.inf))
        low = max(np.log(least), middle - 4 * spread)
        high = min(np.log(most), middle + 4 * spread)
        if not np.log(least) < middle < np.log(most):
            raise _Obstacle(f"the cores' {_WORDS[name]} lies beyond its grid, {least:g} to {most:g}")
        axes.append(low + (np.arange(cells) + 0.5) * (high - low) / cells)
    logs = np.array(np.meshgrid(*axes, indexing="ij"))
    density = sum(
        (-(((logs[NAMES.index(name)] - m) / s) ** 2) / 2 for name, (m, s) in ranges.items()),
        np.zeros(logs.shape[1:]),
    )
    if "vertical_scale" not in windows:
        density -= (
            (logs[2] - logs[1] - np.log(_ANISOTROPY).mean()) * 2 * Z90 / np.ptp(np.log(_ANISOTROPY))
        ) ** 2 / 2
    if cores:
        gaps = np.moveaxis(logs[measured], 0, -1) - centre[measured]
        density -= np.sum(gaps @ np.linalg.inv(covariance[np.ix_(measured, measured)]) * gaps, axis=-1) / 2
    return Posterior(logs, density)


def _record(findings: Findings, method: str, estimates: dict[str, Estimate]) -> None:
    units = UNITS | {"conductivity": "m/d"}
    findings.extend(
        "aquifer", [(method, name, *astuple(each), units[name]) for name, each in estimates.items()]
    )


def _unidentified(site: Site, estimates: dict[str, Estimate]) -> list[str]:
    def is_vague(name: str) -> bool:
        (least, most, _), found = GRID[name], estimates[name]
        return found.high > _VAGUE * found.low or (
            not getattr(site.aquifer, name) and (found.low < 1.6 * least or found.high > most / 1.6)
        )

    vague = [_WORDS[name] for name in NAMES if is_vague(name)]
    notes = [
        f"The data do not identify the {' or the '.join(vague)}: such an interval rests on the range that was allowed."
    ] * bool(vague)
    return notes + ["The variance of ln K is above 1, where first-order theory is not reliable."] * bool(
        estimates["log_variance"].value > 1
    )


def _forecast_days(findings: Findings) -> Array:
    first, days = findings.moments.iloc[0], []
    for entry in findings.site.forecast:
        day = (
            (pd.Timestamp(entry) - first["date"]) / pd.Timedelta(days=1) + first["time"]
            if isinstance(entry, date)
            else entry
        )
        if day > 0:
            days.append(day)
        else:
            findings.notes.append(
                f"Skipped the forecast for {entry}: it is not known to be after the release. Check `injection_date`."
            )
    return np.unique(days)


def _add_forecast(findings: Findings, rounds: Rounds, plume: FinitePlume, posterior: Posterior) -> None:
    asked = _forecast_days(findings)
    last = max(findings.moments["time"].max(), asked.max(initial=0))
    drawn = rounds.times[0] + (rounds.times[-1] - rounds.times[0]) * np.linspace(0, 1, _DRAWN // 2) ** 1.5
    drawn = np.r_[drawn, rounds.times[-1] + (last - rounds.times[-1]) * np.linspace(0, 1, _DRAWN // 2) ** 1.5]
    times = np.unique(np.r_[drawn, asked].round(6))
    findings.keep("outlook", ("outlook",), times, "d", "time since the release")
    meanings = {
        "band": "cov_ll of the plumes that the fit allows",
        "cov_ll": "forecast cov_ll",
        "distance": "forecast distance",
    }
    for name, estimates in predict(rounds, plume, posterior, times).items():
        unit = "m" if name == "distance" else "m2"
        values = np.array(list(map(astuple, estimates)))
        for end, column in zip(("", "_low", "_high"), values.T, strict=True):
            findings.keep(
                f"outlook_{name}{end}",
                ("outlook",),
                column,
                unit,
                meanings[name] + end.replace("_", ", 90 % "),
            )
        if name != "band":
            findings.extend(
                "forecast",
                [(day, name, *values[np.searchsorted(times, day.round(6))], unit) for day in asked],
            )
    findings.fit.attrs["last_fitted_day"] = rounds.times[-1]


def _fit_plume(findings: Findings, velocity: Estimate, cores: CoreFit | None) -> None:
    rows = findings.rounds_with(["cov_ll", "cov_tt", "displacement"], 3, "the aquifer's fit")
    if rows.empty:
        return
    if (rows[["cov_ll", "cov_tt"]] <= 0).any(axis=None):
        raise _Obstacle("a variance is zero")
    if velocity.low <= 0 or velocity.value * rows["time"].max() < GRID["integral_scale"][0]:
        raise _Obstacle("the plume has not clearly moved, so it has not felt the aquifer")
    rounds, ranges = _rounds(rows), _ranges(findings.site)
    plume = replace(_plume(findings, rows, velocity.value), times=rounds.times)
    for method, known in {"plume": None, **({"combined": cores} if cores else {})}.items():
        try:
            prior = _prior(ranges, known)
        except _Obstacle as cause:
            findings.notes.append(f"Skipped the fit of plume and cores together: {cause}.")
            break
        likelihood, errors = log_likelihood(rounds, plume, prior.logs)
        posterior = replace(prior, log_density=prior.log_density + likelihood)
        _record(findings, method, posterior.estimates())
    findings.notes += _unidentified(findings.site, posterior.estimates())
    for axis, name in enumerate(NAMES[:2]):
        values = np.exp(np.unique(posterior.logs[axis]))
        findings.keep(f"posterior_{name}", (f"posterior_{name}",), values, UNITS[name], _WORDS[name])
    dims = tuple(f"posterior_{name}" for name in NAMES[:2])
    findings.keep(
        "posterior_level",
        dims,
        posterior.levels(),
        "1",
        "probability of the smallest region that holds the pair",
    )
    _add_forecast(findings, replace(rounds, errors=errors), plume, posterior)


def _add_cores(findings: Findings, samples: pd.DataFrame) -> CoreFit:
    cores = fit_cores(samples[["x", "y", "z"]].to_numpy(), np.log(samples["conductivity"].to_numpy()))
    flat, upright = cores.resolved
    lacking = {"integral_scale", "variance_times_scale"} if not flat else set()
    lacking |= set() if upright else {"vertical_scale"}
    estimates = {name: each for name, each in cores.posterior.estimates().items() if name not in lacking}
    _record(findings, "cores", {"conductivity": cores.conductivity} | estimates)
    for name, unit in (("lag", "m"), ("semivariance", "1"), ("fitted", "1"), ("pairs", "1")):
        findings.keep(
            f"variogram_{name}",
            ("lag_class",),
            cores.variograms[name].to_numpy(float),
            unit,
            f"{name} of the cores' ln K",
        )
    vertical = (cores.variograms["direction"] == "vertical").to_numpy(float)
    findings.keep(
        "variogram_vertical",
        ("lag_class",),
        vertical,
        "1",
        "1 for the vertical variogram, and 0 for the horizontal",
    )
    return cores


def add_aquifer(findings: Findings, velocity: Estimate | None, samples: pd.DataFrame | None) -> None:
    """`velocity` is None if the plume cannot be fitted, and `samples` are the cores'."""
    found = {row[0]: Estimate(*row[2:5]) for row in findings.rows}
    if "log_variance" in found:
        product = Estimate(
            *np.array(astuple(found["asymptotic_dispersivity"])) / findings.site.calibration.vertical_factor
        )
        _record(
            findings, "dagan", {name: found[name] for name in NAMES[:2]} | {"variance_times_scale": product}
        )
    cores = None if samples is None else _add_cores(findings, samples)
    try:
        if velocity:
            _fit_plume(findings, velocity, cores)
    except _Obstacle as cause:
        findings.notes.append(f"Skipped the aquifer's fit: {cause}.")
    if findings.site.forecast and "outlook" not in findings.fit:
        findings.notes.append(
            "Skipped the forecast: it needs the aquifer's fit to a plume from a known release."
        )
