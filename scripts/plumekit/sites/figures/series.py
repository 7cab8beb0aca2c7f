"""The figures that every site gets. Bars are 90 % intervals; open symbols mark a plume that is not enclosed."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from plumekit.output import style
from plumekit.output.style import BLACK, GREY, legend_below, panels, plain
from plumekit.sites.results import SiteResults
from plumekit.sites.settings import Site

COMPONENTS = {"ll": "Longitudinal", "tt": "Transverse", "lt": "Cross"}
_TRACERS_IN_LEGEND = 12


@dataclass(frozen=True)
class SiteFigures:
    results: SiteResults
    released: bool = True
    until: float | None = None

    @property
    def days(self) -> str:
        return style.DAYS if self.released else "Time since the first round (d)"

    def points(self, ax: Axes, x: str, y: str, label: str, x_label: str | None = None) -> bool:
        """Draw one column of the moments against another, or say that the data do not allow it."""
        rows = self.results.moments.dropna(subset=[x, y])
        if rows.empty:
            style.explain_absence(ax, f"{label}: not available for this site. Its notes say why.")
            return False
        looks = zip(cycle(style.COLOURS), cycle(style.MARKERS), rows.groupby("tracer"), strict=False)
        for index, (colour, marker, (tracer, own)) in enumerate(looks):
            if f"{y}_low" in own:
                ax.vlines(own[x], own[f"{y}_low"], own[f"{y}_high"], colour, linewidth=0.6, alpha=0.7)
            flags = own.filter(like="enclosed_").all(axis="columns")
            name = plain(tracer) if index < _TRACERS_IN_LEGEND else None
            ax.plot(own[x][flags], own[y][flags], marker, color=colour, label=name)
            ax.plot(own[x][~flags], own[y][~flags], marker, color=colour, markerfacecolor="white")
        ax.set(xlabel=x_label or self.days, ylabel=label)
        return True

    def curve(self, ax: Axes, name: str, label: str) -> None:
        """Solid over the calibration period, dotted beyond it."""
        if name in self.results.fit:
            times, values = self.results.fit["elapsed"].values, self.results.fit[name].values
            fitted = times <= (self.until or np.inf)
            ax.plot(times[fitted], values[fitted], color=BLACK, label=label)
            if not fitted.all():
                ax.plot(times[~fitted], values[~fitted], ":", color=BLACK, label="beyond the fitted period")

    def mass(self, injected: dict[str, float | None]) -> Figure:
        figure, (ax,) = panels(height=2.8)
        if self.points(ax, "time", "mass", "Mass in solution (kg)"):
            for tracer in self.results.moments["tracer"].unique():
                ax.axhline(self.results.value("mean_mass", tracer), color=GREY, linestyle="--", label="mean")
                if mass := injected.get(tracer):
                    ax.axhline(mass, color=BLACK, linewidth=0.8, label="injected")
            ax.set_ylim(bottom=min(0, self.results.moments["mass"].min()))
        return figure

    def recovery(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        if self.points(ax, "time", "recovery", "Mass in solution / injected mass"):
            ax.axhline(1, color=BLACK, linewidth=0.8)
            ax.set_ylim(bottom=0)
        return figure

    def trajectory(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        if self.points(ax, "x", "y", "Centre of mass, y (m)", "Centre of mass, x (m)"):
            if np.isfinite(direction := self.results.value("direction")):
                moments, heading = self.results.moments, np.exp(1j * np.radians(direction))
                along = moments["displacement"] - moments["displacement"].mean()
                ends = (
                    moments["x"].mean()
                    + 1j * moments["y"].mean()
                    + np.array([along.min(), along.max()]) * heading
                )
                ax.plot(ends.real, ends.imag, color=BLACK, zorder=1, label=f"trajectory, {direction:.1f}°")
            ax.set_aspect("equal", adjustable="datalim")
            ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            ax.xaxis.set_major_locator(MaxNLocator(4))
        return figure

    def sinking(self) -> Figure:
        figure, (left, right) = panels(columns=2, height=2.7)
        self.points(left, "displacement", "z", "Centre of mass, z (m)", "Displacement (m)")
        self.points(right, "time", "z", "Centre of mass, z (m)")
        return figure

    def displacement(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        if self.points(ax, "time", "displacement", "Displacement (m)"):
            self.curve(ax, "linear_displacement", f"{self.results.value('velocity'):.3g} m/d")
        return figure

    def principal_axis(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        if self.points(ax, "time", "principal_axis", "Long axis, from +x towards +y (°)"):
            ax.axhline(self.results.value("direction"), color=BLACK, label="trajectory")
        return figure

    def covariances(self) -> Figure:
        figure, axes = panels(columns=3, height=2.6)
        for ax, (suffix, word) in zip(axes, COMPONENTS.items(), strict=True):
            label = "Covariance (m²)" if suffix == "lt" else f"{word} variance (m²)"
            if self.points(ax, "time", f"cov_{suffix}", label):
                self.curve(ax, f"linear_cov_{suffix}", "constant dispersivity A")
                if np.isfinite(dispersivity := self.results.value(f"dispersivity_{suffix}")):
                    ax.set_title(f"A = {dispersivity:.3g} m")
        return figure

    def dispersivities(self) -> Figure:
        figure, axes = panels(columns=2, height=2.7)
        for ax, suffix in zip(axes, COMPONENTS, strict=False):
            label = f"{COMPONENTS[suffix]} dispersivity (m)"
            values = self.results.moments.groupby("time")[f"sequential_{suffix}"].first().dropna()
            if values.empty:
                style.explain_absence(ax, f"{label}: not available for this site. Its notes say why.")
                continue
            ax.plot(values.index, values, "o", label="from the first round to each, tracer mean")
            ax.axhline(self.results.value(f"dispersivity_{suffix}"), color=BLACK, label="linear fit")
            ax.set(xlabel=self.days, ylabel=label, ylim=(None if values.min() < 0 else 0, None))
        return figure

    def calibration(self) -> Figure:
        figure, axes = panels(columns=2, height=2.8)
        value = self.results.value
        label = f"Dagan fit: σ² = {value('log_variance'):.3g}, l = {value('integral_scale'):.3g} m"
        for ax, suffix in zip(axes, COMPONENTS, strict=False):
            if self.points(ax, "time", f"cov_{suffix}", f"{COMPONENTS[suffix]} variance (m²)"):
                self.curve(ax, f"dagan_cov_{suffix}", label)
                ax.set_ylim(bottom=0)
        return figure

    def joint_region(self) -> Figure:
        figure, (ax,) = panels(height=3.0)
        fit, value = self.results.fit, self.results.value
        if "confidence" not in fit:
            style.explain_absence(ax, "No Dagan calibration for this site. Its notes say why.")
            return figure
        shades = {0.5: "#6BAED6", 0.9: "#D2E5F4"}
        axes = fit["log_variance"], fit["integral_scale"]
        ax.contourf(*axes, fit["confidence"].T, levels=[-1, *shades], colors=list(shades.values()))
        for level, shade in shades.items():
            ax.fill([], [], shade, label=f"{level * 100:.0f} % region")
        ax.plot(
            value("log_variance"), value("integral_scale"), "+", color=BLACK, markersize=7, label="best fit"
        )
        ax.set(xscale="log", yscale="log", xlabel="Variance of ln K, σ²", ylabel="Integral scale, l (m)")
        for axis, values in zip((ax.xaxis, ax.yaxis), axes, strict=True):
            span = float(values.max() / values.min())
            axis.set_major_locator(
                MaxNLocator(4) if span < 4 else LogLocator(subs=(1, 2, 5) if span < 100 else (1,))
            )
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
        return figure


def finished(figure: Figure) -> Figure:
    legend_below(figure, 2 if len(figure.axes) == 1 else 3)
    return figure


def site_figures(results: SiteResults, site: Site) -> Iterator[tuple[str, Figure]]:
    released = site.injection_date is not None or results.moments["time"].min() > 0
    draw = SiteFigures(results, released, site.calibration.until)
    yield "mass", finished(draw.mass({name: tracer.injected_mass for name, tracer in site.tracers.items()}))
    for method in (
        *(draw.recovery, draw.trajectory, draw.sinking, draw.displacement, draw.principal_axis),
        *(draw.covariances, draw.dispersivities, draw.calibration, draw.joint_region),
    ):
        yield method.__name__, finished(method())
