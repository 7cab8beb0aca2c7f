"""Figures 4 to 7 of Cirpka & Attinger (2003), on its Borden-like case; that case's field; and the swing of ±45°."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plumekit.output import style
from plumekit.output.style import BLACK, BLUE, GREEN, GREY, RED, legend_below, panels
from plumekit.papers.cirpka2003.claims import AMPLITUDE, WIDE_AMPLITUDE, scaled
from plumekit.papers.sources import Sources

_TIME = r"Time, $t v / \lambda_h$"
_KINDS = {"macro": ("-", "o"), "effective": ("--", "s")}
_ENTRIES = ("11", "22", "33")


def _label(ax: Axes, entry: str) -> None:
    ax.set(xlabel=_TIME, ylabel=rf"$D_{{{entry}}}\,/\,(v \lambda_h \sigma^2)$", xlim=(0, None))
    ax.set_ylim(bottom=min(0, ax.dataLim.y0))


def _lines(ax: Axes, study: xr.Dataset, entry: str, colour: str, label: str, **look: Any) -> None:
    for kind, (dashes, _) in _KINDS.items():
        values, errors = (scaled(study, f"{kind}_{entry}", name) for name in ("value", "stderr"))
        ax.plot(values["time"], values, color=colour, linestyle=dashes, label=f"{label}, {kind}", **look)
        ax.fill_between(
            values["time"], values - errors, values + errors, color=colour, alpha=0.15, linewidth=0
        )


def _symbols(ax: Axes, study: xr.Dataset) -> None:
    for kind, (_, marker) in _KINDS.items():
        values, errors = (scaled(study, f"{kind}_22", name)[::2] for name in ("value", "stderr"))
        face = BLACK if kind == "macro" else "white"
        ax.errorbar(
            values["time"],
            values,
            errors,
            fmt=marker,
            color=BLACK,
            mfc=face,
            markersize=2.2,
            mew=0.6,
            linewidth=0.5,
            label=f"particles, {kind}",
        )


def _diagonals(*rows: tuple[str, xr.Dataset, xr.Dataset]) -> Figure:
    figure, axes = panels(len(rows), 3, height=2.6 if len(rows) == 1 else 2.3)
    for row, (title, steady, transient) in enumerate(rows):
        for ax, entry in zip(axes[3 * row :], _ENTRIES, strict=False):
            _lines(ax, transient, entry, RED, "transient", linewidth=1.8)
            _lines(ax, steady, entry, BLUE, "steady", linewidth=0.9)
            ax.set_title(title, loc="right")
            _label(ax, entry)
    legend_below(figure)
    return figure


def _random_phase(particles: xr.Dataset, theory: xr.Dataset, phases: xr.Dataset) -> Figure:
    figure, (ax,) = panels(height=3.4)
    _lines(ax, theory, "22", BLUE, "straight path")
    _lines(ax, phases.mean("gradient_phase"), "22", GREEN, "phase average")
    _symbols(ax, particles)
    _label(ax, "22")
    legend_below(figure, 2)
    return figure


def _known_phases(particles: xr.Dataset, theory: xr.Dataset, phases: xr.Dataset) -> Figure:
    figure, axes = panels(columns=2, height=3.1, sharey=True)
    for index, (ax, name) in enumerate(zip(axes, ("0", "π/2"), strict=True)):
        _lines(ax, theory, "22", GREY, "random phase", linewidth=0.8)
        _lines(ax, phases.isel(gradient_phase=index), "22", GREEN, "known phase")
        _symbols(ax, particles.isel(gradient_phase=index))
        ax.set_title(f"Phase {name}")
    for ax in sorted(axes, key=lambda ax: -ax.dataLim.y0):
        _label(ax, "22")
        ax.label_outer()
    legend_below(figure, 3)
    return figure


def _field(study: xr.Dataset) -> Figure:
    figure = Figure(figsize=(style.PAGE, 4.0), layout="constrained")
    axes = figure.subplots(2, sharex=True, height_ratios=[1.3, 1])
    for ax, name, axis in zip(axes, ("plan_view", "section"), "yz", strict=True):
        image = ax.pcolormesh(
            study["x"],
            study[axis],
            study[name].T,
            cmap="Greys",
            vmin=-1.5,
            vmax=1.5,
            alpha=0.6,
            rasterized=True,
        )
        for time, colour in zip(study["snapshot_time"], (BLUE, RED, GREEN, style.PURPLE), strict=False):
            cloud = study.sel(snapshot_time=time)
            ax.plot(
                cloud["plume_x"],
                cloud[f"plume_{axis}"] % float(study[axis][0] + study[axis][-1]),
                ".",
                color=colour,
                markersize=1,
                mew=0,
                rasterized=True,
            )
            ax.plot([], [], "o", color=colour, label=f"day {float(time):g}")
        ax.set(ylabel=f"{axis} (m)", xlim=(0, float(study["x"][-1])), ylim=(0, float(study[axis][-1])))
    axes[1].set_xlabel("x (m)")
    figure.colorbar(image, ax=axes, label=r"ln($K/K_g$)", shrink=0.7, extend="both")
    legend_below(figure)
    return style.stamp_synthetic(figure)


def _wide_swing(runs: dict[str, xr.Dataset]) -> Figure:
    figure, (along, across) = panels(columns=2, height=3.0)
    for (label, study), colour in zip(runs.items(), (BLUE, RED, GREEN), strict=True):
        ratio = scaled(study, "effective_11") / scaled(study, "macro_11")
        along.plot(ratio["time"], ratio, color=colour)
        _lines(across, study, "22", colour, label)
    along.set(xlabel=_TIME, ylabel=r"$D_{11}^e / D_{11}^*$", xlim=(0, None), ylim=(0, 1))
    _label(across, "22")
    legend_below(figure, 3)
    return figure


def figures(sources: Sources) -> dict[int, Figure]:
    grid, infinite = (
        [study.sel(gradient_amplitude=a) for a in (0, AMPLITUDE)]
        for study in map(sources.study, ("cirpka_grid", "cirpka_infinite"))
    )
    steady = sources.study("cirpka_steady_particles")
    phases = sources.study("cirpka_grid_phases")
    transient, wide = (
        sources.study("cirpka_particles").sel(gradient_amplitude=a) for a in (AMPLITUDE, WIDE_AMPLITUDE)
    )
    return {
        4: _diagonals(("", steady, transient)),
        5: _diagonals(("Paper's grid", grid[0], grid[1]), ("Infinite aquifer", infinite[0], infinite[1])),
        6: _random_phase(transient, grid[1], phases),
        7: _known_phases(sources.study("cirpka_particle_phases"), grid[1], phases),
        8: _field(steady),
        9: _wide_swing({"steady": steady, "±10°": transient, "±45°": wide}),
    }
