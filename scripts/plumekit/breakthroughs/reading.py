"""Reads breakthrough curves, and what entered the column."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from plumekit.base import limits, units
from plumekit.base.arrays import Array
from plumekit.base.errors import InputError, counted, shown
from plumekit.breakthroughs.settings import PORE_VOLUMES, Breakthrough
from plumekit.breakthroughs.transport import Source
from plumekit.sites.reading import marks, values
from plumekit.sites.reading.analytes import Analytes
from plumekit.tables.headers import name_key, split_unit
from plumekit.tables.numbers import parse_number
from plumekit.tables.reader import check_mapping, read_table
from plumekit.tables.records import Records
from plumekit.tables.table import Table

_CLOCKS = ("time", "date", "pore_volumes")
_COLUMNS = (*_CLOCKS, "distance", "relative", "sampler", *values.COLUMNS, *marks.COLUMNS)
_FEWEST = 5
_NO_TIME = "its time is missing. Fill it in."


@dataclass(frozen=True)
class Curve:
    """`side` is −1 where a value is an upper limit, and 1 where it is a lower one."""

    tracer: str
    distance: float
    times: Array
    values: Array
    side: Array


@dataclass(frozen=True)
class Data:
    """Values are in the file's `unit`.

    With only pore volumes to go by, one of them counts as a day and `is_timed` is false.
    """

    curves: list[Curve]
    sources: dict[str, Source]
    unit: str
    is_timed: bool
    days_per_tick: float  # of the file's own clock
    clock: str
    records: Records

    @property
    def length(self) -> float:
        return max(curve.distance for curve in self.curves)


def _times(
    table: Table, start: pd.Timestamp | None, volume: Array | float
) -> tuple[Array, pd.Timestamp | None]:
    """In days, and the date that they count from. `volume` is the days that a pore volume takes."""
    if (
        "time" in table
        and not PORE_VOLUMES.fullmatch(f"1 {table.unit('time')}")
        and not re.fullmatch(r"\d+:\d\d.*", table.text("time")[0])
    ):
        title = table.titles[table.found["time"]]
        if not table.unit("time") and units.is_unit(title, "d"):  # as in 'Hours'
            table.units[table.found["time"]] = title.lower()
        if not table.unit("time") and "day" not in title.casefold():
            table.notes.append(f"{table.source} states no unit for its times, so days were assumed.")
        return np.array(table.numbers("time", "d")), start
    if "date" in table:
        if "time" in table:  # the time of day, in a column of its own
            table.text("date")[:] = [
                f"{day[:10] if 'T' in day else day} {hour}".strip()
                for day, hour in zip(table.text("date"), table.text("time"), strict=True)
            ]
        dates = pd.to_datetime(pd.Series(table.dates()))
        if start is None:
            table.notes.append(
                f"{table.source}: its first date, {(start := dates.min()):%Y-%m-%d %H:%M}, was taken "
                f"as the start of the input. Set `start` otherwise."
            )
        return ((dates - start) / pd.Timedelta(days=1)).to_numpy(), start
    name = next((name for name in ("pore_volumes", "time") if name in table), None)
    if name is None:
        raise table.missing("time", ", or give `date` or `pore_volumes`")
    table.found["pore_volumes"] = table.found.pop(name)
    table.units[table.found["pore_volumes"]] = ""
    return np.array(table.numbers("pore_volumes", "1")) * volume, start


def _result_column(table: Table) -> str:
    """Makes it the `concentration`, and returns its unit: 1 for C/C₀, and nothing if the file states none."""
    unnamed = [i for i in table.free() if table.units[i] and units.is_concentration_unit(table.units[i])]
    if "relative" in table and "concentration" not in table.format.columns:
        table.found["concentration"] = table.found.pop("relative")
        table.units[table.found["concentration"]] = "1"
    elif "concentration" not in table and len(unnamed) == 1:
        table.found["concentration"] = unnamed[0]
    elif "concentration" not in table:
        raise table.missing("concentration", ", or head it C/C0")
    unit = table.unit("concentration") or next(filter(None, table.text("unit")), "")
    return (
        "1"
        if re.fullmatch(r"(?i)-|1|c ?/ ?c[0o]", unit)
        or split_unit(table.titles[table.found["concentration"]])[0] == "C/C0"
        else unit
    )


def _results(table: Table, unit: str) -> pd.DataFrame:
    """By the sites' reader of results, and then back in the file's unit, which may be one that it does not know."""
    scale = units.concentration_unit(unit)[1] if units.is_concentration_unit(unit) else None
    if scale is None:
        if len({name_key(text) for text in table.text("unit") if text}) > 1:
            raise InputError(
                f"{table.source}: its results are in several units that cannot be converted. Use one."
            )
        table.units[table.found["concentration"]] = ""
        table.found.pop("unit", None)
    analytes = Analytes("concentration", [], table.text(""))
    indices = np.arange(len(table.rows))
    marked = marks.read_marks(table, analytes, indices, {})
    found = values.read_values(table, analytes, indices, marked)
    for effect, reason in marks.REASONS.items():
        found["left_out"] = found["left_out"].mask(marked[effect], reason)
    table.units[table.found["concentration"]] = unit
    return found.assign(concentration=found["concentration"] / (scale or 1))


def _in_unit(level: float | str, unit: str, key: str) -> float:
    """A bare number is in mg/L, where the file's unit is like that."""
    value, own = parse_number(level, ".") if isinstance(level, str) else (level, "")
    if not units.is_concentration_unit(unit):
        if own and unit not in ("1", "") and name_key(own) != name_key(unit):
            raise InputError(
                f"`input.{key}` is in {shown(own)}, and the file in {shown(unit)}. Give both in one unit."
            )
        return value * (
            units.concentration_unit(own)[1] if unit == "1" and units.is_concentration_unit(own) else 1
        )
    target, scale, _ = units.concentration_unit(unit)
    if own and not units.is_unit(own, target):
        raise InputError(
            f"`input.{key}` is in {shown(own)}, and the file in {shown(unit)}. Give both in one kind of unit."
        )
    return value * units.factor(own or target, target) / scale


