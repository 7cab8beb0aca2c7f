"""The figures that every site gets. Bars are 90 % intervals; open symbols mark a plume that is not enclosed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from plumekit.output import style
from plumekit.output.style import BLACK, GREY, from_zero, legend_below, panels, plain
from plumekit.sites.figures import aquifer
from plumekit.sites.figures.network import by_date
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

    def has(self, *columns: str) -> bool:
        return not self.results.moments.dropna(subset=list(columns)).empty

    def points(
        self, ax: Axes, x: str, y: str, label: str, x_label: str | None = None, only: pd.Index | None = None
    ) -> None:
        """Draw one column of the moments against another."""
        rows = self.results.moments.dropna(subset=[x, y])
        looks = zip(cycle(style.COLOURS), cycle(style.MARKERS), rows.groupby("tracer"), strict=False)
        for index, (colour, marker, (tracer, own)) in enumerate(looks):
            if only is not None and own.index[0] not in only:
                continue
            if x == "time" and not self.released and own["date"].notna().all():
                own, x_label = own.assign(time=own["date"]), "Date"
                by_date(ax)
            unsupported, own = own[~own["supported"]], own[own["supported"]]
            if len(unsupported):
                ax.plot(unsupported[x], unsupported[y], "x", color=GREY, label="too poorly known")
            if f"{y}_low" in own and len(own):
                ax.vlines(own[x], own[f"{y}_low"], own[f"{y}_high"], colour, linewidth=0.6, alpha=0.7)
            flags = own.filter(like="enclosed_").all(axis="columns")
            name = plain(tracer) if index < _TRACERS_IN_LEGEND else None
            ax.plot(own[x][flags], own[y][flags], marker, color=colour, label=name)
            ax.plot(own[x][~flags], own[y][~flags], marker, color=colour, markerfacecolor="white")
            if not flags.all():
                ax.plot([], [], "o", color=GREY, markerfacecolor="white", label="plume not enclosed")
        ax.set(xlabel=x_label or self.days, ylabel=label)

    def curve(self, ax: Axes, name: str, label: str) -> None:
        """Solid over the calibration period, dotted beyond it."""
        if name in self.results.fit:
            times, values = self.results.fit["elapsed"].values, self.results.fit[name].values
            fitted = times <= (self.until or np.inf)
            first = self.results.moments.iloc[0]
            if not self.released and pd.notna(first["date"]):
                times = (first["date"] + pd.to_timedelta(times - first["time"], "D")).to_numpy()
            ax.plot(times[fitted], values[fitted], color=BLACK, label=label)
            if not fitted.all():
                ax.plot(times[~fitted], values[~fitted], ":", color=BLACK, label="beyond the fitted period")

    def mass(self, injected: dict[str, float | None]) -> Figure:
        by_unit = list(self.results.moments.groupby("mass_unit"))
        figure, axes = panels(columns=len(by_unit), height=2.8)
        for ax, (unit, rows) in zip(axes, by_unit, strict=True):
            label = f"{'Mass' if unit == 'kg' else 'Activity'} in solution ({unit})"
            self.points(ax, "time", "mass", label, only=rows.index)
            for tracer in rows["tracer"].unique():
                if np.isnan(self.results.value("mass_trend", tracer)):
                    ax.axhline(
                        self.results.value("mean_mass", tracer), color=GREY, linestyle="--", label="mean"
                    )
                if mass := injected.get(tracer):
                    ax.axhline(mass, color=BLACK, linewidth=0.8, label="injected")
            from_zero(ax)
        return figure

    def area(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        self.points(ax, "time", "area", "Area above the threshold (m²)")
        from_zero(ax)
        return figure

    def recovery(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        moments = self.results.moments
        ends = {
            f"recovery_{end}": moments[f"mass_{end}"] * moments["recovery"] / moments["mass"]
            for end in ("low", "high")
        }
        with_bars = replace(self, results=replace(self.results, moments=moments.assign(**ends)))
        with_bars.points(ax, "time", "recovery", "Mass in solution / injected mass")
        ax.axhline(1, color=BLACK, linewidth=0.8)
        from_zero(ax)
        return figure

    def trajectory(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        self.points(ax, "x", "y", "Centre of mass, y (m)", "Centre of mass, x (m)")
        if np.isfinite(direction := self.results.value("direction")):
            moments, heading = self.results.moments, np.exp(1j * np.radians(direction))
            along = moments["displacement"] - moments["displacement"].mean()
            ends = (
                moments["x"].mean()
                + 1j * moments["y"].mean()
                + np.array([along.min(), along.max()]) * heading
            )
            ax.plot(
                ends.real,
                ends.imag,
                color=BLACK,
                zorder=1,
                label=f"trajectory, {direction:z.1f}°".replace("-", "−"),
            )
        ax.set_aspect("equal", adjustable="datalim")
        ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_locator(MaxNLocator(4))
        return figure

    def sinking(self) -> Figure:
        figure, axes = panels(columns=1 + self.has("displacement", "z"), height=2.7)
        self.points(axes[-1], "time", "z", "Centre of mass, z (m)")
        if len(axes) > 1:
            self.points(axes[0], "displacement", "z", "Centre of mass, z (m)", "Displacement (m)")
        return figure

    def displacement(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        self.points(ax, "time", "displacement", "Displacement (m)")
        self.curve(ax, "linear_displacement", f"{self.results.value('velocity'):.3g} m/d")
        return figure

    def principal_axis(self) -> Figure:
        figure, (ax,) = panels(height=2.8)
        self.points(ax, "time", "principal_axis", "Long axis, from +x towards +y (°)")
        ax.axhline(self.results.value("direction"), color=BLACK, label="trajectory")
        return figure

    def components(self, prefix: str, count: int) -> list[str]:
        return [suffix for suffix in list(COMPONENTS)[:count] if self.has(f"{prefix}_{suffix}")]

    def covariances(self) -> Figure:
        """In field axes, if there is no trajectory to turn them to."""
        suffixes = self.components("cov", 3) or [
            axes for axes in ("xx", "yy", "xy") if self.has(f"cov_{axes}")
        ]
        figure, axes = panels(columns=len(suffixes), height=2.6)
        for ax, suffix in zip(axes, suffixes, strict=True):
            word = f"{COMPONENTS[suffix]} variance" if suffix in COMPONENTS else f"Variance along {suffix[0]}"
            self.points(
                ax, "time", f"cov_{suffix}", "Covariance (m²)" if suffix[0] != suffix[1] else f"{word} (m²)"
            )
            self.curve(ax, f"linear_cov_{suffix}", "constant dispersivity A")
            if np.isfinite(dispersivity := self.results.value(f"dispersivity_{suffix}")):
                ax.set_title(f"A = {dispersivity:.3g} m".replace("-", "−"))
        return figure

    def dispersivities(self) -> Figure:
        suffixes = self.components("sequential", 2)
        figure, axes = panels(columns=len(suffixes), height=2.7)
        for ax, suffix in zip(axes, suffixes, strict=True):
            values = self.results.moments.groupby("time")[f"sequential_{suffix}"].first().dropna()
            ax.plot(values.index, values, "o", label="from the first round to each, tracer mean")
            ax.axhline(self.results.value(f"dispersivity_{suffix}"), color=BLACK, label="linear fit")
            ax.set(xlabel=self.days, ylabel=f"{COMPONENTS[suffix]} dispersivity (m)")
            from_zero(ax)
        return figure

    def calibration(self) -> Figure:
        figure, axes = panels(columns=2, height=2.8)
        value = self.results.value
        label = f"Dagan fit: σ² = {value('log_variance'):.3g}, l = {value('integral_scale'):.3g} m"
        for ax, suffix in zip(axes, COMPONENTS, strict=False):
            self.points(ax, "time", f"cov_{suffix}", f"{COMPONENTS[suffix]} variance (m²)")
            self.curve(ax, f"dagan_cov_{suffix}", label)
            from_zero(ax)
        return figure

    def joint_region(self) -> Figure:
        figure, (ax,) = panels(height=3.0)
        fit, value = self.results.fit, self.results.value
        aquifer.regions(
            ax, fit["log_variance"].values, fit["integral_scale"].values, fit["confidence"].values
        )
        ax.plot(
            value("log_variance"), value("integral_scale"), "+", color=BLACK, markersize=7, label="best fit"
        )
        return figure


def finished(figure: Figure) -> Figure:
    legend_below(figure, 2 if len(figure.axes) == 1 else 3)
    return figure


def site_figures(results: SiteResults, site: Site) -> Iterator[tuple[str, Figure | None]]:
    """None for one that the data do not allow."""
    released = site.injection_date is not None or results.moments["time"].min() > 0
    draw = SiteFigures(results, released, site.calibration.until)
    injected = {name: tracer.injected_mass for name, tracer in site.tracers.items()}
    yield "aquifer", aquifer.aquifer(results) if "outlook" in results.fit else None
    yield "forecast", aquifer.forecast(results) if len(results.forecast) else None
    yield "variograms", aquifer.variograms(results) if results.fit.sizes.get("lag_class") else None
    yield "reactions", aquifer.reactions(results) if len(results.reactions) else None
    yield "mass", finished(draw.mass(injected)) if draw.has("mass") else None
    allowed = {
        draw.area: "area" in results.moments,
        draw.recovery: draw.has("recovery"),
        draw.trajectory: draw.has("x", "y"),
        draw.displacement: draw.has("displacement"),
        draw.sinking: draw.has("z"),
        draw.covariances: any(draw.has(f"cov_{axes}") for axes in ("ll", "tt", "xx", "yy")),
        draw.dispersivities: bool(draw.components("sequential", 2)),
        draw.calibration: "confidence" in results.fit,
        draw.joint_region: "confidence" in results.fit,
        draw.principal_axis: draw.has("principal_axis"),
    }
    for method, is_allowed in allowed.items():
        yield method.__name__, finished(method()) if is_allowed else None
