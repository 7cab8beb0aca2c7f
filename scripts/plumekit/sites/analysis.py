"""From a site's moments to its summary: every statistic that the data allow, and a note for each they do not."""

import numpy as np
import pandas as pd
import xarray as xr

from plumekit.arrays import Array
from plumekit.config.site import Site
from plumekit.errors import shown
from plumekit.sites import dagan, transport
from plumekit.sites.moments import QUANTITIES, grid_moments, with_both_axes
from plumekit.sites.regression import Estimate
from plumekit.sites.results import SiteResults
from plumekit.sites.transport import Findings

_INTERVALS = [f"{name}_{end}" for name in QUANTITIES for end in ("low", "high")]
_DERIVED = [
    "recovery",
    "displacement",
    "offset",
    "principal_axis",
    *(f"sequential_{a}" for a in ("ll", "tt", "lt")),
]
_COLUMNS = ["tracer", "date", "time", *QUANTITIES, *_INTERVALS, *_DERIVED]
_NONDETECT_SHARE = 0.05
_FEW_SAMPLERS = 8


def _arranged(moments: pd.DataFrame) -> pd.DataFrame:
    extra = [name for name in moments if name not in (*_COLUMNS, "row", "left_out")]
    return moments.reindex(columns=_COLUMNS + extra).sort_values(["tracer", "time"], ignore_index=True)


def _round_notes(moments: pd.DataFrame) -> list[str]:
    flags = {
        "reaches the outer samplers, so its mass and spread are too small": ~moments["enclosed_sideways"],
        "reaches a top or bottom port, so its mass may be too small": ~moments["enclosed_vertically"],
        f"rests on fewer than {_FEW_SAMPLERS} samplers, so even its intervals may be too narrow": (
            moments["effective_samplers"] < _FEW_SAMPLERS
        ),
        "has no mass above background, and so no centre or spread": moments["mass"] <= 0,
        f"could hide over {_NONDETECT_SHARE:.0%} of its mass in non-detects (see mass_nondetect)": (
            moments["mass_nondetect"] > _NONDETECT_SHARE * moments["mass"].clip(lower=0)
        ),
    }
    return [
        f"{shown(tracer)} {cause}: {', '.join(rows['date'].dt.strftime('%Y-%m-%d'))}."
        for cause, flagged in flags.items()
        for tracer, rows in moments[flagged].groupby("tracer")
    ]


def _calibration(findings: Findings, velocity: Estimate, times: Array) -> xr.Dataset:
    settings = findings.site.calibration
    rows = findings.rounds_with(dagan.VARIANCES, 3, "the Dagan calibration")
    if rows.empty:
        return xr.Dataset()
    if (rows[dagan.VARIANCES] <= 0).any(axis=None):
        findings.notes.append("Skipped the Dagan calibration: a variance is zero.")
        return xr.Dataset()
    fit = dagan.calibrate(rows, velocity, settings)
    findings.notes += fit.warnings
    findings.add("log_variance", fit.log_variance, "1")
    findings.add("integral_scale", fit.integral_scale, "m")
    findings.add("asymptotic_dispersivity", fit.asymptotic_dispersivity, "m")
    findings.add("parameter_correlation", Estimate(fit.correlation), "1")
    parameters = (fit.log_variance.value, fit.integral_scale.value, fit.initial, settings.vertical_factor)
    result = xr.Dataset()
    curves = dagan.variances(velocity.value * times, *parameters)
    for name, initial, curve in zip(dagan.VARIANCES, fit.initial, curves, strict=True):
        findings.add(f"initial_{name}", Estimate(initial), "m2")
        result[f"dagan_{name}"] = ("elapsed", curve, {"units": "m2", "long_name": f"Dagan's {name}"})
    log_variances, scales, level = fit.region
    result["log_variance"] = ("log_variance", log_variances, {"units": "1", "long_name": "variance of ln K"})
    result["integral_scale"] = (
        "integral_scale",
        scales,
        {"units": "m", "long_name": "integral scale of ln K"},
    )
    meaning = "confidence level of the smallest joint region that holds the pair"
    result["confidence"] = (("log_variance", "integral_scale"), level, {"units": "1", "long_name": meaning})
    return result


def _spreading(findings: Findings, velocity: Estimate | None, released: bool, times: Array) -> xr.Dataset:
    skipped = "Skipped dispersivities and the Dagan calibration"
    if not released:
        findings.notes.append(
            f"{skipped}: without an `injection_date` the plume is not known to be one pulse, "
            "and its velocity is only the drift of its centre."
        )
    elif velocity is None or velocity.value <= 0:
        findings.notes.append(f"{skipped}: they need a velocity above zero.")
    else:
        transport.add_dispersivities(findings, velocity)
        return _calibration(findings, velocity, times)
    return xr.Dataset()


def _results(findings: Findings, direction: float, released: bool) -> SiteResults:
    transport.add_recovery(findings)
    velocity = transport.add_velocity(findings, direction) if np.isfinite(direction) else None
    transport.add_sinking(findings)
    transport.add_principal_axis(findings, direction)
    times = np.linspace(0, max(findings.moments["time"].max(), 1), 301)
    fit = _spreading(findings, velocity, released, times)
    fit["elapsed"] = (
        "elapsed",
        times,
        {"units": "d", "long_name": "time since the release or the first round"},
    )
    for name, (slope, intercept) in findings.lines.items():
        described = {"units": "m" if name == "displacement" else "m2", "long_name": f"line fitted to {name}"}
        fit[f"linear_{name}"] = ("elapsed", intercept + slope * times, described)
    summary = pd.DataFrame(findings.rows, columns=["quantity", "tracer", "value", "low", "high", "unit"])
    return SiteResults(findings.moments, summary, fit, findings.notes)


def analyse_grid(grid: xr.Dataset, site: Site) -> SiteResults:
    assert site.porosity
    findings = Findings(_arranged(grid_moments(grid, site.porosity)), site)
    findings.notes += _round_notes(findings.moments)
    if site.gridding.method == "kriging" and (
        count := int(grid["negatives_zeroed"].where(grid["freedom"] > 0).sum())
    ):
        findings.notes.append(
            f"In {count} maps negative kriged nodes outweighed the plume and were set to zero."
        )
    direction = transport.add_trajectory(findings)
    findings.moments.update(_arranged(grid_moments(grid, site.porosity, direction)))
    return _results(findings, direction, site.injection_date is not None)


def analyse_moments(moments: pd.DataFrame, site: Site) -> SiteResults:
    findings = Findings(_arranged(moments), site)
    direction = transport.add_trajectory(findings)
    findings.moments = with_both_axes(findings.moments, direction)
    # Times counted from the first row start at zero; any others were counted from a release.
    released = site.injection_date is not None or moments["time"].min() > 0 or moments["date"].isna().all()
    return _results(findings, direction, bool(released))
