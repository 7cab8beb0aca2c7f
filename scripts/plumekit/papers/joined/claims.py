"""Our first-order formula for the late dispersion, as the "published" number, beside the simulation.

    D = (U/R) λσ² (1 − β⟨φ⟩/R)² + U²⟨φ/α⟩/R³,      R = 1 + ⟨φ⟩,      ⟨φ⟩ = φ exp(β²σ²/2)

U is the water's velocity (m/d), λ the integral scale (m), α the rate (1/d), φ the capacity and β its slope.
"""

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


def claims(sources: Sources) -> list[Claim]:
    study = sources.study("joined_solute")
    velocity, dispersion = first_order(study, study["capacity_slope"])
    speeds = late(study, "velocity_1") / velocity
    ratios = late(study, "macro_11") / dispersion
    found = [
        same(
            "the late velocity is U/(1 + ⟨φ⟩)",
            speeds.values.flat[np.argmax(abs(speeds.values - 1))],
            "The worst of all points.",
        )
    ]
    for variance in study["log_variance"].values:
        own = ratios.sel(log_variance=variance)
        worst = own.isel(capacity_slope=int(np.argmax(abs(np.log(own.values)))))
        note = f"The worst slope, {float(worst['capacity_slope']):g}."
        found.append(
            about(
                f"the first-order late dispersion holds at σ² = {variance:g} (simulated over predicted)",
                1,
                worst,
                note,
            )
        )
    return found
