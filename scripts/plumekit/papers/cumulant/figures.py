"""Figures for the cumulant expansion, whose source has none: each case's theory beside Monte Carlo."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plumekit.output.style import BLUE, DAYS, GREY, RED, legend_below, panels
from plumekit.papers.sources import Sources, curve, parameters


def _compare(
    ax: Axes,
    study: xr.Dataset,
    quantity: str,
    colour: str,
    label: str,
    shown: Callable[[xr.DataArray], xr.DataArray] = lambda x: x,
) -> None:
    ax.plot(study["time"], shown(curve(study, "cumulant", quantity)), color=colour, label=label)
    values, errors = (curve(study, "monte_carlo", quantity, name)[1::4] for name in ("value", "stderr"))
    ax.errorbar(
        values["time"],
        shown(values),
        abs(shown(values + errors) - shown(values)),
        fmt="o",
        color=colour,
        markersize=2.5,
        linewidth=0.7,
    )
    ax.plot([], [], "o", color=GREY, markersize=2.5, label="Monte Carlo")
    ax.set(xlabel=DAYS, xlim=(0, float(study["time"][-1])))


def _layers(study: xr.Dataset) -> Figure:
    figure, (ax,) = panels(height=2.8)
    _compare(ax, study, "macro_11", BLUE, "theory, D + F")
    ax.plot(
        study["time"],
        curve(study, "cumulant", "macro_11") - curve(study, "cumulant", "coefficient_F_11"),
        ":",
        color=GREY,
        label="local dispersion, D",
    )
    ax.set(ylabel="Dispersion along the layers (m²/d)", ylim=(0, None))
    legend_below(figure, 2)
    return figure


def _signs(study: xr.Dataset, key: str, symbol: str) -> list[tuple[xr.Dataset, str, str]]:
    points = [study.isel({key: index}) for index in range(2)]
    return [
        (point, colour, f"{symbol} = {float(point[key]):+g}".replace("-", "−"))
        for point, colour in zip(points, (BLUE, RED), strict=True)
    ]


def _retardation(study: xr.Dataset) -> Figure:
    figure, (left, right) = panels(columns=2, height=2.7)
    left.axhline(float(study["mean_retardation"][0]), color=GREY, linestyle="--", label="mean retardation")
    for point, colour, label in _signs(study, "retardation_slope", "β"):
        _compare(
            left,
            point,
            "velocity_1",
            colour,
            label,
            lambda velocity: study["mean_velocity"].values[0] / velocity,
        )
        left.axhline(
            float(point["field_retardation"]),
            color=colour,
            linestyle=":",
            label=f"at the start (4.13), {label}",
        )
        _compare(right, point, "macro_11", colour, label)
    left.set_ylabel("Apparent retardation")
    right.set(ylabel="Dispersion along the flow (m²/d)", ylim=(0, None))
    legend_below(figure, 3)
    return figure


def _decay(study: xr.Dataset) -> Figure:
    figure, (left, right) = panels(columns=2, height=2.7)
    left.axhline(parameters(study)["decay"], color=GREY, linestyle="--", label="uniform decay")
    right.axhline(float(study["mean_velocity"][0]), color=GREY, linestyle="--")
    for point, colour, label in _signs(study, "decay_slope", "κ"):
        _compare(left, point, "decay_rate", colour, f"{label}/d")
        _compare(right, point, "velocity_1", colour, f"{label}/d")
    left.set_ylabel("Decay rate of the mass (1/d)")
    right.set_ylabel("Velocity of the centre (m/d)")
    legend_below(figure)
    return figure


def _restart(study: xr.Dataset) -> Figure:
    figure, (ax,) = panels(height=2.8)
    restart = parameters(study)["restart_time"]
    _compare(ax, study, "macro_variance_11", BLUE, "theory, one run")
    _compare(ax, study, "restarted_variance_11", RED, f"theory, restarted on day {restart:g}")
    ax.axvline(restart, color=GREY, linewidth=0.5)
    ax.set(ylabel="Variance along the layers (m²)", ylim=(0, None))
    legend_below(figure, 2)
    return figure


def _closure(study: xr.Dataset) -> Figure:
    figure, axes = panels(columns=2, height=2.6, sharey=True)
    for ax, entry, title in zip(axes, ("11", "22"), ("Along the flow", "Across the flow"), strict=True):
        ax.axhline(1, color=GREY, linewidth=0.5)
        for time, marker in zip(study["time"].values, "os", strict=False):
            theory = curve(study, "cumulant", f"macro_variance_{entry}", time=time)
            ratio, error = (
                curve(study, "monte_carlo", f"macro_variance_{entry}", name, time=time) / theory
                for name in ("value", "stderr")
            )
            ax.errorbar(
                study["log_variance"], ratio, error, marker=marker, label=f"after {time:g} integral scales"
            )
        ax.set(xlabel="Variance of ln K", title=title)
    axes[0].set_ylabel("Simulated over predicted variance")
    legend_below(figure)
    return figure


def _plume(study: xr.Dataset) -> Figure:
    figure, (plan, axis) = panels(columns=2, height=2.7)
    study = study.sel(z=0)
    for time, colour in zip(study["time"].values, (BLUE, RED), strict=False):
        point, sampled = (study[name].sel(time=time) for name in ("concentration", "sampled_concentration"))
        plan.contour(
            study["x"],
            study["y"],
            point.T / point.max(),
            np.array([0.01, 0.1, 0.5]),
            colors=colour,
            linewidths=0.8,
        )
        axis.plot(
            study["x"], point.sel(y=0, method="nearest"), color=colour, label=f"day {time:g}, at a point"
        )
        axis.plot(
            study["x"],
            sampled.sel(y=0, method="nearest"),
            "--",
            color=colour,
            label=f"day {time:g}, in the sampler",
        )
    plan.set(xlabel="x (m)", ylabel="y (m)", title="1, 10 and 50 % of the peak")
    axis.set(xlabel="x (m)", ylabel="Concentration on the axis (mg/L)", ylim=(0, None))
    legend_below(figure)
    return figure


def figures(sources: Sources) -> dict[int, Figure]:
    drawn = [
        ("layers", _layers),
        ("retardation", _retardation),
        ("decay", _decay),
        ("layers", _restart),
        ("closure", _closure),
        ("plume", _plume),
    ]
    return {number: draw(sources.study(f"cumulant_{name}")) for number, (name, draw) in enumerate(drawn, 1)}
