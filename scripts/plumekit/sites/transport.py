"""What a series of moments says about transport: recovery, trajectory, velocity and dispersivities."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from plumekit.config.site import Site
from plumekit.errors import shown
from plumekit.sites import regression
from plumekit.sites.moments import PATH_AXES, standard_errors
from plumekit.sites.regression import Estimate


@dataclass
class Findings:
    """The moments with their derived columns, the summary's rows, fitted lines over time, and notes."""

    moments: pd.DataFrame
    site: Site
    rows: list[tuple[str, str, float, float, float, str]] = field(default_factory=list)
    lines: dict[str, tuple[float, float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, quantity: str, estimate: Estimate, unit: str, tracer: str = "all") -> None:
        self.rows.append((quantity, tracer, estimate.value, estimate.low, estimate.high, unit))

    def rounds_with(
        self, columns: list[str], needed: int, purpose: str, whole_run: bool = False
    ) -> pd.DataFrame:
        """The rows that have these columns, or none, with a note, if they are too few for `purpose`."""
        until = None if whole_run else self.site.calibration.until
        rows = self.moments.dropna(subset=columns)
        rows = rows[rows["time"] <= (until or np.inf)]
        if (count := rows["time"].nunique()) >= needed:
            return rows
        period = f" up to day {until:g}" if until else ""
        self.notes.append(
            f"Skipped {purpose}: it needs {needed} rounds with {' and '.join(columns)}{period}, and has {count}."
        )
        return rows.iloc[:0]

    def trend(self, rows: pd.DataFrame, name: str, errors: pd.Series) -> Estimate:
        slope, intercept = regression.line(rows["time"], rows[name], errors, rows["time"])
        self.lines[name] = (slope.value, intercept)
        return slope


def add_recovery(findings: Findings) -> None:
    moments = findings.moments
    injected = moments["tracer"].map(lambda name: findings.site.tracer(name).injected_mass).astype(float)
    moments["recovery"] = moments["mass"] / injected
    for name, rows in findings.rounds_with(["mass"], 1, "recovery", whole_run=True).groupby("tracer"):
        mass = regression.mean(rows["mass"], standard_errors(rows, "mass"), rows["time"])
        findings.add("mean_mass", replace(mass, low=np.maximum(mass.low, min(mass.value, 0))), "kg", name)
        if mass.value > 0 and len(rows) > 1:
            findings.add("mass_variation", Estimate(rows["mass"].std() / mass.value), "1", name)
        if given := findings.site.tracer(name).injected_mass:
            findings.add("recovery", Estimate.around(mass.value / given, mass.half_width / given), "1", name)
            findings.add("mass_bias", Estimate.around(given - mass.value, mass.half_width), "kg", name)
        else:
            findings.notes.append(f"Skipped the recovery of {shown(name)}: it has no `injected_mass`.")


def add_trajectory(findings: Findings) -> float:
    """Fit a line to all centres by orthogonal regression. Returns its direction in degrees, or NaN."""
    rows = findings.rounds_with(["x", "y"], 2, "the trajectory", whole_run=True)
    if rows.empty:
        return np.nan
    middle = rows[["x", "y"]].mean()
    offsets = (rows[["x", "y"]] - middle).to_numpy()
    if not offsets.any():
        findings.notes.append("Skipped the trajectory: the centre never moves.")
        return np.nan
    along = np.linalg.svd(offsets, full_matrices=False)[2][0]
    if (offsets @ along) @ (rows["time"] - rows["time"].mean()) < 0:
        along = -along
    moments, centres = findings.moments, findings.moments[["x", "y"]] - middle
    travelled = centres @ along
    moments["displacement"] = travelled - travelled[moments["time"] == rows["time"].min()].mean()
    moments["offset"] = centres @ np.array([-along[1], along[0]])

    rows, direction = moments.loc[rows.index], float(np.degrees(np.arctan2(along[1], along[0])))
    tilt, _ = regression.line(
        rows["displacement"], rows["offset"], _error_along(rows, direction + 90), rows["time"]
    )
    findings.add("direction", Estimate.around(direction, np.degrees(np.arctan(tilt.half_width))), "degree")
    findings.add("largest_offset", Estimate(rows["offset"].abs().max()), "m")
    return direction


def _error_along(rows: pd.DataFrame, direction: float) -> pd.Series:
    angle = np.radians(direction)
    return np.hypot(np.cos(angle) * standard_errors(rows, "x"), np.sin(angle) * standard_errors(rows, "y"))


def add_velocity(findings: Findings, direction: float) -> Estimate | None:
    rows = findings.rounds_with(["x", "y"], 2, "the velocity")
    if rows.empty:
        return None
    velocity = findings.trend(rows, "displacement", _error_along(rows, direction))
    findings.add("velocity", velocity, "m/d")
    return velocity


def add_sinking(findings: Findings) -> None:
    rows = findings.rounds_with(["z"], 2, "the sinking", whole_run=True)
    if rows.empty:
        return
    heights = rows.assign(error=standard_errors(rows, "z")).groupby("time")[["z", "error"]].mean()
    first, last = heights.iloc[0], heights.iloc[-1]
    half_width = 1.645 * np.hypot(first["error"], last["error"]) or np.nan
    findings.add("sinking", Estimate.around(first["z"] - last["z"], half_width), "m")


def add_principal_axis(findings: Findings, direction: float) -> None:
    """The heading of the long axis, within 90° of the trajectory's."""
    along, across, shear = (findings.moments[name] for name in PATH_AXES)
    findings.moments["principal_axis"] = direction + np.degrees(np.arctan2(2 * shear, along - across)) / 2


def add_dispersivities(findings: Findings, velocity: Estimate) -> None:
    """A = (dσ/dt)/(2U): from a line through all rounds, and sequentially from the first round to each."""
    for name in PATH_AXES:
        axes = name.removeprefix("cov_")
        rows = findings.rounds_with([name], 2, f"dispersivity_{axes}")
        if rows.empty:
            continue
        slope = findings.trend(rows, name, standard_errors(rows, name))
        half_width = np.hypot(
            slope.half_width, np.nan_to_num(slope.value * velocity.half_width / velocity.value)
        )
        twice = 2 * velocity.value
        findings.add(f"dispersivity_{axes}", Estimate.around(slope.value / twice, half_width / twice), "m")
        means = findings.moments.groupby("time")[name].mean().dropna()
        sequential = (means.iloc[1:] - means.iloc[0]) / (twice * (means.index[1:] - means.index[0]))
        findings.moments[f"sequential_{axes}"] = findings.moments["time"].map(sequential)
