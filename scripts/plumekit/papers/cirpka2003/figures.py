"""Figures 1 to 3 of Cirpka & Attinger (2003), and Borden's variances against its theory."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from plumekit.output.style import BLACK, BLUE, DAYS, GREEN, GREY, RED, SKY, legend_below, panels
from plumekit.papers.cirpka2003 import table1_figures
from plumekit.papers.cirpka2003.claims import explained_shares
from plumekit.papers.sources import Sources, curve, parameters
from plumekit.sites.results import SiteResults


def _schematic() -> Figure:
    figure, (ax,) = panels(height=1.7)
    covariance = 0.01 * np.eye(2)
    for leg in range(5):
        centre = (1.6 * leg, 1.1 * (leg % 2))
        variances, axes = np.linalg.eigh(covariance)
        heading = np.degrees(np.arctan2(axes[1, 1], axes[0, 1]))
        ax.add_patch(
            Ellipse(centre, *3 * np.sqrt(variances[::-1]), angle=heading, color=SKY, alpha=0.6, linewidth=0)
        )
        step = np.array([1.6, 1.1 * (-1) ** leg])
        if leg < 4:
            ax.annotate(
                "",
                tuple(centre + step),
                centre,
                arrowprops={"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0},
            )
        covariance = covariance + 0.03 * np.outer(step, step)
    ax.annotate(
        "mean flow",
        (3.2, -1.1),
        (0, -1.1),
        va="center",
        color=GREY,
        arrowprops={"arrowstyle": "->", "color": GREY},
    )
    ax.set(xlim=(-0.4, 7.5), ylim=(-1.4, 1.9), aspect="equal")
    ax.set_axis_off()
    return figure


def _limits(study: xr.Dataset) -> Figure:
    figure, (ax,) = panels(height=3.0)
    omega = 1 / study["gradient_period"]
    unit = parameters(study)["gradient_amplitude"] ** 2
    ax.plot(omega, study["closed_form_limit_22"] / unit, color=BLUE, label="closed form (41)")
    ax.plot(omega, study["fitted_limit_22"] / unit, "--", color=RED, label="its empirical fit (44)")
    ax.plot(omega, study["limit_22"] / unit, "o", color=BLACK, markersize=2, label="numerical integral (31)")
    ax.plot(
        omega, study["phase_average_limit_22"] / unit, ":", color=GREEN, label="true average over phases (52)"
    )
    ax.set(
        xlabel=r"Frequency, $\omega^* = \lambda/(vT)$",
        ylabel=r"$D_{22}^\infty\,/\,(v \lambda \sigma^2 J^{*2})$",
        xlim=(0, None),
        ylim=(0, None),
    )
    legend_below(figure, 2)
    return figure


def _contributions(study: xr.Dataset) -> Figure:
    figure, (ax,) = panels(height=2.9)
    parts = {
        "macro_steady_22": ("steady", BLUE, "-"),
        "temporal_22": ("temporal", RED, "--"),
        "macro_mixed_22": ("mixed", GREEN, "-."),
    }
    ax.axhline(0, color=GREY, linewidth=0.5)
    for quantity, (label, colour, dashes) in parts.items():
        ax.plot(
            study["time"], curve(study, "first_order", quantity), color=colour, linestyle=dashes, label=label
        )
    for quantity in ("macro_steady_22", "macro_mixed_22"):
        ax.plot(
            study["time"][4::10],
            curve(study, "closed_form", quantity)[4::10],
            "o",
            color=BLACK,
            markersize=1.5,
            label="closed forms (45), (47)",
        )
    ax.set(xlabel=DAYS, ylabel=r"Part of $D_{22}^*$ (m²/d)", xlim=(0, None))
    legend_below(figure, 2)
    return figure


def _borden(borden: SiteResults, predictions: dict[str, xr.Dataset]) -> Figure:
    figure, axes = panels(len(predictions), 2, height=2.5, sharex=True)
    measured = borden.moments
    for row, (title, study) in enumerate(predictions.items()):
        for ax, entry, name, label in zip(
            axes[2 * row :], ("11", "22"), ("cov_ll", "cov_tt"), ("along", "across"), strict=False
        ):
            start = measured.groupby("time")[name].mean().iloc[0]
            for amplitude, flow, colour, width in zip(
                study["gradient_amplitude"][::-1],
                ("transient", "steady"),
                (RED, BLUE),
                (1.8, 0.8),
                strict=True,
            ):
                low, high = (
                    start
                    + curve(study, "first_order", f"{kind}_variance_{entry}", gradient_amplitude=amplitude)
                    for kind in ("effective", "macro")
                )
                ax.fill_between(study["time"], low, high, color=colour, alpha=0.2, linewidth=0)
                ax.plot(study["time"], high, color=colour, linewidth=width, label=f"{flow} flow, ensemble")
                ax.plot(
                    study["time"], low, "--", color=colour, linewidth=width, label=f"{flow} flow, effective"
                )
            ax.plot(measured["time"], measured[name], "o", color=BLACK, markersize=2.5, label="measured")
            ax.set(ylabel=f"Variance {label} the path (m²)", ylim=(0, None), xlim=(0, 1060))
            ax.set_title(title, loc="right", fontsize=7)
        shares = "Of the growth to day 647, steady flow gives {:.0%}\nand transient flow adds {:.0%}".format(
            *explained_shares(study, borden)
        )
        axes[2 * row + 1].text(0.03, 0.8, shares, transform=axes[2 * row + 1].transAxes, fontsize=7)
    for ax in axes[-2:]:
        ax.set_xlabel(DAYS)
    legend_below(figure, 3)
    return figure


def figures(sources: Sources) -> dict[int, Figure]:
    predictions = {
        "Statistics of Cirpka & Attinger, Table 1": sources.study("cirpka_infinite"),
        "Statistics of Freyberg, Table 2": sources.study("borden_prediction"),
    }
    return table1_figures.figures(sources) | {
        1: _schematic(),
        2: _limits(sources.study("cirpka_limits")),
        3: _contributions(sources.study("cirpka_gaussian")),
        10: _borden(sources.site("borden"), predictions),
    }
