"""A study's section of the report."""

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


def _add_fates(section: Section, scalars: list[dict[str, str]]) -> None:
    """For the first points of the sweep: where their particles end."""
    points: dict[str, dict[str, float]] = {}
    for row in scalars:
        label = ", ".join(f"{key} = {_short(text)}" for key, text in list(row.items())[:-3])
        points.setdefault(label, {})[row["quantity"]] = float(row["value"])
    for label, found in list(points.items())[:_POINTS_IN_WORDS]:
        shares = {
            name.removeprefix("share_"): f"{plain(100 * share)} %"
            for name, share in found.items()
            if name.startswith("share_") and share > 0
        }
        fates = "; ".join(
            f"{name} takes {share} of the particles, after a median of {plain(found[f'travel_time_{name}'])} days"
            for name, share in shares.items()
        )
        section.findings.append(f"{f'With {label}: ' * bool(label)}{fates or 'No sink takes a particle'}.")
        section.headlines.append(
            (label or "taken by", ", ".join(f"{name} {share}" for name, share in shares.items()) or "no sink")
        )


def study_section(name: str, study: dict[str, Any]) -> Section:
    folder, points = RESULTS / "studies" / name, counted(study["points"], "point")
    section = Section("study", name, study["synthetic"], warnings=stored_notes(folder))
    section.findings.append(f"The {study['model']} model, at {points}.")
    section.headlines.append((f"{study['model']}, {points}", str(folder / "curves.csv")))
    if study["has_map"]:
        _add_fates(section, stored(folder / "scalars.csv"))
        words = (
            "Paths by the sink that takes them, and the plume, over the heads. "
            "The starting points' colours show the capture zones. White cells are inactive or dry."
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
