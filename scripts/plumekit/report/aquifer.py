"""A tracer test's aquifer, forecast and reactions, in words."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from plumekit.report.rounding import estimate, number, plain
from plumekit.report.section import Section, estimates_table, stored

_WORDS = {
    "log_variance": "variance of ln K",
    "integral_scale": "integral scale",
    "vertical_scale": "vertical scale",
}
_SOURCES = {
    "combined": "The plume and the cores together give",
    "plume": "Fitted in three dimensions, the plume gives",
    "cores": "The cores give",
}
_CLEAR = 4  # a difference in AICc


def _assumed(known: dict[str, Any], method: str) -> str:
    parts = [
        f"a {words} of {plain(known[key][0])} to {plain(known[key][1])}{' m' * (key != 'log_variance')}"
        for key, words in _WORDS.items()
        if known[key]
    ]
    if not known["vertical_scale"] and method == "plume":
        parts.append("a vertical scale of 0.02 to 0.3 times the horizontal one")
    dispersion = ", ".join(f"{value / 86400:.2g}" for value in known["local_dispersion"]) or "about 2e-09"
    return (
        f"This assumes steady flow, {', '.join(parts)}{' and ' * bool(parts)}a local dispersion of "
        f"{dispersion} m²/s."
    )


def _aquifer(section: Section, rows: list[dict[str, str]], known: dict[str, Any]) -> Iterator[str]:
    methods = [method for method in _SOURCES if any(row["method"] == method for row in rows)]
    for method in [name for name in methods if name != "plume" or methods[0] == name]:
        found = {row["quantity"]: estimate(row) for row in rows if row["method"] == method}
        parts = [
            f"{'an' if words[0] == 'i' else 'a'} {words} of {found[key]}"
            for key, words in _WORDS.items()
            if key in found
        ]
        if method == "cores":
            yield f"{_SOURCES[method]} a geometric mean of {found['conductivity']}, {', '.join(parts)}."
        else:
            vague = [
                note.partition(":")[0] + "."
                for note in section.warnings
                if note.startswith("The data do not identify")
            ]
            yield " ".join(
                [
                    f"{_SOURCES[method]} {parts[0]} and {parts[1]}; their product is {found['variance_times_scale']}.",
                    *vague,
                    _assumed(known, method),
                ]
            )
        if method == methods[0]:
            lines = [(_WORDS[key], found[key]) for key in list(_WORDS)[:2] if key in found]
            section.headlines += lines + [
                ("their product", found[key]) for key in found.keys() & {"variance_times_scale"}
            ]


def _forecast(section: Section, rows: list[dict[str, str]]) -> Iterator[str]:
    if rows:
        last = max(rows, key=lambda row: number(row["time"]))["time"]
        found = {row["quantity"]: estimate(row) for row in rows if row["time"] == last}
        day = plain(number(last), 6)
        yield (
            f"By day {day} its centre should have gone {found['distance']}, and its variance along the "
            f"path be {found['cov_ll']}."
        )
        section.headlines.append((f"distance on day {day}", found["distance"]))


def _reactions(section: Section, rows: list[dict[str, str]]) -> Iterator[str]:
    for tracer in dict.fromkeys(row["tracer"] for row in rows):
        own = {(row["model"], row["quantity"]): row for row in rows if row["tracer"] == tracer}
        gain = number(own["equilibrium", "aicc"]["value"]) - number(own["dual_porosity", "aicc"]["value"])
        model = "dual_porosity" if gain > _CLEAR else "equilibrium"
        found = {name: estimate(row) for (kind, name), row in own.items() if kind == model}
        kinetics = (
            f" at once, and then at a rate of {found['rate']} up to a capacity of {found['capacity']}"
            if "rate" in found
            else " in equilibrium"
        )
        yield (
            f"{tracer} sorbs with a retardation of {found['retardation']}{kinetics}. "
            f"Its decay rate is {found['decay_rate']}."
        )
        section.headlines.append(
            (f"{tracer}, retardation", f"{found['retardation']}, {model.replace('_', ' ')}")
        )


def add_aquifer(section: Section, folder: Path, site: dict[str, Any]) -> None:
    aquifer, forecast, reactions = (
        stored(folder / f"{name}.csv") for name in ("aquifer", "forecast", "reactions")
    )
    section.findings += [
        *_aquifer(section, aquifer, site["aquifer"]),
        *_forecast(section, forecast),
        *_reactions(section, reactions),
    ]
    section.tables += [
        estimates_table("The aquifer", aquifer, ("method", "quantity")),
        estimates_table("Forecast", forecast, ("time", "quantity")),
        estimates_table("Reactions", reactions, ("tracer", "model", "quantity")),
    ]
    if any(row["method"] == "plume" for row in aquifer):
        section.method.append(
            "The aquifer's fit takes the plume as one of the many that an exponential, lognormal "
            "aquifer could give: with its "
            "finite source, vertical mixing, and rounds that depend on each other. "
            "Its estimates are posterior medians. The "
            "method “dagan” is the two-dimensional calibration of Freyberg (1986), which describes "
            "the plume and not the aquifer."
        )
