"""A hash of the library code that a job uses, so that Snakemake reruns the job when that code changes."""

import hashlib
import re
from functools import cache
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[2]
_LISTS = ("plumekit.models.registry",)  # a new entry changes no result
_IMPORT = re.compile(r"^\s*from (plumekit[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def _path(module: str) -> Path:
    stem = SCRIPTS.joinpath(*module.split("."))
    return stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")


@cache
def _imports(module: str) -> set[str]:
    if module == "plumekit":  # it imports the public API only on demand
        return set()
    found = set()
    for source, names in _IMPORT.findall(_path(module).read_text(encoding="utf-8")):
        found |= {source, *(f"{source}.{name}" for name in re.findall(r"\w+", names))}
    return {name for name in found if _path(name).is_file()}


def modules_used(*modules: str) -> list[str]:
    used, pending = set(), list(modules)
    while pending:
        if (module := pending.pop()) not in used:
            used.add(module)
            pending += _imports(module)
    return sorted(used)


@cache
def code_hash(*modules: str, without: tuple[str, ...] = ()) -> str:
    """`without` names packages that the job imports but does not run, such as a chain's other steps."""
    used = [name for name in modules_used(*modules) if not name.startswith((*without, *_LISTS))]
    return hashlib.sha256(b"".join(_path(name).read_bytes() for name in used)).hexdigest()[:16]
