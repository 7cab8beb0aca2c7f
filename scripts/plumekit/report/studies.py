"""A study's section of the report."""

from collections.abc import Iterator
from typing import Any

from plumekit.base.errors import counted
from plumekit.base.units import pretty_unit
from plumekit.report.rounding import plain
from plumekit.report.section import MOST_ROWS, RESULTS, Picture, Section, Table, stored, stored_notes

_POINTS_IN_WORDS = 6


def _short(text: str) -> str:
    try:
        return plain(float(text), 4)
    except ValueError:
        return text


def _fates(scalars: list[dict[str, str]]) -> Iterator[str]:
    """For each point of the sweep: where its particles end."""
    points: dict[str, dict[str, float]] = {}
    for row in scalars:
        label = ", ".join(f"{key} = {_short(text)}" for key, text in list(row.items())[:-3])
        points.setdefault(label, {})[row["quantity"]] = float(row["value"])
    for label, found in points.items():
        sinks = [name.removeprefix("share_") for name in found if name.startswith("share_")]
        parts = [
            f"{name} takes {plain(100 * found[f'share_{name}'])} %, after a median of "
            f"{plain(found[f'travel_time_{name}'])} days"
            for name in sinks
        ]
        yield f"{f'With {label}, of' if label else 'Of'} the particles, {'; '.join(parts)}."


def study_section(name: str, study: dict[str, Any]) -> Section:
    folder, points = RESULTS / "studies" / name, counted(study["points"], "point")
    section = Section("study", name, study["synthetic"], warnings=stored_notes(folder))
    section.findings.append(f"The {study['model']} model, at {points}.")
    section.headlines.append((f"{study['model']}, {points}", str(folder / "curves.csv")))
    if study["has_map"]:
        section.findings += list(_fates(stored(folder / "scalars.csv")))[:_POINTS_IN_WORDS]
        words = (
            "Paths by the sink that takes them, and the plume, over the heads. "
            "The starting points' colours show the capture zones."
        )
        section.pictures.append(Picture.read(folder / "map.png", "", words))
    words = (
        "The model's main quantities. Bands are one standard error. Of a large sweep only some points are drawn; "
        "curves.csv holds every point and quantity."
    )
    section.pictures.append(Picture.read(folder / "curves.png", "", words))
    given = [[key, values, pretty_unit(unit)] for key, values, unit in study["parameters"]]
    section.tables.append(Table("Parameters", ["parameter", "value", "unit"], given))
    if scalars := stored(folder / "scalars.csv", MOST_ROWS + 1):
        rows = [
            [pretty_unit(text) if key == "unit" else _short(text) for key, text in row.items()]
            for row in scalars
        ]
        section.tables.append(
            Table("Numbers that do not depend on time", list(scalars[0]), rows, folded=True)
        )
    return section
