"""Writes the report as one file that needs no network, and its headlines for the terminal."""

import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from plumekit import __version__
from plumekit.base.errors import counted, printable
from plumekit.output.files import whole_file
from plumekit.report.breakthroughs import breakthrough_section
from plumekit.report.papers import paper_section
from plumekit.report.section import MOST_ROWS, RESULTS, Section
from plumekit.report.sites import site_section
from plumekit.report.studies import study_section

_SHOWN_WARNINGS = 4  # on the terminal, of each section
_SHOWN_STUDIES = 5
_WIDTH = 230  # of a warning there


def write_html(
    path: str | Path, title: str, sections: list[Section], faults: Mapping[str, list[str]], footer: str = ""
) -> None:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    jinja = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    parts = {"title": title, "sections": sections, "faults": faults, "most": MOST_ROWS}
    text = jinja.get_template("page.html").render(parts, footer=f"Made by plumekit {__version__}. {footer}")
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _headlines(sections: list[Section]) -> Iterator[str]:
    studies = [section for section in sections if section.kind == "study"]
    if len(studies) > _SHOWN_STUDIES:
        warned = sum(bool(section.warnings) for section in studies)
        yield f"{len(studies)} studies in {RESULTS / 'studies'}, {warned} with warnings"
        sections = [section for section in sections if section.kind != "study"]
    for section in sections:
        yield f"{section.kind.title()} {section.name}" + " (synthetic data)" * section.synthetic
        width = max((len(name) for name, _ in section.headlines), default=0)
        yield from (f"  {name:<{width}}  {text}" for name, text in section.headlines)
        for note in section.warnings[:_SHOWN_WARNINGS]:
            yield f"  Warning: {textwrap.shorten(note, _WIDTH, placeholder=' …')}"
        if (more := len(section.warnings) - _SHOWN_WARNINGS) > 0:
            yield f"  The report has {counted(more, 'more warning')}."
    if any(section.reading for section in sections):
        yield "In brackets are 90 % intervals."


def write_report(contents: Mapping[str, Any], faults: Mapping[str, list[str]]) -> None:
    """`contents` is the layout's. `faults` are those of what it leaves out, by subject."""
    sections = [site_section(*item) for item in contents["sites"].items()]
    sections += [breakthrough_section(*item) for item in contents["breakthroughs"].items()]
    sections += map(paper_section, contents["papers"])
    sections += [study_section(*item) for item in contents["studies"].items()]
    title = "Plume analysis" if contents["sites"] else "Solute transport"
    if len(sections) == 1:
        title += f": {sections[0].name}"
    footer = f"The seed is {contents['seed']}. Numbers are rounded to their uncertainty; the CSV files keep all digits."
    write_html(RESULTS / "index.html", title, sections, faults, footer)
    with whole_file(RESULTS / "headlines.txt") as scratch:
        scratch.write_text("\n".join(map(printable, _headlines(sections))), encoding="utf-8")
