"""How a capacity that follows the conductivity changes the spreading, and where first-order theory stops holding."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from plumekit.output import style
from plumekit.output.style import GREY, legend_below, panels
from plumekit.papers.joined.claims import first_order, late
from plumekit.papers.sources import Sources, parameters

_SLOPE = "Slope of ln(capacity) on ln K, β"


def figures(sources: Sources) -> dict[int, Figure]:
    study, water = sources.study("joined_solute"), sources.study("joined_water")
    figure, (left, right) = panels(columns=2, height=3.1)
    slopes = study["capacity_slope"]
    fine = xr.DataArray(np.linspace(-1.05, 1.05, 85), dims="fine")
    velocity, dispersion = first_order(study, slopes)
    speeds, spreads = first_order(study, fine)
    simulated, errors = (late(study, "macro_11", name) for name in ("value", "stderr"))
    right.axhspan(0.75, 1.25, color=GREY, alpha=0.12, linewidth=0)
    for variance, colour, marker in zip(
        study["log_variance"].values, style.COLOURS, style.MARKERS, strict=False
    ):
        at = {"log_variance": variance}
        look: dict[str, Any] = {"color": colour, "marker": marker, "linewidth": 0.8}
        left.plot(fine, (spreads / speeds).sel(at), color=colour)
        left.errorbar(
            slopes,
            (simulated / velocity).sel(at),
            (errors / velocity).sel(at),
            linestyle="",
            label=f"simulated, σ² = {variance:g}",
            **look,
        )
        right.errorbar(slopes, (simulated / dispersion).sel(at), (errors / dispersion).sel(at), **look)
        conservative = (
            late(water, "macro_11")
            / water["mean_velocity"]
            / (variance * parameters(water)["integral_scales"][0])
        )
        right.plot(0, conservative.sel(at), "x", color=colour, markersize=6)
    left.plot([], [], color=GREY, label="first order")
    right.plot([], [], "x", color=GREY, label="conservative solute")
    left.set(xlabel=_SLOPE, xticks=slopes, ylabel="Late dispersivity (m)", yscale="log")
    left.yaxis.set_major_formatter("{x:g}")
    right.set(xlabel=_SLOPE, xticks=slopes, ylabel="Simulated over first-order dispersion")
    style.from_zero(right)
    legend_below(figure, 3)
    return {1: figure}
