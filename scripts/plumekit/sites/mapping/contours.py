"""The maps' contours as GeoJSON, in longitude and latitude as RFC 7946 asks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from contourpy import contour_generator

from plumekit.base.arrays import Array
from plumekit.sites.reading.projection import to_degrees
from plumekit.sites.settings import Site

_DECADES = 4
_CHANCES = (0.05, 0.5, 0.95)


def _layers(plume: xr.Dataset, site: Site) -> Iterator[tuple[str, float, str, Array]]:
    values = plume["depth_integral"].values
    unit = plume["unit"].item()
    settings = site.tracer(plume["tracer"].item())
    if site.thickness:
        quantity, values = "concentration", values / site.thickness + settings.background
    else:
        quantity, unit = "depth_integral", {"mg/L": "g/m2", "Bq/L": "kBq/m2"}[unit]
    if (top := np.nanmax(values)) > 0:
        levels = {10.0 ** (np.floor(np.log10(top)) - step) for step in range(_DECADES)}
        levels |= {settings.threshold} if settings.threshold and site.thickness else set()
        yield from ((quantity, float(level), unit, values) for level in sorted(levels))
    if "exceedance" in plume and settings.threshold:
        yield from (("exceedance", chance, "1", plume["exceedance"].values) for chance in _CHANCES)


def contours(grid: xr.Dataset, site: Site) -> dict[str, Any]:
    features: list[dict[str, Any]] = []
    lines: list[Array] = []
    for tracer, index in zip(*np.nonzero(grid["samplers"].notnull().values), strict=True):
        plume = grid.isel(tracer=tracer, round=index)
        date = pd.Timestamp(grid.attrs["start_date"]) + pd.Timedelta(days=float(plume["time"]))
        for quantity, level, unit, values in _layers(plume, site):
            if found := contour_generator(
                grid["x"].values, grid["y"].values, values, line_type="Separate"
            ).lines(level):
                properties = {
                    "tracer": plume["tracer"].item(),
                    "date": f"{date:%Y-%m-%d}",
                    "quantity": quantity,
                    "level": level,
                    "unit": unit,
                }
                features.append({"type": "Feature", "properties": properties, "geometry": len(found)})
                lines += found  # type: ignore[arg-type]
    if lines:
        x, y = np.concatenate(lines).T
        degrees = np.column_stack(to_degrees(x, y, grid["crs"].attrs["source"])).round(7)
        parts = iter(np.split(degrees, np.cumsum([len(line) for line in lines])))
        for feature in features:
            coordinates = [next(parts).tolist() for _ in range(feature["geometry"])]
            feature["geometry"] = {"type": "MultiLineString", "coordinates": coordinates}
    return {"type": "FeatureCollection", "features": features}
