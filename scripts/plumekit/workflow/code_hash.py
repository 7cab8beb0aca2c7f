"""Hashes of the library code and the files that a job uses, so that Snakemake reruns it when they change."""

import hashlib
import re
from functools import cache
from pathlib import Path


def workflow_root() -> Path:
    """The folder with the Snakefile: beside the installed package, or the checkout."""
    beside = Path(__file__).resolve().parents[2]
    return beside / "plumekit_workflow" if (beside / "plumekit_workflow").is_dir() else beside.parent


SCRIPTS = workflow_root() / "scripts"  # the jobs, and the copy of the library that they run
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
def code_hash(*modules: str, without: tuple[str, ...] = (), texts: tuple[str, ...] = ()) -> str:
    """`without` names packages that the job imports but does not run, such as a chain's other steps.

    `texts` are patterns for the other files of the library that it reads.
    """
    used = [name for name in modules_used(*modules) if not name.startswith((*without, *_LISTS))]
    paths = [
        *map(_path, used),
        *(path for text in texts for path in sorted(SCRIPTS.glob(f"plumekit/{text}"))),
    ]
    paths += [data for path in paths if (data := path.with_suffix(".toml")).is_file()]  # a module's own data
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


@cache
def content_hash(*paths: str) -> str:
    """Snakemake goes by a file's time, which a copy from a backup may set back."""
    digests = []
    for path in paths:
        with Path(path).open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest()[:16])
    return " ".join(digests)
