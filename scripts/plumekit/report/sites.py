"""A site's section of the report: what was found, in words, and how."""

from collections.abc import Iterator
from typing import Any

from plumekit.report.aquifer import add_aquifer
from plumekit.report.network import add_network
from plumekit.report.rounding import column, estimate, number, plain
from plumekit.report.section import (
    LIBRARY,
    RESULTS,
    Picture,
    Row,
    Section,
    Table,
    caption,
    estimates_table,
    listed,
    reading_tables,
    stored,
    stored_notes,
)

Summary = dict[tuple[str, str], Row]  # by quantity and tracer
_TRACERS_IN_WORDS = 8
_HEADLINES = {
    "velocity": "velocity",
    "dispersivity_ll": "dispersivity along",
    "dispersivity_tt": "dispersivity across",
}
_MOMENTS = {
    "mass": "mass",
    "area": "area (m²)",
    "x": "x (m)",
    "y": "y (m)",
    "z": "z (m)",
    "cov_ll": "cov_ll (m²)",
    "cov_tt": "cov_tt (m²)",
}
_NONDETECTS = {"zero": "zero", "half": "half its limit", "limit": "its limit"}
_MAPPING = {
    "space_time": "for all rounds together, by a Gaussian process on their fourth root about a fitted plume shape",
    "kriging": "by kriging, with a covariance fitted to each round",
    "slope_projection": "by the slope projection of Freyberg (1986)",
}


def _when(row: Row) -> str:
    return row["date"] or f"day {plain(number(row['time']))}"


def _amounts(section: Section, summary: Summary, moments: list[dict[str, str]]) -> None:
    for tracer in list(dict.fromkeys(row["tracer"] for row in moments))[:_TRACERS_IN_WORDS]:
        rounds = [row for row in moments if row["tracer"] == tracer]
        span = f"{len(rounds)} rounds from {_when(rounds[0])} to {_when(rounds[-1])}"
        text = f"{tracer}: {span if len(rounds) > 1 else f'one round, on {_when(rounds[0])}'}."
        if mass := summary.get(("mean_mass", tracer)):
            text += f" The plume held {estimate(mass)} in solution" + " on average" * (len(rounds) > 1)
            section.headlines.append((f"{tracer} in solution", estimate(mass)))
            if recovery := summary.get(("recovery", tracer)):
                text += f", which is {estimate(recovery, 100, '%')} of what was injected"
            text += "."
        section.findings.append(text)


def _transport(found: dict[str, str], released: bool) -> Iterator[str]:
    if "velocity" in found:
        heading = f"on a heading of {found['direction']} from +x towards +y"
        if released:
            yield f"The centre moved at {found['velocity']}, {heading}."
        else:
            yield f"The centre drifted at {found['velocity']}, {heading}. That is not the water's velocity."
    if "dispersivity_ll" in found:
        across = f", and {found['dispersivity_tt']} across it" if "dispersivity_tt" in found else ""
        yield f"It spread with an apparent dispersivity of {found['dispersivity_ll']} along its path{across}."


def _method(site: dict[str, Any], found: dict[str, str]) -> Iterator[str]:
    if site["samples"]:
        height = (
            f"A sample without a depth stands for {site['thickness']:g} m of aquifer. "
            if site["thickness"]
            else ""
        )
        yield (
            f"Concentrations above background were integrated over depth and mapped "
            f"{_MAPPING[site['method']]}. {height}The porosity is {site['porosity']:g}, and a non-detect "
            f"counts as "
            f"{'anything below its limit' if site['method'] == 'space_time' else _NONDETECTS[site['nondetects']]}. "
            "Intervals allow for the gaps between samplers and ports and for measurement error. They do not allow "
            "for an error in porosity or background, or for plume outside the network."
        )
    else:
        yield f"The moments are those of {site['moments']}."
    if site["samples"] and not site["injection_date"]:
        yield (
            "A well's trend is by the Mann–Kendall test at the 5 % level, with Sen's slope. All its results below its "
            "highest detection limit count as equal. "
            "Of many wells with no trend, one in twenty is expected to show one."
        )
    if "dispersivity_ll" in found:
        until = f" up to day {site['calibration']['until']:g}" if site["calibration"]["until"] else ""
        yield (
            f"The velocity and the dispersivities are from straight lines through the rounds{until}, "
            "after Freyberg (1986)."
        )


def _moments_table(moments: list[dict[str, str]]) -> Table:
    names = [name for name in _MOMENTS if any(row.get(name) for row in moments)]
    rows = [
        [
            row["tracer"],
            _when(row) + " (too poorly known)" * (row["supported"] == "False"),
            *(
                estimate(column(row, name, row["mass_unit"] * (name == "mass"))) if row[name] else ""
                for name in names
            ),
        ]
        for row in moments
    ]
    return Table(
        "Each round, with 90 % intervals",
        ["tracer", "date", *map(_MOMENTS.__getitem__, names)],
        rows,
        folded=True,
    )


def site_section(name: str, site: dict[str, Any]) -> Section:
    folder, cache = RESULTS / "sites" / name, RESULTS / "cache/sites" / name
    rows, moments = stored(folder / "summary.csv"), stored(folder / "moments.csv")
    summary: Summary = {(row["quantity"], row["tracer"]): row for row in rows}
    found = {row["quantity"]: estimate(row) for row in rows if row["tracer"] == "all"}
    section = Section(
        "site", name, site["synthetic"], warnings=stored_notes(folder), reading=reading_tables(folder)
    )
    released = (
        bool(site["injection_date"])
        or min(number(row["time"]) for row in moments) > 0
        or "dispersivity_ll" in found
    )

    if site["samples"] and not site["injection_date"]:
        released = False
        add_network(section, folder, site, rows, moments, _TRACERS_IN_WORDS)
    else:
        _amounts(section, summary, moments)
        section.findings.append(" ".join(_transport(found, released)))
    section.headlines += [
        (words, found[key]) for key, words in _HEADLINES.items() if key in found and released
    ]
    section.method += _method(site, found)
    add_aquifer(section, folder, site)
    section.tables += [estimates_table("Summary", rows, ("quantity", "tracer")), _moments_table(moments)]

    maps = listed(cache / "maps.json") if site["samples"] else {"figures": [], "frames": {}}
    section.frames = maps["frames"]
    for figure in maps["figures"] + listed(cache / "figures.json")["figures"]:
        words = caption(LIBRARY / f"sites/figures/captions/{figure.rstrip('_0123456789')}.rst")
        section.pictures.append(Picture.read(folder / f"figures/{figure}.png", "", words))
    return section
