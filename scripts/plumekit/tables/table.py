"""The one reader behind samples, locations, moments and gradient series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from plumekit.base import units
from plumekit.base.errors import InputError, shown
from plumekit.base.fields import TableFormat
from plumekit.tables import headers
from plumekit.tables.dates import evident_orders, parse_date
from plumekit.tables.numbers import evident_marks, is_blank, looks_numeric, parse_number
from plumekit.tables.text import Row, read_sheets

_HEADER_SEARCH_ROWS = 50
_COMMON_UNITS = ("m", "mg/L", "kg", "d", "m2", "degree")


class Column(NamedTuple):
    """How one column was understood. One that is not used has no meaning."""

    file: str
    header: str
    meaning: str
    unit: str


@dataclass
class Table:
    """A table's text, by column. `rows` holds each row's number in the file."""

    source: str
    format: TableFormat
    header_row: int
    titles: list[str]
    units: list[str]
    rows: list[int]
    cells: list[list[str]]
    found: dict[str, int]
    skipped: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self.found

    def fault(self, index: int, name: str | None, cause: object) -> InputError:
        column = f", column {shown(self.titles[self.found[name]])}" if name else ""
        return InputError(f"{self.source}, row {self.rows[index]}{column}: {cause}")

    def missing(self, name: str, other_fix: str = "") -> InputError:
        return InputError(
            f"{self.source}, row {self.header_row}: no column for '{name}' among "
            f"{', '.join(map(shown, filter(None, self.titles[:30])))}. Add one, or point to it with "
            f"`columns: {{{name}: YOUR HEADER}}`{other_fix}."
        )

    def columns(self) -> list[Column]:
        meanings = {index: name for name, index in self.found.items()}
        return [
            Column(self.source, title, meanings.get(i, ""), self.units[i] if i in meanings else "")
            for i, title in enumerate(self.titles)
            if title
        ]

    def text(self, name: str) -> list[str]:
        return self.cells[self.found[name]] if name in self else [""] * len(self.rows)

    def unit(self, name: str) -> str:
        return self.units[self.found[name]]

    @cached_property
    def _table_marks(self) -> set[str]:
        return evident_marks(
            cell
            for column in self.cells
            for cell in set(column)
            if looks_numeric(cell) and cell.count(".") != 2
        )

    def decimal_mark(self, name: str) -> str | None:
        """The mark for numbers such as 1,234: as set, as the column shows, or as the table does."""
        if self.format.decimal:
            return {"point": ".", "comma": ","}[self.format.decimal]
        cells = self.text(name)
        marks = evident_marks(cells)
        if not marks:
            has_points = any("." in cell for cell in cells)
            if "," in self._table_marks and (has_points or "." in self._table_marks):
                return None
            marks = self._table_marks or ({"."} if has_points else set())
        return min(marks) if len(marks) == 1 else None

    def numbers(self, name: str, target: str, default_units: Sequence[str] | None = None) -> list[float]:
        """A column in the unit `target`, with NaN where it is empty or absent."""
        if name not in self:
            return [math.nan] * len(self.rows)
        mark, known = self.decimal_mark(name), {}
        values = []
        for index, text in enumerate(self.text(name)):
            unit = self.unit(name) or (default_units[index] if default_units else target)
            if (text, unit) not in known:
                try:
                    known[text, unit] = math.nan if is_blank(text) else quantity(text, mark, unit, target)
                except ValueError as error:
                    raise self.fault(index, name, error) from None
            values.append(known[text, unit])
        return values

    def dates(self, name: str = "date") -> list[datetime | None]:
        cells = self.text(name)
        orders = evident_orders(cells)
        # With evidence for both orders, the dates that contradict the first are named as faults.
        order = self.format.date_order or min(orders, default=None)
        known: dict[str, datetime | None] = {}
        for index, text in enumerate(cells):
            if text not in known:
                try:
                    known[text] = None if is_blank(text) else parse_date(text, order)
                except ValueError as error:
                    raise self.fault(index, name, error) from None
        return [known[text] for text in cells]


def quantity(text: str, decimal_mark: str | None, unit: str, target: str) -> float:
    """One cell in the unit `target`. A unit written in the cell outranks `unit`."""
    value, own_unit = parse_number(text, decimal_mark)
    if own_unit and not units.is_unit(own_unit, target):
        raise ValueError(f"{shown(text)} is not a number in {target} or a like unit. Correct it.")
    scale = units.factor(own_unit or unit, target)
    return value if scale == 1 else units.significant(value * scale)


def _match_columns(titles: list[str], names: Sequence[str], mapping: dict[str, str]) -> dict[str, list[int]]:
    """For each name, the columns that fit it best. Columns that the user has mapped fit no other name."""
    matches = {}
    for name in (name for name in names if name in mapping):
        wanted = headers.name_key(mapping[name])
        spelled = [(headers.name_key(t), headers.name_key(headers.split_unit(t)[0])) for t in titles]
        matches[name] = [i for i, spellings in enumerate(spelled) if wanted in spellings]
    taken = {i for columns in matches.values() for i in columns}
    for name in (name for name in names if not matches.get(name)):
        ranks = {i: headers.rank(name, title) for i, title in enumerate(titles) if i not in taken}
        best = min((rank for rank in ranks.values() if rank is not None), default=-1)
        matches[name] = [i for i, rank in ranks.items() if rank == best]
    return {name: columns for name, columns in matches.items() if columns}


def _find_header(rows: list[Row], names: Sequence[str], mapping: dict[str, str]) -> tuple[int, int]:
    """How many columns the likeliest header row names, and its position."""
    scores = [len(_match_columns(cells[:500], names, mapping)) for _, cells in rows[:_HEADER_SEARCH_ROWS]]
    return (max(scores), scores.index(max(scores))) if scores else (-1, 0)


def _choose_sheet(path: Path, sheets: dict[str, list[Row]], names: Sequence[str], form: TableFormat) -> str:
    listing = ", ".join(map(shown, sheets))
    if form.sheet is not None and "" not in sheets:
        if form.sheet not in sheets:
            raise InputError(f"{path}: it has no sheet {shown(form.sheet)}. Choose from {listing}.")
        return form.sheet
    scores = {name: _find_header(rows, names, form.columns)[0] for name, rows in sheets.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]] > 0:
        raise InputError(f"{path}: several of its sheets fit ({listing}). Name one with `sheet`.")
    return best[0]


def _unit_row(cells: list[str]) -> list[str] | None:
    texts = [cell.strip("()[] ") for cell in cells]
    if any(text[:1].isdigit() for text in texts):
        return None
    if not any(units.is_unit(text, target) for text in texts if text for target in _COMMON_UNITS):
        return None
    return ["" if is_blank(text) else headers.split_unit(f"x ({text})")[1] for text in texts]


def _reason_to_skip(cells: list[str], titles: list[str]) -> str | None:
    filled = [cell for cell in cells if cell]
    if cells[0].startswith("#") and not any(map(looks_numeric, cells[1:])):
        return "a comment"
    if filled == [title for title in titles if title]:
        return "the header again"
    if len(filled) == 1 and cells[0] and len(titles) > 2 and not any(mark in cells[0] for mark in ";\t"):
        return "a remark: only its first cell is filled"
    if headers.simplified(filled[0]) in ("total", "totals", "sum", "grandtotal"):
        return "a row of totals"
    return None


def read_table(path: str | Path, names: Sequence[str], form: TableFormat) -> Table:
    """Read a CSV file or workbook, and find in it those of the columns `names` that it has."""
    path, notes = Path(path), list[str]()
    sheets = read_sheets(path, form.encoding, notes)
    sheet = _choose_sheet(path, sheets, names, form)
    source, rows = f"{path}, sheet {shown(sheet)}" if len(sheets) > 1 else str(path), sheets[sheet]
    start = _find_header(rows, names, form.columns)[1]
    if len(rows) < start + 2:
        raise InputError(f"{source}: it holds no data. A table needs a header row and rows below it.")
    (header_row, titles), body = rows[start], rows[start + 1 :]
    skipped = {number: "above the header" for number, _ in rows[:start]}

    column_units = [headers.split_unit(title)[1] for title in titles]
    if below := _unit_row(body[0][1]):
        skipped[body.pop(0)[0]] = "the row of units"
        column_units = [unit or (below[i] if i < len(below) else "") for i, unit in enumerate(column_units)]

    kept = []
    for number, cells in body:
        if reason := _reason_to_skip(cells, titles):
            skipped[number] = reason
        elif any(cells[len(titles) :]):
            raise InputError(
                f"{source}, row {number}: it has {len(cells)} cells and the header {len(titles)}. "
                "Put quotation marks around values that hold the separator."
            )
        else:
            kept.append((number, cells + [""] * (len(titles) - len(cells))))
    if not kept:
        raise InputError(f"{source}: no data below the header in row {header_row}. Add the rows.")

    matches = _match_columns(titles, names, form.columns)
    for name, columns in matches.items():
        if len(columns) > 1:
            raise InputError(
                f"{source}, row {header_row}: {' and '.join(shown(titles[i]) for i in columns)} both fit "
                f"'{name}'. Rename one, or choose with `columns: {{{name}: YOUR HEADER}}`."
            )
    by_column = [[cells[i] for _, cells in kept] for i in range(len(titles))]
    found = {name: columns[0] for name, columns in matches.items()}
    numbers = [number for number, _ in kept]
    return Table(source, form, header_row, titles, column_units, numbers, by_column, found, skipped, notes)


def check_mapping(form: TableFormat, names: Sequence[str], tables: Sequence[Table]) -> None:
    """Refuse an entry of `columns` that names no column of ours, or no header of theirs."""
    titles = {
        headers.name_key(text)
        for table in tables
        for title in table.titles
        for text in (title, headers.split_unit(title)[0])
    }
    for name, header in form.columns.items():
        if name not in names:
            known = ", ".join(dict.fromkeys(names))
            raise InputError(
                f"{tables[0].source}: `columns` has the unknown key {shown(name)}. Use: {known}."
            )
        if headers.name_key(header) not in titles:
            raise InputError(
                f"{tables[0].source}, row {tables[0].header_row}: `columns.{name}` is {shown(header)}, "
                "but no header reads so. Correct it."
            )
