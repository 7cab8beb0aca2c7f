"""The laboratory results in a table of samples: long or wide, with units and non-detects."""

import math
import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from plumekit.base import units
from plumekit.base.errors import InputError, shown
from plumekit.sites.settings import Site
from plumekit.tables.headers import name_key, simplified, split_unit
from plumekit.tables.numbers import is_blank
from plumekit.tables.table import Table, quantity

COLUMNS = ("tracer", "concentration", "unit", "flag", "detected", "nondetect", "limit")

_NONDETECT = re.compile(
    r"(?:n\.?d\.?|bdl|u|not detected|non-?detect|< ?(?:lod|loq|m?dl|rl))(?![a-z])\s*[<(]?\s*([^)]*)\)?"
    r"|[<≤]=?\s*(.+)|(.*\d) ?u",
    re.IGNORECASE,
)
_NONDETECT_FLAGS = {"<", "<lod", "<dl", "u", "uj", "nd", "n.d.", "bdl"}
_NONDETECT_FLAGS |= {"non-detect", "nondetect", "not detected"}
_NOT_SAMPLED = {"dry", "not sampled", "not analysed", "not analyzed", "no sample", "missing", "lost"}
_NO_DATA_CODES = {"-999", "-9999", "-99999"}
_YES, _NO = {"y", "yes", "true", "1"}, {"n", "no", "false", "0"}


class Result(NamedTuple):
    index: int  # type: ignore[assignment]
    tracer: str
    concentration: float  # mg/L; for a non-detect its limit, or NaN
    nondetect: bool
    left_out: str  # the reason, if it is


def tracer_lookup(site: Site) -> dict[str, str]:
    """The config's name for each spelling that a file may use."""
    return {name_key(text): name for name, tracer in site.tracers.items() for text in (name, *tracer.aliases)}


def tracer_names(table: Table, site: Site) -> list[str | None]:
    """Each row's tracer, or None for another analyte. With no `tracers` in the config, all solutes are taken."""
    if "tracer" not in table:
        if len(site.tracers) > 1:
            raise table.missing("tracer")
        return [next(iter(site.tracers), "tracer")] * len(table.rows)
    lookup, cells = tracer_lookup(site), table.text("tracer")
    if not site.tracers:
        stated = set(zip(cells, table.text("unit"), strict=True))
        solutes = {text for text, unit in stated if text and units.is_unit(unit or "mg/L", "mg/L")}
        lookup = {name_key(text): text for text in reversed(cells) if text in solutes}
    loose = {simplified(text): name for text, name in lookup.items() if simplified(text)}
    known = {text: lookup.get(name_key(text)) or loose.get(simplified(text)) for text in dict.fromkeys(cells)}
    names = [known[text] for text in cells]
    for text in (text for text, name in known.items() if name is None):
        if near := get_close_matches(name_key(text), lookup, n=1, cutoff=0.85):
            table.notes.append(
                f"{table.source}, row {table.rows[cells.index(text)]}: {shown(text)} was left out as another "
                f"analyte. If it is {shown(lookup[near[0]])}, add it to that tracer's `aliases`."
            )
    for name in site.tracers.keys() - set(names):
        raise InputError(
            f"{table.source}: no row is for the tracer {shown(name)}. The file has "
            f"{', '.join(map(shown, list(dict.fromkeys(cells))[:20]))}. Rename the tracer, or give it `aliases`."
        )
    return names


def _wide_columns(table: Table, site: Site) -> dict[str, str]:
    """Register each tracer's own column with the table; return their names in it, by tracer."""
    lookup, columns = tracer_lookup(site), {}
    for i, title in enumerate(table.titles):
        stem = split_unit(title)[0]
        tracer = lookup.get(name_key(title)) or lookup.get(name_key(stem))
        if tracer is None and not site.tracers and table.units[i] and units.is_unit(table.units[i], "mg/L"):
            tracer = stem if i not in table.found.values() else None
        if tracer in columns:
            raise InputError(
                f"{table.source}, row {table.header_row}: two columns hold {shown(tracer)}. Keep one."
            )
        if tracer:
            columns[tracer] = f"result of {tracer}"
            table.found[columns[tracer]] = i
            if name_key(title) in lookup:
                table.units[i] = table.units[i] if units.is_unit(table.units[i], "mg/L") else ""
        elif owner := lookup.get(name_key(re.sub(r"(?i)[ _](flag|qualifier|qual)$", "", title))):
            table.found[f"flag of {owner}"] = i
    return columns


def _column_results(
    table: Table, column: str, tracers: list[str | None], flag_column: str
) -> Iterator[Result]:
    mark, limit_mark = table.decimal_mark(column), table.decimal_mark("limit")
    names = (column, "unit", flag_column, "detected", "nondetect", "limit")
    has_units = any(table.text("unit"))
    for index, (text, unit, flag, detected, censored, limit) in enumerate(
        zip(*map(table.text, names), strict=True)
    ):
        tracer, flag = tracers[index], flag.casefold()
        if tracer is None:
            if not table.text("tracer")[index] and not is_blank(text):
                raise table.fault(index, "tracer", "the tracer is missing. Fill it in.")
            yield Result(index, table.text("tracer")[index], math.nan, False, "not a tracer of this site")
            continue
        written = _NONDETECT.fullmatch(text)
        nondetect = bool(written) or flag in _NONDETECT_FLAGS or detected.casefold() in _NO
        nondetect = nondetect or censored.casefold() in _YES
        if written:
            text = next(filter(None, written.groups()), "")
        absent = is_blank(text) or text.casefold() in _NOT_SAMPLED or text.partition(".")[0] in _NO_DATA_CODES
        if flag == "r" or (absent and not nondetect):
            yield Result(index, tracer, math.nan, False, "rejected (flag R)" if flag == "r" else "no result")
            continue
        unit = unit or table.unit(column)
        try:
            if absent:
                limit_unit = ("limit" in table and table.unit("limit")) or unit or "mg/L"
                value = math.nan if is_blank(limit) else quantity(limit, limit_mark, limit_unit, "mg/L")
            elif has_units and not unit and text[-1].isdigit() and text.strip("0.,"):
                raise ValueError("this result has no unit, while others do. Fill it in.")
            else:
                # J marks an estimate, which is used as it stands.
                value = quantity(text[:-1].strip() if text[-1] == "J" else text, mark, unit or "mg/L", "mg/L")
        except ValueError as error:
            raise table.fault(index, column, error) from None
        yield Result(index, tracer, value, nondetect, "")


def read_results(table: Table, site: Site) -> list[Result]:
    """One entry for each row of a long table, or for each row and tracer of a wide one."""
    wide = {} if "tracer" in table else _wide_columns(table, site)
    if not wide:
        if "concentration" not in table:
            raise table.missing("concentration", ", or head a column with each name under `tracers`")
        return list(_column_results(table, "concentration", tracer_names(table, site), "flag"))
    for name in site.tracers.keys() - wide.keys():
        raise InputError(
            f"{table.source}, row {table.header_row}: no column for the tracer {shown(name)}. "
            "Add one, or give its header under the tracer's `aliases`."
        )
    results: list[Result] = []
    for tracer, column in wide.items():
        flags = f"flag of {tracer}" if f"flag of {tracer}" in table else "flag"
        results += _column_results(table, column, [tracer] * len(table.rows), flags)
    return results
