"""The answers for a monitoring network, in words: is it shrinking, how much is there, how far does it reach, what is
rising.
"""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from plumekit.report.rounding import column, estimate, number, plain, rounded
from plumekit.report.section import Row, Section, Table, stored

_NAMES = 8


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMES]) + f" and {len(names) - _NAMES} more" * (len(names) > _NAMES)


def _yearly(trend: Row, sign: int = 1) -> str:
    """A rate of the logarithm, as the change over one year."""
    changes = {key: math.expm1(min(number(trend[key]), 50)) for key in ("value", "low", "high")}
    return estimate(changes, 100 * sign, "% a year")


def _change(trend: Row | None, subject: str, falls: str, rises: str) -> str:
    if not trend:
        return ""
    if number(trend["high"]) < 0:
        return f"{subject} is {falls} by {_yearly(trend, -1)}"
    return (
        f"{subject} is {rises} by {_yearly(trend)}"
        if number(trend["low"]) > 0
        else f"{subject} shows no clear trend, at {_yearly(trend)}"
    )


def _plume(
    section: Section, tracer: str, found: dict[str, Row], last: Row, threshold: float | None
) -> Iterator[str]:
    if change := _change(found.get("mass_trend"), "the plume's mass", "falling", "rising"):
        life = (
            f", which is a half-life of {estimate(found['half_life'], unit='years')}"
            if "half_life" in found
            else ""
        )
        yield f"{change}{life}."
        section.headlines.append((f"{tracer}, change of mass", _yearly(found["mass_trend"])))
    mass = estimate(column(last, "mass", last["mass_unit"]))
    least = "at least " * (last["enclosed_sideways"] != "True")
    yield f"On {last['date']} it held {least}{mass} in solution."
    section.headlines.append((f"{tracer} on {last['date']}", least + mass))
    if threshold and last.get("area"):
        area = estimate(column(last, "area", "m2"))
        unit = "mg/L" if last["mass_unit"] == "kg" else "Bq/L"
        change = _change(found.get("area_trend"), "that area", "shrinking", "growing")
        yield f"It was above {threshold:g} {unit} over {least}{area}{'; ' * bool(change)}{change}."
        section.headlines.append((f"{tracer} above {threshold:g} {unit}", least + area))
    if last.get("open_sides"):
        yield f"No clean wells close it to the {last['open_sides']}."
    if "x_trend" in found:
        drifts = [found[f"{axis}_trend"] for axis in "xy"]
        if any(number(each["low"]) > 0 or number(each["high"]) < 0 for each in drifts):
            yield f"Its centre moves by {estimate(drifts[0])} along x and {estimate(drifts[1])} along y."
        else:
            yield "Its centre shows no clear movement."


def _wells(
    section: Section,
    tracer: str,
    trends: list[dict[str, str]],
    found: dict[str, Row],
    wells: list[dict[str, str]],
) -> Iterator[str]:
    rising = [row["sampler"] for row in trends if row["verdict"] == "increasing"]
    counts = Counter(row["verdict"] for row in trends)
    tally = ", ".join(f"{verdict}: {count}" for verdict, count in counts.most_common())
    if counts["too few results"] == len(trends):
        yield "No well has the four results that a trend needs."
    else:
        yield (f"It is rising in {_listed(rising)}" if rising else "It is rising in no well") + f" ({tally})."
        section.headlines.append((f"{tracer}, rising wells", _listed(rising) or "none"))
    if wells:
        spare = wells[: max(1, min(3, len(wells) // 4))]
        place = ", ".join(f"{axis} = {number(found[f'new_well_{axis}']['value']):,.0f} m" for axis in "xy")
        yield (
            f"The wells that add least are {_listed([row['sampler'] for row in spare])}: "
            f"without any one of them, mass and "
            f"area would move by about {plain(100 * number(spare[-1]['loss']), 1)} % at most. "
            f"Within the network, a new well would help most at {place}."
        )


def add_network(
    section: Section,
    folder: Path,
    site: dict[str, Any],
    summary: list[dict[str, str]],
    moments: list[dict[str, str]],
    most: int,
) -> None:
    trends, wells = stored(folder / "trends.csv"), stored(folder / "wells.csv")
    for tracer in list(dict.fromkeys(row["tracer"] for row in trends))[:most]:
        found: dict[str, Row] = {row["quantity"]: row for row in summary if row["tracer"] == tracer}
        rounds = [row for row in moments if row["tracer"] == tracer and row["supported"] == "True"]
        own = [[row for row in table if row["tracer"] == tracer] for table in (trends, wells)]
        if not rounds:
            words = ["no round supports a figure for the plume."]
        elif not any(number(row["mass"]) for row in rounds):
            words = ["it was never detected above background."]
        else:
            words = list(
                _plume(section, tracer, found, rounds[-1], site["tracers"].get(tracer, {}).get("threshold"))
            )
        text = " ".join(words)
        section.findings += [
            f"{tracer}: {text[0].lower()}{text[1:]}",
            " ".join(_wells(section, tracer, own[0], found, own[1])),
        ]
    rows = []
    for row in sorted(trends, key=lambda row: row["verdict"] != "increasing"):
        slope, low, high = rounded(*(number(row[key]) for key in ("slope", "low", "high")))
        rows.append(
            [
                *(row[key] for key in ("sampler", "tracer", "verdict", "count")),
                plain(number(row["p_value"]), 2),
                slope,
                f"{low} to {high}" * bool(low),
                row["unit"],
            ]
        )
    header = ["well", "tracer", "verdict", "results", "p", "Sen's slope", "90 % limits", "unit"]
    section.tables.append(Table("Trends of the wells", header, rows, folded=len(rows) > 40))
