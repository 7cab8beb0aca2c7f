"""Units, converted once at the edge. Inside, everything is in metres, days, kilograms and mg/L."""

import re
import unicodedata
from functools import cache
from typing import Any

from plumekit.base.errors import shown

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
KG_PER_M3_IN_MG_PER_L = 1e-3

# Pint evaluates what it is given, so only plain products of named units reach it.
_FACTOR = r"[a-zA-Z_μ°%]+(?:\*\*-?\d)?"
_PLAIN_UNIT = re.compile(rf"(?:1|{_FACTOR})(?:[ */]{_FACTOR}){{0,4}}")
_SPELLINGS = {
    "metres": "m",
    "feet": "ft",
    "°": "degree",
    "degrees": "degree",
    "m/m": "1",
    "ft/ft": "1",
    "-": "1",
}
# In dilute water a part per million is a milligram per litre.
_BY_WEIGHT = {"ppm": "mg/l", "ppb": "ug/l"}
_ANY_CASE = ("m", "m2", "d", "kg", "degree", "mg/L")  # what tables hold, often in capitals


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _tidy(unit: str, target: str) -> str:
    if target == "mg/L":
        unit = _BY_WEIGHT.get(unit, unit).replace("mcg", "ug")
    unit = _SPELLINGS.get(unit, unit)
    unit = re.sub(r"\s*([*/])\s*", r"\1", re.sub(r"(?<=[a-zA-Z])(-?\d)", r"**\1", unit))
    return "1" + unit if unit.startswith("/") else unit


def _as_written(unit: str, target: str) -> float:
    tidy = _tidy(unit, target)
    try:
        if not _PLAIN_UNIT.fullmatch(tidy):
            raise ValueError(tidy)
        quantity = _registry().Quantity(1.0, tidy)
    except (ValueError, AttributeError, TypeError):
        raise ValueError(f"{shown(unit)} is not a known unit. Use one like {target}.") from None
    try:
        if target in ("degree", "radian") and "radian" not in str(quantity.to_root_units().units):
            raise TypeError(unit)  # to Pint, an angle is a plain number
        return significant(quantity.to(_tidy(target, target)).magnitude)
    except TypeError:
        wanted = "a plain number" if target == "1" else f"a unit like {target}"
        raise ValueError(f"{shown(unit)} is the wrong kind of unit. Use {wanted}.") from None


def _in_small_letters(unit: str, target: str) -> float | None:
    """For FT or Days, which mean nothing as written. MS could be ms or Ms, and is refused."""
    try:
        scale = _as_written(unit.lower(), target)
    except ValueError:
        return None
    try:
        other = _as_written(unit.capitalize(), target)
    except ValueError:
        return scale
    if other != scale and target != "mg/L":
        raise ValueError(
            f"{shown(unit)} may be {unit.lower()} or {unit.capitalize()}. Write the one you mean."
        )
    return scale


@cache
def factor(unit: str, target: str) -> float:
    """What a number in `unit` is multiplied by to be in `target`. Where letter case matters, it is respected."""
    if unit == target:
        return 1.0
    unit = unicodedata.normalize("NFKC", unit).strip().replace("−", "-").replace("^", "**")
    if target == "mg/L" and re.fullmatch(r"[MP]g ?/ ?[lL]", unit):
        unit = unit.lower()  # a spreadsheet's capital: no litre holds a megagram
    try:
        return _as_written(unit, target)
    except ValueError:
        if target in _ANY_CASE and (scale := _in_small_letters(unit, target)):
            return scale
        raise


def is_unit(text: str, target: str) -> bool:
    try:
        factor(text, target)
    except ValueError:
        return False
    return True


def significant(value: float) -> float:
    """Drop the rounding of a conversion, so that `300 cm` and `3 m` are the same number."""
    return float(f"{value:.14g}") + 0.0


def convert(value: object, target: str) -> float:
    """A bare number, taken to be in `target`, or a text such as '7.17e-5 m/s', in `target`."""
    match = None
    if isinstance(value, str | int | float) or hasattr(value, "__float__"):
        match = re.fullmatch(rf"\s*({NUMBER})\s*(.*?)\s*", str(value))
    if match is None:
        example = "" if target == "1" else f", with a unit if you like, as in '2.5 {target}'"
        raise ValueError(f"{shown(value)} is not a number. Give one{example}.")
    return significant(float(match[1]) * factor(match[2] or target, target))


def pretty_unit(unit: str) -> str:
    """For a reader. A plain number has none."""
    return {"1": "", "degree": "°"}.get(
        unit, unit.replace("m2", "m²").replace("m3", "m³").replace("d2", "d²")
    )
