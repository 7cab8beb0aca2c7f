"""Our first-order formula for the late dispersion, as the "published" number, beside the simulation.

    D = (U/R) λσ² (1 − β⟨φ⟩/R)² + U²⟨φ/α⟩/R³,      R = 1 + ⟨φ⟩,      ⟨φ⟩ = φ exp(β²σ²/2)

U is the water's velocity (m/d), λ the integral scale (m), α the rate (1/d), φ the capacity and β its slope.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from plumekit.papers.claims import Claim, about, same
from plumekit.papers.sources import Sources, curve, parameters


def first_order(study: xr.Dataset, slope: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """The late velocity and dispersion."""
    given = parameters(study)
    variance = study["log_variance"]
    velocity = study["mean_velocity"].mean("capacity_slope")
    capacity = given["capacity"] * np.exp(slope**2 * variance / 2)
    held = 1 + capacity
    heterogeneous = (
        velocity / held * given["integral_scales"][0] * variance * (1 - slope * capacity / held) ** 2
    )
    return velocity / held, heterogeneous + velocity**2 * capacity / given["rate"] / held**3


def late(study: xr.Dataset, quantity: str, variable: str = "value") -> xr.DataArray:
    return curve(study, "particles", quantity, variable).mean("time")


def _worst(ratios: xr.DataArray) -> xr.DataArray:
    return ratios.isel(capacity_slope=int(np.argmax(abs(np.log(ratios.values)))))


def claims(sources: Sources) -> Iterator[Claim]:
    whole = sources.study("joined_solute")
    for variance in whole["log_variance"].values:
        study = whole.sel(log_variance=variance)
        velocity, dispersion = first_order(study, study["capacity_slope"])
        speed = _worst(late(study, "velocity_1") / velocity)
        spread = _worst(late(study, "macro_11") / dispersion)
        error = (late(study, "macro_11", "stderr") / dispersion).sel(capacity_slope=spread["capacity_slope"])
        note = "The worst slope, {:g}.".format
        yield same(
            f"the late velocity U/(1 + ⟨φ⟩) is reached at σ² = {variance:g}",
            speed,
            note(float(speed["capacity_slope"])),
        )
        yield about(
            f"the first-order late dispersion holds at σ² = {variance:g} (ratio)",
            1,
            spread,
            note(float(spread["capacity_slope"])),
            error,
        )
