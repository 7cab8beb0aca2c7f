"""Reads a site's samples into one tidy table, with an account of every row of the file."""

import numpy as np
import pandas as pd

from plumekit.base.errors import InputError, shown
from plumekit.sites.reading import positions, results
from plumekit.sites.settings import Site
from plumekit.tables.headers import name_key
from plumekit.tables.records import Records
from plumekit.tables.table import Table, check_mapping, read_table

_COLUMNS = (*positions.COLUMNS, *results.COLUMNS, "date", "round")
_SAME_PLACE = 0.05  # m


def _sampler_names(table: Table, places: pd.DataFrame) -> list[str]:
    if "sampler" not in table:
        return [f"at {x:.2f} {y:.2f}" for x, y in zip(places["x"], places["y"], strict=True)]
    first_spelling: dict[str, str] = {}
    return [first_spelling.setdefault(name_key(name), name) for name in table.text("sampler")]


def _check_complete(table: Table, usable: pd.DataFrame, site: Site) -> None:
    def refuse(faulty: pd.Series, cause: str) -> None:
        if faulty.any():
            row = usable[faulty].iloc[0]
            raise table.fault(row["index"], None, cause.replace("SAMPLER", shown(row["sampler"]), 1))

    refuse(usable["sampler"] == "", "the sampler's name is missing. Fill it in.")
    refuse(usable["date"].isna(), "the date is missing. Fill it in.")
    fix = f"Add it to {site.locations}." if site.locations else "Fill in x and y."
    refuse(usable["x"].isna() | usable["y"].isna(), f"sampler SAMPLER has no position. {fix}")
    if usable["z"].notna().any():
        refuse(
            usable["z"].isna(), "sampler SAMPLER has no depth or elevation here, while others do. Fill it in."
        )
    elif site.thickness is None:
        raise table.missing("z", ", or set `thickness` for wells without depths")
    first = usable.groupby(["sampler", "date"])[["x", "y"]].transform("first")
    refuse(
        np.hypot(usable["x"] - first["x"], usable["y"] - first["y"]) > _SAME_PLACE,
        "sampler SAMPLER has another x or y in an earlier row. Give it one position, or two names.",
    )


def read_samples(site: Site) -> Records:
    assert site.samples
    table = read_table(site.samples, _COLUMNS, site)
    tables = [table]
    if site.locations:
        form = site.model_copy(update={"sheet": site.locations_sheet})
        tables.append(read_table(site.locations, positions.COLUMNS, form))
    check_mapping(site, _COLUMNS, tables)
    if "date" not in table:
        raise table.missing("date")

    places = positions.read_positions(table, tables[1] if site.locations else None, site)
    rows = places.assign(
        row=table.rows,
        sampler=_sampler_names(table, places),
        date=pd.to_datetime(pd.Series(table.dates())).dt.normalize(),
        round=[name_key(text) for text in table.text("round")],
    )
    lines = pd.DataFrame(results.read_results(table, site)).join(rows, on="index")
    usable = lines[lines["left_out"] == ""]
    if usable.empty:
        raise InputError(f"{table.source}: no row holds a result for the site's tracers. Check the file.")
    _check_complete(table, usable, site)
    notes = [note for each in tables for note in each.notes]
    return Records(
        table.source,
        lines.drop(columns="index"),
        table.skipped,
        notes,
        [column for each in tables for column in each.columns()],
    )
