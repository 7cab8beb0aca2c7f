"""Plan-view maps and depth profiles of a site with samples."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from plumekit.output import style
from plumekit.output.style import panels, plain

_MAX_PANELS = 24
_PROFILES = 3


def _surveys(samples: pd.DataFrame) -> list[tuple[str, float, pd.DataFrame]]:
    """Every tracer and round; past `_MAX_PANELS`, rounds spread evenly from the first to the last."""
    tracers = list(samples.groupby("tracer"))[:_MAX_PANELS]
    chosen = []
    for tracer, rows in tracers:
        rounds = list(rows.groupby("time"))
        picks = np.unique(np.linspace(0, len(rounds) - 1, _MAX_PANELS // len(tracers)).round().astype(int))
        chosen += [(tracer, *rounds[i]) for i in picks]
    return chosen


def _gallery(count: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, 3 if count <= 9 else 4)
    figure, axes = panels(-(-count // columns), columns, height if columns < 4 else 0.8 * height)
    for index, ax in enumerate(axes):
        ax.set_title("", loc="left")
        ax.set_visible(index < count)
        ax.tick_params(labelsize=6)
    return figure, axes


def _title(tracer: str, survey: pd.DataFrame) -> str:
    return f"{plain(tracer[:24])}\n{survey['round'].iloc[0]:%Y-%m-%d}, day {survey['time'].iloc[0]:g}"


def draw_map(ax: Axes, plume: xr.DataArray, survey: pd.DataFrame, origin: tuple[float, float]) -> None:
    x, y, places = (
        plume["x"] - origin[0],
        plume["y"] - origin[1],
        survey[["x", "y"]].drop_duplicates() - origin,
    )
    top = max(float(plume.max()), 1e-12)
    image = ax.pcolormesh(x, y, plume, cmap="YlGnBu", vmin=0, vmax=top, rasterized=True)
    ax.plot(places["x"], places["y"], ".", color=style.GREY, markersize=1.5 if len(places) < 500 else 0.3)
    margin = 0.04 * np.ptp(places.to_numpy(), axis=0).max()
    ax.set(xlim=(places["x"].min() - margin, places["x"].max() + margin), aspect="equal")
    ax.set(ylim=(places["y"].min() - margin, places["y"].max() + margin))
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.05, 1)), ticks=MaxNLocator(4)).ax.tick_params(
        labelsize=6
    )


def plan_maps(grid: xr.Dataset, samples: pd.DataFrame, moments: pd.DataFrame) -> Figure:
    surveys = _surveys(samples)
    figure, axes = _gallery(len(surveys), 2.2)
    figure.set_layout_engine("constrained", wspace=0.1)
    # Far from zero, as UTM coordinates are, the digits would crowd the axes.
    east, north = (100 * np.floor(samples[k].min() / 100) * (abs(samples[k].min()) > 1e3) + 0.0 for k in "xy")
    for ax, (tracer, time, survey) in zip(axes, surveys, strict=False):
        plume = (
            grid["depth_integral"]
            .sel(tracer=tracer)
            .isel(round=int(np.argmin(abs(grid["time"].values - time))))
        )
        draw_map(ax, plume, survey, (east, north))
        centre = moments[(moments["tracer"] == tracer) & (moments["time"] == time)]
        ax.plot(centre["x"] - east, centre["y"] - north, "+", color=style.RED, markersize=6)
        ax.set_title(_title(tracer, survey), fontsize=7)
    x, y = (f"{k} − {shift:.0f}" if shift else k for k, shift in (("x", east), ("y", north)))
    figure.supxlabel(f"{x} (m)\nColour: ∫C dz (g/m²). Dots: samplers. Cross: centre.", fontsize=8)
    figure.supylabel(f"{y} (m)", fontsize=8)
    return figure


def depth_profiles(samples: pd.DataFrame) -> Figure:
    if samples["z"].isna().all():
        figure, (ax,) = panels()
        style.explain_absence(ax, "These samples have no depths, so there are no profiles.")
        return figure
    surveys = _surveys(samples)
    figure, axes = _gallery(len(surveys), 2.2)
    for ax, (tracer, _, survey) in zip(axes, surveys, strict=False):
        strongest = survey.groupby("sampler")["excess"].sum().nlargest(_PROFILES).index
        for name, marker in zip(strongest, style.MARKERS, strict=False):
            ports = survey[survey["sampler"] == name].sort_values("z")
            ax.plot(ports["concentration"], ports["z"], marker=marker, markersize=2.5, label=plain(name[:16]))
        ax.set_title(_title(tracer, survey), fontsize=7)
        ax.legend(fontsize=5.5, handlelength=1.2, loc="lower right")
    figure.supxlabel("Concentration (mg/L)", fontsize=8)
    figure.supylabel("Elevation, z (m)", fontsize=8)
    return figure
