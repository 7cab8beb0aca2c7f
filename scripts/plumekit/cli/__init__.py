"""The `plumekit` command."""

import argparse
import os
import sys
from itertools import pairwise
from pathlib import Path

from plumekit import __version__
from plumekit.base.document import read_yaml
from plumekit.base.errors import InputError

_RUN_HELP = "run the workflow in this folder; further arguments go to Snakemake"


def workflow_root() -> Path:
    """The folder with the Snakefile: beside the installed package, or the checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package.parent / "plumekit_workflow"
    return installed if installed.is_dir() else package.parents[1]


def _starter_files(papers: bool) -> dict[str, Path]:
    root = workflow_root()
    sources = [root / "profiles/slurm/config.yaml", root / "config/README.md", root / "config/schema.json"]
    sources += (root / "config/data").glob("*" if papers else "synthetic_*")
    files = {str(source.relative_to(root)): source for source in sources}
    if papers:
        return files | {f"config/{name}": root / "config" / name for name in ("config.yaml", "full.yaml")}
    return files | {"config/config.yaml": root / "config/starter.yaml"}


def init(folder: Path, papers: bool) -> None:
    contents = {folder / name: source.read_bytes() for name, source in _starter_files(papers).items()}
    present = [path for path in contents if os.path.lexists(path)]
    if clashes := [
        str(path) for path in present if not path.is_file() or path.read_bytes() != contents[path]
    ]:
        raise InputError(
            f"{', '.join(clashes)}: already there, and never overwritten. Nothing was written. Choose another folder."
        )
    for path in contents.keys() - present:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(contents[path])
    print(
        f"Started a project in {folder}. Edit config/config.yaml there, or try it as it is: `plumekit run`."
    )


def run(arguments: list[str]) -> None:
    # Snakemake reads these itself, but less strictly and with no limit on their size.
    for flag, path in pairwise(arguments):
        if flag in ("--configfile", "--configfiles"):
            read_yaml(Path(path))
    # Jobs, and executors' helpers, find this environment even if it was not activated.
    os.environ["PATH"] = os.pathsep.join([os.environ.get("PATH", ""), str(Path(sys.executable).parent)])
    snakefile = str(workflow_root() / "Snakefile")
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", snakefile, *arguments])


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="plumekit", description="Plume moments, dispersion theory and simulation."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    starter = commands.add_parser("init", help="start a project with a commented config and example data")
    starter.add_argument("folder", type=Path)
    starter.add_argument("--papers", action="store_true", help="set up the reproduction of the four sources")
    commands.add_parser("run", help=_RUN_HELP)
    try:
        if sys.argv[1:2] == ["run"]:
            run(sys.argv[2:])
        options = parser.parse_args()
        init(options.folder, options.papers)
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
