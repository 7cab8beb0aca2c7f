"""The validated project as the rules need it: targets, inputs, parameters and resources."""

import json
import math
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar

from plumekit.base.errors import InputError, gathered, shown
from plumekit.base.parameters import Cost
from plumekit.breakthroughs.settings import Breakthrough
from plumekit.models.registry import module_name
from plumekit.papers.catalogue import paper
from plumekit.sites.figures.catalogue import foreseen
from plumekit.sites.settings import Site
from plumekit.sweeps.plan import Batch, Plan, Point, plan_study
from plumekit.workflow.code_hash import code_hash, content_hash
from plumekit.workflow.project import Project, load_project

REPORT, HEADLINES = "results/index.html", "results/headlines.txt"
SITE_TABLES = ("trends", "wells", "aquifer", "forecast", "reactions")
VIRTUAL_FILES = ("synthetic_samples.csv", "synthetic_true_moments.csv")
_BREAKTHROUGH_RESULTS = (
    "summary.csv",
    "curves.csv",
    "notes.csv",
    "rows.csv",
    "columns.csv",
    "curves.png",
    "curves.pdf",
)
_STUDY_RESULTS = (
    "curves.nc",
    "curves.csv",
    "scalars.csv",
    "notes.csv",
    "curves.png",
    "curves.pdf",
    "tables.html",
)


def one_of(names: Iterable[str]) -> str:
    """A wildcard constraint."""
    return "|".join(map(re.escape, names)) or "(?!)"


def minutes(seconds: float) -> int:
    """A time limit with room for start-up and for a node four times slower than the estimates assume."""
    return 5 + math.ceil(4 * seconds / 60)


