"""Notes on the rounds whose moments deserve less trust."""

import pandas as pd
import xarray as xr

from plumekit.base.errors import shown

_NONDETECT_SHARE = 0.05  # of the mass: about the error of a dense network, so less would go unnoticed
_FEW_SAMPLERS = 8  # below it, the virtual test's intervals held the truth too seldom


def round_notes(moments: pd.DataFrame, grid: xr.Dataset) -> list[str]:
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
    notes = [
        f"{shown(tracer)} {cause}: {', '.join(rows['date'].dt.strftime('%Y-%m-%d'))}."
        for cause, flagged in flags.items()
        for tracer, rows in moments[flagged].groupby("tracer")
    ]
    zeroed = int(grid["negatives_zeroed"].where(grid["freedom"] > 0).sum())
    if zeroed and grid.attrs["gridding"] == "kriging":
        notes.append(f"In {zeroed} maps negative kriged nodes outweighed the plume and were set to zero.")
    return notes
