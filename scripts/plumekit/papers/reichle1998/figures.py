"""Figures 1 to 4 of Reichle et al. (1998), and two more: the theory's limits, and breakthrough."""

import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from plumekit.output import style
from plumekit.output.style import BLACK, BLUE, GREEN, GREY, RED, SKY, legend_below, panels
from plumekit.papers.sources import Sources, curve

_SCALED_TIME = r"Time, $\alpha_\mathrm{eff}\,t$"
_METHODS = {
    "second_order": ("heterogeneous, second order", BLUE, "-"),
    "dual_porosity": ("dual porosity", RED, "--"),
    "triple_porosity": ("triple porosity", GREEN, "-."),
}


def _transport(study: xr.Dataset) -> Figure:
    figure, axes = panels(columns=3, height=2.6)
    labels = {
        "velocity": "Effective velocity (m/d)",
        "dispersivity": "Dispersivity (m)",
        "variance": "Variance (m²)",
    }
    study = study.sel(time=study["time"] * study["effective_rate"] <= 12)
    scaled = study["time"] * study["effective_rate"]
    for ax, (quantity, label) in zip(axes, labels.items(), strict=True):
        for method, (name, colour, dashes) in _METHODS.items():
            ax.plot(scaled, curve(study, method, quantity), color=colour, linestyle=dashes, label=name)
        values, errors = (curve(study, "monte_carlo", quantity, name)[4::10] for name in ("value", "stderr"))
        ax.errorbar(scaled[4::10], values, errors, fmt="o", color=BLACK, markersize=2, label="Monte Carlo")
        ax.set(xlabel=_SCALED_TIME, ylabel=label, xlim=(0, 12))
    legend_below(figure)
    return figure


def _skewness(study: xr.Dataset) -> Figure:
    figure, axes = panels(columns=2, height=2.7, sharey=True)
    looks = {
        "first_order": ("heterogeneous, first order", BLUE, "-"),
        "dual_first_order": ("dual porosity, first order", RED, "--"),
        "dual_porosity": ("dual porosity, exact", GREY, ":"),
    }
    for ax, correlation in zip(axes, (1, -1), strict=True):
        point = study.sel(correlation=correlation)
        for method, (name, colour, dashes) in looks.items():
            scaled = point["time"] * point["effective_rate"]
            ax.semilogx(scaled, curve(point, method, "skewness"), color=colour, linestyle=dashes, label=name)
        ax.set(xlabel=_SCALED_TIME, title=f"ρ = {correlation:+d}".replace("-", "−"))
    axes[0].set_ylabel("Skewness")
    legend_below(figure)
    return figure


def _schematic(study: xr.Dataset) -> Figure:
    figure, axes = panels(columns=3, height=1.9)
    fitted = [
        (
            f"α{i} = {float(study[f'triple_rate_{n}']):.2g}/d",
            f"φ{i} = {float(study[f'triple_capacity_{n}']):.2g}",
            float(study[f"triple_capacity_{n}"] / study["effective_capacity"]),
        )
        for n, i in ((1, "₁"), (2, "₂"))
    ]
    models = {
        "Heterogeneous": [("α(x)", "φ(x)", 1.0)],
        "Dual porosity": [
            (
                f"α = {float(study['effective_rate']):.2g}/d",
                f"φ = {float(study['effective_capacity']):.2g}",
                1.0,
            )
        ],
        "Triple porosity": fitted,
    }
    for ax, (title, zones) in zip(axes, models.items(), strict=True):
        ax.add_patch(Rectangle((0, 0.72), 1, 0.25, color=SKY, alpha=0.5, linewidth=0))
        ax.annotate("mobile water", (0.9, 0.845), (0.1, 0.845), va="center", arrowprops={"arrowstyle": "->"})
        for index, (rate, capacity, share) in enumerate(zones):
            left, width = index / len(zones), 1 / len(zones) - 0.04 * (len(zones) - 1)
            depths = [0.3, 0.2, 0.42, 0.27, 0.36, 0.18] if title == "Heterogeneous" else [0.1 + 0.22 * share]
            for k, depth in enumerate(depths):
                corner = (left + k * width / len(depths), 0.45 - depth)
                ax.add_patch(Rectangle(corner, width / len(depths), depth, color="#DDCCAA", linewidth=0))
            ax.annotate("", (left + 0.05, 0.45), (left + 0.05, 0.72), arrowprops={"arrowstyle": "<->"})
            ax.text(left + 0.09, 0.585, rate, va="center", fontsize=6.5)
            ax.text(left + width / 2, 0.38, capacity, ha="center", va="center", fontsize=7)
        ax.set(xlim=(0, 1), ylim=(0, 1), title=title)
        ax.set_axis_off()
    return figure


def _limits(study: xr.Dataset) -> Figure:
    figure, axes = panels(columns=study.sizes["capacity_cv2"], height=2.8, sharey=True)
    for ax, capacity_cv2 in zip(axes, study["capacity_cv2"].values, strict=True):
        ax.axhspan(-10, 10, color=GREY, alpha=0.15, linewidth=0)
        for rate_cv2, marker in zip(study["rate_cv2"].values, style.MARKERS, strict=False):
            point = study.sel(capacity_cv2=capacity_cv2, rate_cv2=rate_cv2).isel(time=-1)
            ratio = curve(point, "second_order", "variance") / curve(point, "monte_carlo", "variance")
            error = (
                abs(ratio)
                * curve(point, "monte_carlo", "variance", "stderr")
                / curve(point, "monte_carlo", "variance")
            )
            ax.errorbar(
                point["capacity"],
                100 * (ratio - 1),
                100 * error,
                marker=marker,
                label=f"CV² of the rate = {rate_cv2:g}",
            )
        ax.set(xlabel="Capacity, φ", title=f"CV² of the capacity = {capacity_cv2:g}")
    axes[0].set_ylabel(f"Error of the second-order\nvariance on day {float(study['time'][-1]):g} (%)")
    legend_below(figure)
    return figure


def _breakthrough(study: xr.Dataset) -> Figure:
    figure, (left, right) = panels(columns=2, height=2.7)
    for method in ("dual_porosity", "triple_porosity"):
        name, colour, dashes = _METHODS[method]
        profile = study[f"{method}_concentration"].sel(time=300, method="nearest")
        arrival = study[f"{method}_breakthrough"].sel(position=20, method="nearest")
        left.semilogy(study["position"], profile, color=colour, linestyle=dashes, label=name)
        right.semilogy(study["time"], arrival, color=colour, linestyle=dashes)
    left.set(
        xlabel="Distance (m)",
        ylabel="Mobile concentration (1/m)",
        ylim=(1e-4, 0.3),
        title=f"Day {float(profile['time']):g}",
    )
    right.set(
        xlabel=style.DAYS,
        ylabel="Arrival rate (1/d)",
        ylim=(1e-6, 0.03),
        title=f"At {float(arrival['position']):g} m",
    )
    legend_below(figure)
    return figure


def figures(sources: Sources) -> dict[int, Figure]:
    transport = sources.study("reichle_transport")
    return {
        1: _transport(transport.sel(correlation=1)),
        2: _transport(transport.sel(correlation=-1)),
        3: _skewness(sources.study("reichle_skewness")),
        4: _schematic(transport.sel(correlation=1)),
        5: _limits(sources.study("reichle_limits")),
        6: _breakthrough(sources.study("reichle_breakthrough")),
    }
