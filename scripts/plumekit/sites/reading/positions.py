"""Where each sample was taken: from its own row, or from a second table of locations."""

import numpy as np
import pandas as pd

from plumekit.base.errors import InputError, shown
from plumekit.sites.settings import Site
from plumekit.tables.headers import name_key
from plumekit.tables.table import Table

LENGTHS = (
    *("x", "y", "z", "depth", "ground", "screen_top", "screen_bottom"),
    *("top_depth", "bottom_depth", "top_elevation", "bottom_elevation"),
)
COLUMNS = ("sampler", "port", "length_unit", *LENGTHS)


def _lengths(table: Table, site: Site) -> pd.DataFrame:
    stated = table.text("length_unit")
    distinct = {name_key(unit): unit for unit in stated if unit}
    # A unit stated on one row only, as is common, holds for the whole table.
    fallback = distinct.popitem()[1] if len(distinct) == 1 else site.length_unit
    row_units = [unit or fallback for unit in stated]
    return pd.DataFrame({name: table.numbers(name, "m", row_units) for name in LENGTHS if name in table})


def _keys(table: Table, by_port: bool) -> list[tuple[str, str]]:
    pairs = zip(table.text("sampler"), table.text("port"), strict=True)
    return [(name_key(sampler), name_key(port) if by_port else "") for sampler, port in pairs]


def _looked_up(samples: Table, locations: Table, site: Site) -> pd.DataFrame:
    for table in (samples, locations):
        if "sampler" not in table:
            raise table.missing("sampler")
    by_port = "port" in samples and "port" in locations
    lengths = _lengths(locations, site)
    values = lengths.to_numpy()
    first: dict[tuple[str, str], int] = {}
    for index, key in enumerate(_keys(locations, by_port)):
        if not np.array_equal(values[first.setdefault(key, index)], values[index], equal_nan=True):
            raise locations.fault(
                index,
                "sampler",
                f"{shown(locations.text('sampler')[index])} has another position in row "
                f"{locations.rows[first[key]]}. Keep one, or give both tables a `port` column.",
            )
    return lengths.reindex([first.get(key, -1) for key in _keys(samples, by_port)]).reset_index(drop=True)


def _vertical(lengths: pd.DataFrame, table: Table) -> tuple[pd.Series, pd.Series]:
    """Elevation (z points up) and screen length."""
    given = lengths.reindex(columns=LENGTHS)
    # Beside a depth or a screen, an elevation that never changes along a sampler is the ground's.
    below_ground = given[["depth", "top_depth", "screen_top"]].bfill(axis=1).iloc[:, 0]
    levels = given.assign(below=below_ground).groupby(["x", "y"])[["z", "below"]].nunique().max()
    if levels["z"] == 1 and levels["below"] > 1 and "ground" not in lengths:
        given["ground"], given["z"] = given["z"], np.nan
        table.notes.append(
            f"{table.source}: the elevation is one per sampler, so it was read as the ground's."
        )
    ground = given["ground"] if given["ground"].notna().any() else 0.0
    if (given["depth"] < 0).any() and not (given["depth"] > 0).any():
        raise InputError(
            f"{table.source}: its depths are all negative, but depth counts downward. "
            "If they are elevations, say so with `columns: {z: YOUR HEADER}`."
        )

    # A screen's top is the smaller number if these are depths, and the larger if they are elevations.
    top, bottom = given["screen_top"], given["screen_bottom"]
    if (top < bottom).any() and (top > bottom).any():
        raise table.fault(
            int(np.argmax(top > bottom if (top > bottom).sum() < (top < bottom).sum() else top < bottom)),
            None,
            "this screen's top and bottom are in the other order than the rest. Swap them.",
        )
    if (top < bottom).any():
        top, bottom = ground - top, ground - bottom
    top = given["top_elevation"].fillna(ground - given["top_depth"]).fillna(top)
    bottom = given["bottom_elevation"].fillna(ground - given["bottom_depth"]).fillna(bottom)
    return given["z"].fillna(ground - given["depth"]).fillna((top + bottom) / 2), (top - bottom).abs()


def read_positions(samples: Table, locations: Table | None, site: Site) -> pd.DataFrame:
    """x, y, z and screen length in metres, for each row of `samples`; NaN where unknown."""
    lengths = _lengths(samples, site).reindex(range(len(samples.rows)))
    if locations:
        lengths = lengths.combine_first(_looked_up(samples, locations, site))
    for name in ("x", "y"):
        if name not in lengths:
            raise (locations or samples).missing(name, "" if locations else ", or name a `locations` file")
    z, screen = _vertical(lengths, samples)
    return pd.DataFrame({"x": lengths["x"], "y": lengths["y"], "z": z.round(9), "screen": screen.round(9)})
