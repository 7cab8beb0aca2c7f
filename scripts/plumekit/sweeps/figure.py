"""A figure for any study: its main quantities over time, by swept value and by method."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from plumekit.base.arrays import Array
from plumekit.output import style
from plumekit.output.style import plain, with_unit

_MAX_LINES = 12
_MAX_COLUMNS = 3
_AXES = {"1": "along", "11": "along", "22": "across", "33": "vertical", "xx": "along x", "yy": "along y"}
_WORDS = {
    "macro": "macrodispersion",
    "effective": "effective dispersion",
    "macro_variance": "ensemble variance",
    "cov": "variance",
    "error_cov": "error of the variance",
    "error_mass": "error of the mass",
    "error_x": "error of the centre",
}


def setting_in_words(coordinate: xr.DataArray) -> str:
    value, unit = coordinate.item(), coordinate.attrs.get("units", "1")
    text = f"{value:.4g}" if isinstance(value, float) else str(value)[:30]
    return plain(f"{coordinate.name} = {text}" + ("" if unit == "1" else f" {unit}"))


def _in_words(quantity: str) -> str:
    name, _, axes = quantity.rpartition("_")
    text = f"{_WORDS.get(name, name)}, {_AXES[axes]}" if axes in _AXES else _WORDS.get(quantity, quantity)
    return text.replace("_", " ").capitalize()


def _spans_decades(values: Array) -> bool:
    return bool(values.dtype.kind in "fi" and values.min() > 0 and np.median(values) < values.max() / 5)


def _draw_line(ax: Axes, line: xr.Dataset, x: str, colour: Any, look: int) -> None:
    shown = np.isfinite(line["value"].values)
    at, values, errors = (line[name].values[shown] for name in (x, "value", "stderr"))
    if at.dtype.kind not in "fi":
        at = np.array([plain(text) for text in at])
    marker = style.MARKERS[look % 7] if len(at) <= 12 else None
    ax.plot(at, values, color=colour, linestyle=style.DASHES[look % 7], marker=marker, markersize=2.5)
    if np.isfinite(errors).any():
        ax.fill_between(at, values - errors, values + errors, color=colour, alpha=0.2, linewidth=0)


def _colours(figure: Figure, axes: list[Axes], values: xr.DataArray) -> dict[int, Any]:
    """A colour for each swept value that is drawn, with its legend entry or colour bar."""
    if len(values) <= len(style.COLOURS) or values.dtype.kind not in "fi":
        colours = dict(zip(style.evenly(len(values), len(style.COLOURS)), style.COLOURS, strict=False))
        for index, colour in colours.items():
            axes[0].plot([], [], color=colour, label=setting_in_words(values[index]))
        return colours
    scale = (LogNorm if _spans_decades(values.values) else Normalize)(
        values.values.min(), values.values.max()
    )
    label = with_unit(str(values.name), values.attrs["units"])
    figure.colorbar(ScalarMappable(scale, "viridis"), ax=axes, label=label, shrink=0.6, aspect=30)
    return {i: colormaps["viridis"](scale(values.values[i])) for i in style.evenly(len(values), _MAX_LINES)}


def study_figure(dataset: xr.Dataset, headline: Sequence[str]) -> Figure:
    """The longest sweep sets the colour and the next the columns; any further stand at their middle value."""
    keys = sorted(map(str, dataset["value"].dims[:-3]), key=lambda key: -dataset.sizes[key])
    x = keys.pop(0) if keys and dataset.sizes["time"] == 1 else "time"
    quantities = [name for name in headline if name in dataset["quantity"]]
    data = dataset[["value", "stderr"]].sel(quantity=quantities)
    held = {key: dataset.sizes[key] // 2 for key in keys[2:]} | ({} if x == "time" else {"time": 0})
    data = data.isel(held)
    methods = [name for name in data["method"].values if data["value"].sel({"method": name}).notnull().any()]
    columns = (
        [data.isel({keys[1]: i}) for i in style.evenly(data.sizes[keys[1]], _MAX_COLUMNS)]
        if keys[1:]
        else [data]
    )

    shape = (len(quantities), len(columns)) if len(columns) > 1 else (-(-len(quantities) // 2), 2)
    figure, axes = style.panels(*shape, height=2.0 if len(columns) > 1 else 2.6)
    colours = _colours(figure, axes, data[keys[0]]) if keys else {}
    cells = [(column, quantity) for quantity in quantities for column in columns]
    for ax, (column, quantity) in zip(axes, cells, strict=False):
        for look, method in enumerate(methods):
            lines = column.sel({"quantity": quantity, "method": method})
            for index, colour in (colours or {0: style.COLOURS[look % 7]}).items():
                _draw_line(ax, lines.isel({keys[0]: index}) if keys else lines, x, colour, look)
        ax.set_ylabel(with_unit(_in_words(quantity), column["unit"].sel(quantity=quantity).item()))
        ax.set_xlabel(style.DAYS if x == "time" else with_unit(x, data[x].attrs["units"]))
        ax.set_title(setting_in_words(column[keys[1]]) if keys[1:] else "", fontsize=7)
        if _spans_decades(data[x].values):
            ax.set_xscale("log")
    for ax in axes[len(cells) :]:
        ax.set_visible(False)
    for look, method in enumerate(methods):
        colour = style.GREY if keys else style.COLOURS[look % 7]
        axes[0].plot([], [], color=colour, linestyle=style.DASHES[look % 7], label=method.replace("_", " "))
    style.legend_below(figure)
    if held:
        figure.suptitle("At " + ", ".join(setting_in_words(data[key]) for key in held), fontsize=8)
    return figure
