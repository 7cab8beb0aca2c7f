"""The names that people give their columns, and the units they write beside them."""

import re
import unicodedata
from functools import lru_cache

from plumekit.tables.vocabulary import headers_of

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_TRAILING = re.compile(
    r"(.+?)[\s_,]+(?:in )?(m|cm|ft|feet|met(?:re|er)s|k?g|d|days|h|deg|degrees|rad|m2|pp[mb]|"
    r"[mnuμ]?g(?:[/_ ]|_per_)l|[mnuμ]gl|[a-zμ]{1,5}/[a-z]{1,2}3?|(?:[pnuμ]ci|[mk]?bq)_(?:per_)?m?l)",
    re.IGNORECASE,
)
_DATUM = re.compile(r"\s*\b(a\.?s\.?l|amsl|msl|bgs|bgl|aod)\b\.?", re.IGNORECASE)


@lru_cache(maxsize=10_000)
def simplified(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


def name_key(name: str) -> str:
    """What is left of a sampler's or tracer's name without letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@lru_cache(maxsize=10_000)
def split_unit(header: str) -> tuple[str, str]:
    """'Depth (ft bgs)' gives ('Depth', 'ft'), and 'bromide_mg_L' gives ('bromide', 'mg/L')."""
    header = unicodedata.normalize("NFKC", header)
    if match := _BRACKETED.fullmatch(header):
        return match[1], _DATUM.sub("", match[2]).strip()
    if match := _TRAILING.fullmatch(header):
        return match[1], re.sub(r"(?i)(g|ci|bq)(?:_per_|[_ ])?(m?l)$", r"\1/\2", match[2])
    return header, ""


def rank(column: str, header: str) -> int | None:
    """How well `header` names `column`: 0 is best, None is not at all."""
    names = headers_of(column) or {simplified(column): 0}
    for text in (header, split_unit(header)[0]):
        if simplified(text) in names:
            return names[simplified(text)]
    return None


def loose_key(name: str) -> tuple[str, ...]:
    """What MW-01, mw 1 and MW- 1 have in common."""
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", name_key(name)))