def _left_out(table: Table, reasons: pd.Series) -> list[str]:
    return table.skipped_notes() + [
        f"{table.source}: {counted(count, 'row')} left out ({reason})."
        for reason, count in reasons[reasons != ""].value_counts().items()
    ]


def _series(table: Table, unit: str, start: pd.Timestamp | None, volume: float) -> tuple[Array, Array, Array]:
    """Straight lines between the readings, a step where two share a time, and the last value for ever."""
    own_unit, times = _result_column(table), _times(table, start, volume)[0]
    if (own_unit == "1") != (unit == "1"):
        raise InputError(
            f"{table.source}: one of the input and the curve is relative, and the other is not. Give both alike."
        )
    found = _results(table, own_unit)
    levels = found["concentration"].mask(found["nondetect"], 0) * (
        _in_unit(f"1 {own_unit}", unit, "series") if own_unit not in ("1", "") else 1
    )
    used = found["left_out"] == ""
    table.refuse(used & np.isnan(times), None, _NO_TIME)
    table.notes += _left_out(table, found["left_out"])
    readings = pd.DataFrame({"time": times, "level": levels})[used].sort_values("time", kind="stable")
    if not 2 <= len(readings) <= limits.INPUT_READINGS:
        raise InputError(
            f"{table.source}: an input series needs 2 to {limits.INPUT_READINGS:,} readings, and has {len(readings):,}."
        )
    gaps, rises = np.diff(readings["time"]), np.diff(readings["level"])
    slopes = np.r_[0, rises / np.where(gaps > 0, gaps, np.inf), 0]
    return readings["time"].to_numpy(), np.r_[readings["level"].iloc[0], rises * (gaps == 0)], np.diff(slopes)


def _source(
    form: Breakthrough,
    tracer: str,
    unit: str,
    start: pd.Timestamp | None,
    volume: float | None,
    tables: list[Table],
) -> Source:
    """`volume` is the days that a pore volume takes, if that is known."""
    given, none = form.input_of(tracer), np.zeros(0)
    initial = _in_unit(given.initial, unit, "initial")
    if given.series:
        tables.append(table := read_table(given.series.file, _COLUMNS, given.series))
        check_mapping(given.series, _COLUMNS, [table])
        return Source(*_series(table, unit, start, volume or np.nan), initial=initial)
    if given.mass:
        if given.discharge and not units.is_unit(unit or "mg/L", "mg/L"):
            raise InputError(
                f"{form.samples}: a `mass` with its `discharge` needs results in a unit like mg/L. Remove `discharge`."
            )
        grams = 1000 * given.mass / (units.factor(unit, "mg/L") if units.is_unit(unit or "?", "mg/L") else 1)
        return Source(none, none, none, grams / (given.discharge or 1), initial)
    if given.concentration is None and unit != "1":
        raise InputError(
            f"{form.samples}: its results are not C/C0, so the fit needs what entered. Set `input.concentration`."
        )
    level = 1.0 if given.concentration is None else _in_unit(given.concentration, unit, "concentration")
    if level == initial and not (given.duration and level):
        raise InputError(
            "`input`: what enters is what the column held, so nothing breaks through. Check `concentration`."
        )
    reference, duration = max(level, initial) if unit == "1" else 1, given.duration
    if isinstance(duration, str):
        if not volume:
            raise InputError(
                "`input.duration` is in pore volumes, and the file in time. Give it as a time, or set `known.velocity`."
            )
        duration = float(duration.removesuffix(" PV")) * volume
    times, steps = ([0, duration], [level, -level]) if duration else ([0], [level])
    return Source(
        np.array(times, float), np.array(steps) / reference, np.zeros(len(times)), initial=initial / reference
    )


