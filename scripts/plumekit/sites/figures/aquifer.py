"""The figures of the aquifer's fit, the cores, the forecast and the reactive tracers."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from plumekit.output import style
from plumekit.output.style import BLACK, BLUE, GREEN, RED, from_zero, legend_below, panels, plain
from plumekit.sites.results import SiteResults

_SHADES = {0.5: "#6BAED6", 0.9: "#D2E5F4"}
_METHODS = {
    "dagan": ("Dagan, in two dimensions", "x", RED),
    "cores": ("cores", "s", GREEN),
    "plume": ("plume", "o", BLUE),
    "combined": ("plume and cores", "D", BLACK),
}
_MODELS = {"equilibrium": (RED, "--"), "dual_porosity": (BLUE, "-")}
_REACTIVE = 6


def regions(ax: Axes, log_variances: np.ndarray, scales: np.ndarray, levels: np.ndarray) -> None:
    ax.contourf(log_variances, scales, levels.T, levels=[-1, *_SHADES], colors=list(_SHADES.values()))
    for level, shade in _SHADES.items():
        ax.fill([], [], shade, label=f"{level * 100:.0f} % region")
    ax.set(xscale="log", yscale="log", xlabel="Variance of ln K, σ²", ylabel="Integral scale, l (m)")
    for axis, values in ((ax.xaxis, log_variances), (ax.yaxis, scales)):
        span = values.max() / values.min()
        axis.set_major_locator(
            MaxNLocator(4) if span < 4 else LogLocator(subs=(1, 2, 5) if span < 40 else (1, 3))
        )
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def _measured(ax: Axes, results: SiteResults, name: str, shift: float = 0) -> None:
    """Of the tracers that the fit used."""
    rows = results.moments[
        results.moments["supported"] & ~results.moments["tracer"].isin(results.reactions["tracer"])
    ]
    later = rows["time"] > results.fit.attrs["last_fitted_day"]
    if f"{name}_low" in rows:
        ax.vlines(rows["time"], rows[f"{name}_low"], rows[f"{name}_high"], BLACK, linewidth=0.5)
    ax.plot(rows["time"][~later], rows[name][~later] + shift, "o", color=BLACK, ms=2.8, label="measured")
    if later.any():
        ax.plot(
            rows["time"][later],
            rows[name][later] + shift,
            "o",
            color=BLACK,
            mfc="white",
            label="measured later, not fitted",
        )
    ax.set_xlabel(style.DAYS)


def _band(ax: Axes, results: SiteResults, name: str, colour: str, label: str, later: bool) -> None:
    fit, last = results.fit, results.fit.attrs["last_fitted_day"]
    fit = fit.sel(outlook=slice(last - 1e-3, None) if later else slice(last + 1e-3))
    ax.fill_between(
        fit["outlook"],
        fit[f"outlook_{name}_low"],
        fit[f"outlook_{name}_high"],
        color=colour,
        alpha=0.18,
        linewidth=0,
        label=f"{label}, 90 %",
    )
    ax.plot(fit["outlook"], fit[f"outlook_{name}"], color=colour)


def aquifer(results: SiteResults) -> Figure:
    figure, (left, right) = panels(columns=2, height=3.3)
    fit = results.fit
    regions(left, *(fit[f"posterior_{name}"].values for name in ("log_variance", "integral_scale", "level")))
    for method, rows in results.aquifer.groupby("method"):
        values = rows.set_index("quantity")["value"]
        if "integral_scale" in values:
            label, marker, colour = _METHODS[str(method)]
            left.plot(
                values["log_variance"],
                values["integral_scale"],
                marker,
                color=colour,
                ms=4.5,
                label=label,
                clip_on=False,
            )
    left.autoscale()
    _band(right, results, "band", BLUE, "plumes that the fit allows", later=False)
    if results.moments["time"].max() > fit.attrs["last_fitted_day"]:
        _band(right, results, "cov_ll", RED, "forecast", later=True)
    _measured(right, results, "cov_ll")
    right.set_ylabel("Longitudinal variance (m²)")
    from_zero(right)
    legend_below(figure)
    return figure


def forecast(results: SiteResults) -> Figure:
    figure, axes = panels(columns=2, height=2.9)
    first = results.fit.isel(outlook=0)
    for ax, name, label in zip(
        axes,
        ("cov_ll", "distance"),
        ("Longitudinal variance (m²)", "Distance of the centre (m)"),
        strict=True,
    ):
        _band(ax, results, name, RED, "forecast", later=True)
        asked = results.forecast[results.forecast["quantity"] == name]
        ax.errorbar(
            asked["time"],
            asked["value"],
            [asked["value"] - asked["low"], asked["high"] - asked["value"]],
            fmt="s",
            color=RED,
            ms=3,
            linewidth=0.8,
            label="as asked",
        )
        _measured(
            ax,
            results,
            *(("cov_ll", 0) if name == "cov_ll" else ("displacement", float(first["outlook_distance"]))),
        )
        ax.set_ylabel(label)
        from_zero(ax)
    legend_below(figure)
    return figure


def variograms(results: SiteResults) -> Figure:
    table = pd.DataFrame(
        {
            name: results.fit[f"variogram_{name}"]
            for name in ("lag", "semivariance", "fitted", "pairs", "vertical")
        }
    )
    figure, axes = panels(columns=table["vertical"].nunique(), height=2.8)
    for ax, (vertical, rows) in zip(axes, table.groupby("vertical"), strict=True):
        ax.scatter(
            rows["lag"],
            rows["semivariance"],
            s=4 + 26 * rows["pairs"] / rows["pairs"].max(),
            color=BLACK,
            label="cores, by the number of pairs",
        )
        ax.plot(rows["lag"], rows["fitted"], color=GREEN, label="fitted by likelihood")
        ax.set(
            xlabel=f"{'Vertical' if vertical else 'Horizontal'} lag (m)",
            ylabel="Semivariance of ln K",
            xlim=(0, None),
        )
        from_zero(ax)
    legend_below(figure, 2)
    return figure


def reactions(results: SiteResults) -> Figure:
    fit = results.fit
    tracers = fit["reactive_tracer"].values[:_REACTIVE]
    figure, axes = panels(len(tracers), 2, height=2.7 if len(tracers) == 1 else 2.2)
    for index, tracer in enumerate(tracers):
        rows = results.moments[results.moments["tracer"] == tracer]
        pair = axes[2 * index : 2 * index + 2]
        labels = "Apparent retardation", f"In solution ({rows['mass_unit'].iloc[0]})"
        for ax, column, name, label in zip(
            pair, ("apparent_retardation", "mass"), ("retardation", "mass"), labels, strict=True
        ):
            # Early on the plume has hardly moved, and the ratio of two travels says nothing.
            shown = (
                rows[rows[f"{column}_high"] < 2 * rows[f"{column}_low"]] if name == "retardation" else rows
            )
            ax.vlines(shown["time"], shown[f"{column}_low"], shown[f"{column}_high"], BLACK, linewidth=0.5)
            ax.plot(shown["time"], shown[column], "o", color=BLACK, ms=2.8, label="measured")
            for model, (colour, dashes) in _MODELS.items():
                ax.plot(
                    fit["elapsed"],
                    fit[f"{model}_{name}"][index],
                    color=colour,
                    linestyle=dashes,
                    label=model.replace("_", " "),
                )
            ax.set(xlabel=style.DAYS, ylabel=label, title=plain(tracer))
            from_zero(ax)
    legend_below(figure)
    return figure
