"""The figures of a monitoring network: each well's series, the map of trends, the threshold, and the model's check."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from plumekit.base.units import DAYS_PER_YEAR
from plumekit.output import style
from plumekit.output.labels import name_points
from plumekit.output.style import BLACK, BLUE, GREY, RED, legend_below, plain
from plumekit.sites.figures.plan import Plan
from plumekit.sites.results import SiteResults
from plumekit.sites.settings import Site

_TRACERS = 4
_PANELS = 60
_VERDICTS = {
    "increasing": ("^", RED, RED),
    "decreasing": ("v", BLUE, BLUE),
    "no trend": ("o", GREY, GREY),
    "never detected": ("o", GREY, "white"),
    "too few results": ("x", GREY, GREY),
}


def by_date(ax: Axes, most: int = 5) -> None:
    ax.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=most))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))


def _series(ax: Axes, visits: pd.DataFrame, trend: pd.Series, threshold: float | None) -> None:
    detected, below = visits[~visits["nondetect"] & ~visits["above"]], visits[visits["nondetect"]]
    ax.plot(detected["date"], detected["concentration"], "o", color=BLACK, ms=2, label="result")
    ax.plot(
        below["date"],
        below["limit"],
        "v",
        mec=GREY,
        mfc="white",
        mew=0.6,
        ms=3,
        label="not detected, at its limit",
    )
    if visits["above"].any():
        ax.plot(
            *(visits[name][visits["above"]] for name in ("date", "concentration")),
            "^",
            color=BLACK,
            ms=3,
            label="above the range",
        )
    if threshold:
        ax.axhline(threshold, color=style.GREEN, linestyle="--", linewidth=0.8, label="threshold")
    if trend["verdict"] in ("increasing", "decreasing") and len(detected):
        years = (visits["date"] - visits["date"].min()).dt.days / DAYS_PER_YEAR
        fine = np.linspace(0, years.max(), 50)
        line = (visits["concentration"] - trend["slope"] * years).median() + trend["slope"] * fine
        shown = line >= visits["limit"].fillna(visits["concentration"]).min()
        dates = visits["date"].min() + pd.to_timedelta(fine * DAYS_PER_YEAR, "D")
        ax.plot(
            dates[shown],
            line[shown],
            color=_VERDICTS[trend["verdict"]][1],
            label=f"Sen's line, {trend['verdict']}",
        )
    ax.set_title(f"{plain(trend['sampler'][-16:])}: {trend['verdict']}", fontsize=6.5, pad=2)


def well_series(plan: Plan, results: SiteResults, site: Site) -> Figure:
    """Of a large network, the rising wells and then the strongest."""
    trends = (
        results.trends[results.trends["tracer"] == plan.tracer]
        .set_index("sampler", drop=False)
        .loc[plan.wells.index]
    )
    trends = (
        trends.iloc[np.argsort(trends["verdict"] != "increasing", kind="stable")[:_PANELS]]
        if len(trends) > _PANELS
        else trends
    )
    columns = 3 if len(trends) <= 9 else 4 if len(trends) <= 24 else 5
    rows = -(-len(trends) // columns)
    # A layout engine takes many seconds over so many panels.
    figure = Figure(figsize=(style.PAGE, height := 1.12 * rows + 0.9))
    margins = {
        "left": 0.09,
        "right": 0.99,
        "bottom": 0.62 / height,
        "top": 1 - 0.35 / height,
        "hspace": 0.45,
        "wspace": 0.42,
    }
    axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins).ravel()
    samples = plan.samples
    margin = (samples["date"].max() - samples["date"].min()) / 20 + pd.Timedelta(days=1)
    for ax, (name, trend) in zip(axes, trends.iterrows(), strict=False):
        ax.set_yscale("log", nonpositive="mask")
        _series(
            ax,
            samples[samples["sampler"] == name].sort_values("date"),
            trend,
            site.tracer(plan.tracer).threshold,
        )
        low, high = (ax.dataLim.minposy, ax.dataLim.y1) if ax.dataLim.y1 > 0 else (1, 1)
        room = max(np.sqrt(12 * low / high), 1.5)
        ax.set(
            xlim=(samples["date"].min() - margin, samples["date"].max() + margin),
            ylim=(low / room, high * room),
        )
        ax.yaxis.set(
            major_locator=LogLocator(subs=(1, 3) if high < 20 * low else (1,), numticks=6),
            minor_locator=NullLocator(),
            major_formatter="{x:g}",
        )
        by_date(ax, 4)
        ax.tick_params(labelsize=5.5, length=2, pad=1.5)
    for ax in axes[len(trends) :]:
        ax.set_visible(False)
    figure.supylabel(f"{plain(plan.tracer)} ({samples['unit'].iloc[0]})", fontsize=8, x=0.005)
    legend_below(figure, 3)
    return figure


def _map_panels(plans: list[Plan], columns: int = 1) -> tuple[Figure, list[list[Axes]]]:
    heights = [min(5.8 / columns * plan.shape, 4.2) + 0.75 for plan in plans]
    figure = Figure(figsize=(style.PAGE, sum(heights) + 0.45), layout="constrained")
    axes = figure.subplots(len(plans), columns, height_ratios=heights, squeeze=False)
    for plan, row in zip(plans, axes, strict=True):
        for ax in row:
            plan.frame(ax)
    return figure, axes.tolist()


def trend_map(plans: list[Plan], results: SiteResults) -> Figure:
    figure, axes = _map_panels(plans := plans[:_TRACERS])
    for plan, (ax,) in zip(plans, axes, strict=True):
        verdicts = results.trends[results.trends["tracer"] == plan.tracer].set_index("sampler")["verdict"]
        last, levels = plan.values[plan.index(plan.times[-1])], plan.levels[1::2]
        if np.nanmax(last) > levels[0]:
            ax.clabel(
                ax.contour(*plan.axes, last, levels, colors="#BBBBBB", linewidths=0.6), fmt="%g", fontsize=5.5
            )
        for verdict, (marker, edge, face) in _VERDICTS.items():
            if len(wells := plan.wells[verdicts[plan.wells.index] == verdict]):
                ax.plot(
                    wells["x"],
                    wells["y"],
                    marker,
                    mec=edge,
                    mfc=face,
                    ms=5 if len(plan.wells) < 150 else 2.5,
                    label=verdict,
                )
        ax.set_title(f"{plain(plan.tracer)}, over the contours of {plan.label(plan.times[-1])}")
    legend_below(figure, 5)
    for plan, (ax,) in zip(plans, axes, strict=True):
        plan.name_wells(ax)
    return figure


def exceedance(plans: list[Plan], site: Site) -> Figure | None:
    plans = [plan for plan in plans if site.tracer(plan.tracer).threshold and "exceedance" in plan.grid][
        :_TRACERS
    ]
    if not plans:
        return None
    figure, axes = _map_panels(plans, 2)
    for plan, pair in zip(plans, axes, strict=True):
        for ax, time in zip(pair, (plan.times[0], plan.times[-1]), strict=True):
            chance = plan.grid["exceedance"].sel(tracer=plan.tracer).values[plan.index(time)]
            shades = ["#F3F3F0", "#FDD9B5", "#FDAE6B", "#F1772D", "#B84A06"]
            image = ax.contourf(
                *plan.axes, chance.clip(1e-3, 0.999), [0, 0.05, 0.25, 0.75, 0.95, 1], colors=shades
            )
            ax.plot(plan.wells["x"], plan.wells["y"], ".", color=BLACK, ms=2.5)
            unit = plan.samples["unit"].iloc[0]
            ax.set_title(
                f"{plain(plan.tracer)} above {site.tracer(plan.tracer).threshold:g} {unit}\n{plan.label(time)}"
            )
    figure.colorbar(image, ax=figure.axes, location="bottom", shrink=0.45, aspect=30, label="Probability")
    return figure


def well_worth(plans: list[Plan], results: SiteResults) -> Figure | None:
    plans = [plan for plan in plans if plan.tracer in set(results.wells["tracer"])][:_TRACERS]
    if not plans:
        return None
    figure, axes = _map_panels(plans)
    for plan, (ax,) in zip(plans, axes, strict=True):
        gain = 100 * plan.grid["gain"].sel(tracer=plan.tracer).values
        image = ax.contourf(*plan.axes, gain, 6, cmap="Greens", alpha=0.6)
        figure.colorbar(image, cax=plan.beside(ax), label="Variance that a new well removes (%)")
        wells = results.wells[results.wells["tracer"] == plan.tracer]
        places = wells[["x", "y"]].to_numpy() - plan.origin
        spare = np.arange(len(wells)) < min(5, len(wells) // 4)
        ax.scatter(
            places[:, 0],
            places[:, 1],
            s=4 + 90 * wells["loss"] / wells["loss"].max(),
            c=np.where(spare, "white", BLACK),
            edgecolors=BLACK,
            linewidths=0.6,
        )
        best = [results.value(f"new_well_{axis}", plan.tracer) for axis in "xy"] - plan.origin
        ax.plot(*best, "*", color=RED, ms=11, label="best place for a new well")
        ax.plot([], [], "o", color=BLACK, label="well, by the loss without it")
        ax.plot([], [], "o", color=BLACK, mfc="white", label="least loss")
        ax.set_title(plain(plan.tracer))
    legend_below(figure, 3)
    figure.draw_without_rendering()
    for plan, (ax,) in zip(plans, axes, strict=True):
        wells = results.wells[results.wells["tracer"] == plan.tracer].head(60)
        name_points(ax, wells[["x", "y"]].to_numpy() - plan.origin, list(wells["sampler"]))
    return figure


def model_check(plans: list[Plan], results: SiteResults) -> Figure | None:
    plans = [plan for plan in plans if plan.tracer in set(results.wells["tracer"])][:_TRACERS]
    if not plans:
        return None
    figure, axes = style.panels(-(-len(plans) // 2), min(len(plans), 2), height=3.3)
    for plan, ax in zip(plans, axes, strict=False):
        own = plan.grid.sel(tracer=plan.tracer)
        known = own["predicted"].notnull().values
        last = known & (known[::-1].cumsum(axis=0)[::-1] == 1)
        seen, low, middle, high = (
            own[name].values / (plan.thickness or 1)
            for name in ("observed", "predicted_low", "predicted", "predicted_high")
        )
        ends = np.array([np.nanmin(seen) / 5, np.nanmax(seen) * 5])
        censored = own["censored"].values < 0
        low, middle, high = (each.clip(ends[0] * 1.2, ends[1] / 1.2) for each in (low, middle, high))
        ax.loglog(ends, ends, color=GREY, linewidth=0.6)
        ax.plot(
            seen[~censored],
            middle[~censored],
            ".",
            color=style.SKY,
            ms=2,
            label="earlier results",
            rasterized=True,
        )
        ax.vlines(seen[last], low[last], high[last], BLUE, linewidth=0.5)
        ax.plot(
            seen[last & ~censored], middle[last & ~censored], "o", color=BLUE, ms=3, label="each well's last"
        )
        ax.plot(
            seen[last & censored],
            middle[last & censored],
            "<",
            color=BLUE,
            mfc="white",
            ms=3.5,
            label="not detected, at its limit",
        )
        ax.set(
            xlabel=f"Measured ({plan.unit})",
            ylabel=f"Predicted from the other wells ({plan.unit})",
            xlim=ends,
            ylim=ends,
        )
        ax.set_title(
            f"{plain(plan.tracer[:20])}: {results.value('predictions_held', plan.tracer):.0%} held".replace(
                "%", " %"
            )
        )
    for ax in axes[len(plans) :]:
        ax.set_visible(False)
    legend_below(figure, 2 if len(plans) == 1 else 3)
    return figure