class Layout:
    # The one that the Snakefile loaded, for `plumekit run` to name jobs by.
    latest: ClassVar["Layout | None"] = None

    def __init__(self, project: Project, source: str, faults: list[str]) -> None:
        """Holds what is sound. `faults` are those found so far; `source` names the config in messages."""
        self.project, self.sites, self.plans = project, project.sites, dict[str, Plan]()
        self.breakthroughs = project.breakthroughs
        if not (self.sites or self.breakthroughs or project.studies or faults):
            faults.append("it has no `sites`, `breakthroughs` or `studies`. Add one.")
        for name, study in project.studies.items():
            with gathered(faults):
                self.plans[name] = plan_study(name, study, project.seed)
        self._study_batches = {name: {b.key: b for b in plan.batches()} for name, plan in self.plans.items()}
        self.batches = {key: batch for each in self._study_batches.values() for key, batch in each.items()}
        self.sample_sites = [name for name, site in self.sites.items() if site.samples]
        self.moment_sites = [name for name, site in self.sites.items() if site.moments]
        self.virtual_studies = [name for name, plan in self.plans.items() if plan.study.model == "virtual"]
        self.papers = {name: paper(name) for name in project.papers}
        self.table_names = sorted(
            {
                name
                for plan in self.plans.values()
                for point in plan.points
                for name in point.parameters.tables()
            }
        )
        self._made = {Path(path) for name in self.plans for path in self._further_files(name)}
        self.faults = [f"{source}: {fault}" for fault in [*faults, *self._absent_inputs()]]

    @classmethod
    def survey(cls, config: Mapping[str, Any], config_files: Iterable[object]) -> "Layout":
        return cls(*load_project(config, ", ".join(dict.fromkeys(map(str, config_files))) or "config"))

    @classmethod
    def load(cls, config: Mapping[str, Any], config_files: Iterable[object]) -> "Layout":
        cls.latest = cls.survey(config, config_files)
        if cls.latest.faults:
            raise InputError(*cls.latest.faults)
        return cls.latest

    def _absent_inputs(self) -> Iterator[str]:
        files = {f"sites.{name}": site.files | site.core_files for name, site in self.sites.items()}
        files |= {f"breakthroughs.{name}": form.files for name, form in self.breakthroughs.items()}
        for place, paths in files.items():
            for key, path in paths.items():
                if not Path(path).is_file() and Path(path) not in self._made:
                    yield f"{place}.{key}: no such file, {shown(path)}. Paths start from {Path.cwd()}."
        for name, source in self.papers.items():
            absent = [f"sites.{site}" for site in source.sites if site not in self.sites]
            absent += [f"studies.{study}" for study in source.studies if study not in self.project.studies]
            if absent:
                yield (
                    f"papers: {name} is drawn from {', '.join(absent)}, which the config lacks. "
                    "Remove the paper, or start from `plumekit init DIR --papers`."
                )

    def results(self) -> list[str]:
        """Every file but the report. Snakemake remakes a deleted file only if it is asked for that very file."""
        paths = [f"sites/{name}/{file}" for name, site in self.sites.items() for file in _site_results(site)]
        paths += [
            f"breakthroughs/{name}/{file}" for name in self.breakthroughs for file in _BREAKTHROUGH_RESULTS
        ]
        paths += [f"studies/{name}/{file}" for name in self.plans for file in _STUDY_RESULTS]
        paths += [
            f"studies/{name}/{file}"
            for name, plan in self.plans.items()
            if plan.has_map
            for file in _pictures(["map"])
        ]
        paths += [
            f"papers/{name}/{file}"
            for name, source in self.papers.items()
            for file in ("claims.csv", *_pictures(source.captions))
        ]
        paths += ["papers/claims.csv", "papers/claims.html"] if self.papers else []
        return [f"results/{path}" for path in paths] + [
            path for name in self.plans for path in self._further_files(name)
        ]

    def report_inputs(self) -> list[str]:
        listed = [f"results/cache/sites/{name}/figures.json" for name in self.sites]
        listed += [f"results/cache/breakthroughs/{name}.json" for name in self.breakthroughs]
        return (
            self.results() + listed + [f"results/cache/sites/{name}/maps.json" for name in self.sample_sites]
        )

    def contents(self, failed: Container[str] = ()) -> dict[str, Any]:
        """What the report needs to know of the config. It leaves out what `failed`, and what is drawn from that."""

        def is_made(site: Site | Breakthrough) -> bool:
            return not any(
                f"study {Path(p).parts[2]}" in failed for p in site.files.values() if Path(p) in self._made
            )

        sites = {n: site for n, site in self.sites.items() if f"site {n}" not in failed and is_made(site)}
        plans = {name: plan for name, plan in self.plans.items() if f"study {name}" not in failed}
        return {
            "seed": self.project.seed,
            "sites": {
                name: site.model_dump(mode="json") | {"synthetic": site.synthetic, "method": site.method}
                for name, site in sites.items()
            },
            "breakthroughs": {
                name: form.model_dump(mode="json") | {"synthetic": form.synthetic}
                for name, form in self.breakthroughs.items()
                if f"breakthrough {name}" not in failed and is_made(form)
            },
            "studies": {name: plan.description() for name, plan in plans.items()},
            "papers": [
                name
                for name, source in self.papers.items()
                if f"paper {name}" not in failed
                and {*source.sites} <= {*sites}
                and {*self.paper_studies(name)} <= {*plans}
            ],
        }

    def figure_sets(
        self, every: tuple[str, ...], sites: Iterable[str]
    ) -> dict[str, tuple[list[str], list[str]]]:
        """A rule's outputs are fixed, so sites with fewer figures than the others need a rule of their own.

        Gives each rule's figures and sites, by the ending of its name.
        """
        sets: dict[tuple[str, ...], list[str]] = {}
        for name in sites:
            sets.setdefault(
                tuple(figure for figure in every if figure in foreseen(self.sites[name])), []
            ).append(name)
        ranked = sorted(sets.items(), key=lambda item: -len(item[0])) or [(every, [])]
        return {
            f"_{rank + 1}" * (rank > 0): (list(figures), names)
            for rank, (figures, names) in enumerate(ranked)
        }

    def site_settings(self, name: str, *without: str) -> str:
        """As text, without the keys that a stage does not use, so that editing those does not rerun it."""
        return self.sites[name].model_dump_json(exclude=set(without), exclude_defaults=True)

    def site_files(self, name: str) -> list[str]:
        return [str(Path(path)) for path in self.sites[name].files.values()]

    def breakthrough_files(self, name: str) -> list[str]:
        return [str(Path(path)) for path in self.breakthroughs[name].files.values()]

    def own_contents(self, paths: Iterable[str]) -> str:
        """Of the user's own files. One that the workflow makes is not there yet when it plans."""
        return content_hash(*(path for path in paths if Path(path) not in self._made))

    def core_files(self, name: str) -> list[str]:
        return [str(Path(path)) for path in self.sites[name].core_files.values()]

    def site_cost(self, name: str) -> Cost:
        """From the size of its files; the constant part covers kriging the largest round allowed."""
        size = sum(Path(path).stat().st_size for path in self.site_files(name) if Path(path).exists()) / 1e6
        return Cost(
            seconds=(20 + 30 * size) * (10 if self.sites[name].method == "space_time" else 1),
            megabytes=math.ceil(
                min((1200 if self.sites[name].method == "space_time" else 600) + 800 * size, 2500) + 10 * size
            ),
        )

    def study_settings(self, name: str) -> str:
        return self.project.studies[name].model_dump_json()

    def study_parts(self, name: str) -> list[str]:
        return list(map(_cached, self._study_batches[name].values()))

    def studies_of(self, batch: str) -> list[str]:
        return [name for name, batches in self._study_batches.items() if batch in batches]

    def _virtual_points(self, name: str) -> dict[str, Point]:
        """By folder within the study's. The first point's files also stand in the study's own folder."""
        plan = self.plans[name]
        return {"": plan.points[0]} | {f"points/{folder}/": point for folder, point in plan.folders().items()}

    def _further_files(self, name: str) -> list[str]:
        """Those that only some models write, and that a site or a breakthrough may read."""
        points, files = self.plans[name].points, []
        if name in self.virtual_studies:
            files = [f"{at}{file}" for at in self._virtual_points(name) for file in VIRTUAL_FILES]
        if tables := dict.fromkeys(table for point in points for table in point.parameters.tables()):
            files += [f"{table}.csv" for table in tables]
            for folder, point in self.plans[name].folders().items():
                own = [
                    table
                    for table in point.parameters.tables()
                    if table not in point.parameters.joined_tables
                ]
                files += [f"points/{folder}/{table}.csv" for table in own]
        return [f"results/studies/{name}/{file}" for file in files]

    def table_parts(self, name: str, folder: str, table: str) -> list[str]:
        keys = {task.key for task in self.plans[name].for_table(folder, table).tasks()}
        return [
            _cached(batch)
            for batch in self._study_batches[name].values()
            if any(task.key in keys for task in batch.tasks)
        ]

    def virtual_part(self, name: str, folder: str) -> str:
        return _cached(self.batches[self._virtual_points(name)[folder].tasks[0].key])

    def study_cost(self, name: str) -> Cost:
        """Of gathering it, which grows with the rows of its table."""
        rows = 60 * sum(len(getattr(point.parameters, "times", ())) for point in self.plans[name].points)
        maps = sum(
            point.parameters.cost().megabytes - 600
            for point in self.plans[name].points
            if self.plans[name].has_map
        )
        return Cost(seconds=20 + rows * 1e-5 + maps / 10, megabytes=math.ceil(1000 + rows * 4e-4 + maps))

    def study_code(self, name: str, script: str) -> str:
        return code_hash(script, module_name(self.plans[name].study.model))

    def batch_tasks(self, key: str) -> str:
        return json.dumps([task.description for task in self.batches[key].tasks])

    def batch_files(self, key: str) -> list[str]:
        return sorted({path for task in self.batches[key].tasks for path in task.parameters.files()})

    def batch_contents(self, key: str) -> str:
        return content_hash(*self.batch_files(key))

    def batch_code(self, key: str) -> str:
        return code_hash("job_compute", module_name(self.batches[key].tasks[0].model))

    def paper_studies(self, name: str) -> list[str]:
        source = self.papers[name]
        return [*source.studies, *(study for study in source.further_studies if study in self.plans)]

    def paper_inputs(self, name: str) -> list[str]:
        source = self.papers[name]
        files = (
            "moments.csv",
            "summary.csv",
            "fit.nc",
            "notes.csv",
            *(f"{table}.csv" for table in SITE_TABLES),
        )
        sites = [f"results/sites/{site}/{file}" for site in source.sites for file in files]
        samples = [
            f"results/sites/{site}/{file}"
            for site in source.sites
            if site in self.sample_sites
            for file in ("samples.csv", "grid.nc")
        ]
        return sites + samples + [f"results/studies/{study}/curves.nc" for study in self.paper_studies(name)]


def _cached(batch: Batch) -> str:
    """Short jobs are grouped on a cluster."""
    kind = "short" if batch.cost.seconds < 30 and batch.cost.threads == 1 else "long"
    return f"results/cache/{kind}/{batch.key}.pkl"


def _pictures(names: Iterable[str]) -> list[str]:
    return [f"{name}.{kind}" for name in names for kind in ("png", "pdf")]


def _site_results(site: Site) -> list[str]:
    files = ["moments.csv", "summary.csv", "fit.nc", "notes.csv", "rows.csv", "columns.csv", "tables.html"]
    files += [f"{name}.csv" for name in SITE_TABLES]
    files += ["samples.csv", "grid.nc"] if site.samples else []
    return files + [f"figures/{file}" for file in _pictures(foreseen(site))]
