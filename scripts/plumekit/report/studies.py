"""A study's section of the report."""

from typing import Any

from plumekit.base.errors import counted
from plumekit.base.units import pretty_unit
from plumekit.report.rounding import plain
from plumekit.report.section import MOST_ROWS, RESULTS, Picture, Section, Table, stored, stored_notes


def _short(text: str) -> str:
    try:
        return plain(float(text), 4)
    except ValueError:
        return text


def study_section(name: str, study: dict[str, Any]) -> Section:
    folder, points = RESULTS / "studies" / name, counted(study["points"], "point")
    section = Section("study", name, study["model"] == "virtual", warnings=stored_notes(folder))
    section.findings.append(f"The {study['model']} model, at {points}.")
    section.headlines.append((f"{study['model']}, {points}", str(folder / "curves.csv")))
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
