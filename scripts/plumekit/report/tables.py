"""Tables as a web page, for the report."""

from html import escape

import pandas as pd

from plumekit.output.files import whole_file

_MAX_ROWS = 2000
_STYLE = (
    "body{font:14px sans-serif;margin:2em}table{border-collapse:collapse}"
    "td,th{padding:.25em .8em;border-bottom:1px solid #ddd;text-align:left}"
)


def _number(value: float) -> str:
    return f"{value:.2f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def write_page(path: str, title: str, notes: list[str], tables: dict[str, pd.DataFrame]) -> None:
    parts = [f"<!doctype html><meta charset='utf-8'><title>{escape(title)}</title><style>{_STYLE}</style>"]
    parts.append(f"<h1>{escape(title)}</h1>")
    if notes:
        parts.append(
            "<h2>Warnings</h2><ul>" + "".join(f"<li>{escape(note)}" for note in notes[:_MAX_ROWS]) + "</ul>"
        )
    for heading, table in tables.items():
        filled = table.head(_MAX_ROWS).dropna(axis="columns", how="all")
        parts.append(f"<h2>{escape(heading)}</h2>")
        parts.append(
            filled.to_html(index=False, na_rep="", float_format=_number, border=0) if len(table) else "None."
        )
        if len(table) > _MAX_ROWS:
            parts.append(f"<p>The first {_MAX_ROWS:,} of {len(table):,} rows. The CSV file has them all.")
    with whole_file(path) as scratch:
        scratch.write_text("\n".join(parts), encoding="utf-8")
