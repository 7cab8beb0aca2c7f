"""What a monitoring network says of its plume as a whole: its trends, and what each well is worth."""

import numpy as np
import pandas as pd
import xarray as xr

from plumekit.base.arrays import Array
from plumekit.base.errors import shown
from plumekit.base.units import DAYS_PER_YEAR
from plumekit.sites.fitting import regression
from plumekit.sites.fitting.findings import Findings
from plumekit.sites.fitting.regression import Estimate
from plumekit.sites.mapping.moments import standard_errors
from plumekit.sites.mapping.spacetime.moments import interval, total_draws

_FEWEST_ROUNDS = 3
_LEAST_HELD = 0.7  # of the wells' results within their 90 % predictions
# Over the record: what the model's few waves cannot resolve, set on the suite's first half.
_LEAST_CHANGE = 0.02


def _slope(rows: pd.DataFrame, name: str, draws: Array | None, logarithmic: bool) -> Estimate:
    """Per year. Each draw is one history, so what the rounds' errors share cancels, and what they do not remains."""
    years = rows["time"] / DAYS_PER_YEAR
    values = np.log(rows[name]) if logarithmic else rows[name]
    if draws is None:
        errors = standard_errors(rows, name) / (rows[name] if logarithmic else 1)
        return regression.line(years, values, errors, years)[0]
    offsets = (years - years.mean()).to_numpy()
    histories = np.log(np.maximum(draws, 1e-3 * rows[name].to_numpy()[:, None])) if logarithmic else draws
    value, low, high = interval(offsets @ histories / (offsets @ offsets))
    least = _LEAST_CHANGE / np.ptp(offsets) * logarithmic
    return Estimate(value, value - np.hypot(value - low, least), value + np.hypot(high - value, least))


def add_plume_trends(findings: Findings, grid: xr.Dataset) -> None:
    """Lines through ln mass, ln area and the centre against time; and ln 2 over the rate of decline, the half-life."""
    assert findings.site.porosity
    moments = findings.moments
    for tracer, rows in moments[moments["supported"] & (moments["mass"] > 0)].groupby("tracer"):
        draws = total_draws(grid, tracer, findings.site.porosity) if "totals" in grid else {}
        for name, unit in {"mass": "1/yr", "area": "1/yr", "x": "m/yr", "y": "m/yr"}.items():
            used = rows[rows[name] > 0] if name == "area" and name in rows else rows
            if name not in rows or len(used) < _FEWEST_ROUNDS:
                continue
            own = draws[name][np.searchsorted(grid["time"].values, used["time"])] if draws else None
            slope = _slope(used, name, own, logarithmic=unit == "1/yr")
            findings.add(f"{name}_trend", slope, unit, tracer)
            if name == "mass" and slope.high < 0:
                findings.add(
                    "half_life",
                    Estimate(*-np.log(2) / np.array([slope.value, slope.low, slope.high])),
                    "yr",
                    tracer,
                )
        if draws:  # the rounds share most of their error, so their mean is hardly better known than each
            mean = Estimate(
                *interval(
                    draws["mass"][np.searchsorted(grid["time"].values, rows["time"])].mean(axis=0), True
                )
            )
            findings.rows = [
                (*row[:2], mean.value, mean.low, mean.high, row[5])
                if row[:2] == ("mean_mass", tracer)
                else row
                for row in findings.rows
            ]


def held(grid: xr.Dataset) -> xr.DataArray:
    """Whether each result, or its limit, agrees with the 90 % interval that the other wells predict; NaN if there is
    none.
    """
    fits_below = (grid["observed"] <= grid["predicted_high"]) | (grid["censored"] < 0)
    fits_above = (grid["observed"] >= grid["predicted_low"]) | (grid["censored"] > 0)
    return (fits_below & fits_above).where(grid["predicted"].notnull())


def add_wells(findings: Findings, grid: xr.Dataset) -> None:
    tables = []
    for tracer in grid["tracer"].values:
        own = grid.sel(tracer=tracer)
        if own["loss"].isnull().all():
            continue
        agrees = held(own)
        columns = {
            "sampler": own["sampler"],
            "tracer": tracer,
            "x": own["well_x"],
            "y": own["well_y"],
            "loss": own["loss"],
        }
        tables.append(
            pd.DataFrame(columns | {"held": agrees.mean("round")}).dropna(subset="loss").sort_values("loss")
        )
        share = float(agrees.where(own["censored"] == 0).mean())
        findings.add("predictions_held", Estimate(share), "1", tracer)
        if share < _LEAST_HELD:
            findings.notes.append(
                f"Only {share:.0%} of the detections of {shown(tracer)} lie within what the other wells predict, where "
                "90% should. Its plume is rougher than the model, so its intervals may be too narrow."
            )
        row, column = np.unravel_index(np.nanargmax(own["gain"].values), own["gain"].shape)
        findings.add("new_well_x", Estimate(float(own["x"][column])), "m", tracer)
        findings.add("new_well_y", Estimate(float(own["y"][row])), "m", tracer)
        findings.add("new_well_gain", Estimate(float(own["gain"].max())), "1", tracer)
    if tables:
        findings.tables["wells"] = pd.concat(tables, ignore_index=True)