def _lines(table: Table, form: Breakthrough, unit: str) -> pd.DataFrame:
    lines = _results(table, unit).assign(row=table.rows, distance=form.distance or np.nan)
    if "distance" in table:
        lines["distance"] = table.numbers("distance", "m")
        if form.distance:
            lines["left_out"] = lines["left_out"].mask(
                ~np.isclose(lines["distance"], form.distance), "at another distance"
            )
    elif not form.distance:
        raise table.missing("distance", ", or set `distance`")
    names = {name_key(name): name for name in (form.tracers or reversed(table.text("tracer")))}
    if "tracer" not in table and len(names) > 1:
        raise table.missing("tracer")
    lines["tracer"] = (
        [names.get(name_key(text), text) for text in table.text("tracer")]
        if "tracer" in table
        else min(names.values())
    )
    lines["left_out"] = lines["left_out"].mask(
        ~lines["tracer"].isin(names.values()), "not a tracer of this fit"
    )
    for name in sorted({*form.tracers} - {*lines["tracer"]}):
        raise InputError(
            f"{table.source}: no row is for the tracer {shown(name)}. Correct its name under `tracers`."
        )
    if (
        "sampler" in table
        and pd.Series(table.text("sampler")).groupby([lines["tracer"], lines["distance"]]).nunique().max() > 1
    ):
        table.notes.append(
            f"{table.source}: several samplers stand at one distance, and were fitted as one curve."
        )
    return lines


def read_curves(form: Breakthrough) -> Data:
    table = read_table(form.samples, _COLUMNS, form, wanted=_CLOCKS)
    check_mapping(form, _COLUMNS, [table])
    limits.check(
        f"{table.source}: the number of rows",
        len(table.rows),
        limits.CURVE_POINTS,
        "Thin the logger's readings.",
    )
    unit = _result_column(table)
    lines, velocity = _lines(table, form, unit), form.known.velocity
    length = lines["distance"][lines["left_out"] == ""].max()
    lines["time"], start = _times(
        table, pd.Timestamp(form.start) if form.start else None, length / (velocity or length)
    )
    used = lines["left_out"] == ""
    is_timed = "pore_volumes" not in table or any(name in table for name in ("time", "date"))
    table.refuse(used & lines["time"].isna(), None, _NO_TIME)
    table.refuse(used & ~(lines["distance"] > 0), None, "its distance must be above zero. Fill it in.")
    in_days = [
        key
        for name in {*lines["tracer"][used]}
        for key in ("dispersion", "rate", "decay_rate")
        if form.known_of(name).get(key)
    ]
    in_days += [
        "duration" for name in {*lines["tracer"][used]} if isinstance(form.input_of(name).duration, float)
    ]
    if not (is_timed or velocity) and in_days:
        raise InputError(
            f"{table.source} counts pore volumes, so `{in_days[0]}` needs `known.velocity`. "
            f"Set that, or give a duration as in '3.1 PV'."
        )

    curves, tables = [], [table]
    for (tracer, distance), rows in (
        lines[used].sort_values("time", kind="stable").groupby(["tracer", "distance"])
    ):
        detected = rows["concentration"][~rows["nondetect"]]
        if len(detected) < _FEWEST or detected.nunique() < 2 or rows["time"].max() <= 0:
            raise InputError(
                f"{table.source}, row {rows['row'].min()}: the curve of {shown(tracer) if tracer else 'the tracer'} "
                f"at {distance:g} m has {counted(len(detected), 'detection')}. It needs {_FEWEST} after the "
                "start, not all alike. Add some, or correct the row's tracer or distance."
            )
        # The least detected value stands for a limit that is not stated.
        levels = rows["concentration"].fillna(detected[detected > 0].min()).to_numpy()
        curves.append(
            Curve(
                tracer,
                distance,
                rows["time"].to_numpy(),
                levels,
                (rows["above"].astype(int) - rows["nondetect"]).to_numpy(),
            )
        )
    if not 0 < len(curves) <= limits.CURVES:
        raise InputError(
            f"{table.source}: it holds {len(curves):,} curves, and a fit takes 1 to {limits.CURVES}. "
            f"Check its tracers and distances."
        )
    volume = length / velocity if velocity else None if is_timed else 1.0
    sources = {
        name: _source(form, name, unit, start, volume, tables)
        for name in dict.fromkeys(curve.tracer for curve in curves)
    }
    notes = [note for each in tables for note in each.notes] + _left_out(table, lines["left_out"])
    records = Records(
        table.source, lines, table.skipped, notes, [column for each in tables for column in each.columns()]
    )
    clock = (table.unit("time") if "time" in table and "date" not in table else "") or "d"
    tick = units.factor(clock, "d") if is_timed else volume or 1.0
    return Data(
        curves,
        sources,
        unit,
        is_timed or bool(velocity),
        tick,
        f"Time ({clock})" if is_timed else "Pore volumes",
        records,
    )
