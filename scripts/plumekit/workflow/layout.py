"""The validated project as the rules need it: targets, inputs, parameters and resources."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from plumekit.base.errors import InputError, shown
from plumekit.base.parameters import Cost
from plumekit.models.registry import module_name
from plumekit.papers.catalogue import paper
from plumekit.sweeps.plan import Batch, plan_study
from plumekit.workflow.code_hash import code_hash
from plumekit.workflow.project import Project, load_project

SITE_FIGURES = (
    *("mass", "recovery", "trajectory", "sinking", "displacement", "principal_axis"),
    *("covariances", "dispersivities", "calibration", "joint_region"),
)
SAMPLE_FIGURES = ("maps", "profiles")
VIRTUAL_FILES = ("synthetic_samples.csv", "synthetic_true_moments.csv")


def one_of(names: Iterable[str]) -> str:
    """A wildcard constraint."""
    return "|".join(map(re.escape, names)) or "(?!)"


def minutes(seconds: float) -> int:
    """A time limit with room for start-up and for a node four times slower than the estimates assume."""
    return 5 + math.ceil(4 * seconds / 60)


class Layout:
    def __init__(self, project: Project) -> None:
        self.project, self.sites = project, project.sites
        self.plans = {name: plan_study(name, study, project.seed) for name, study in project.studies.items()}
        self._study_batches = {name: plan.batches() for name, plan in self.plans.items()}
        self.batches = {batch.key: batch for batches in self._study_batches.values() for batch in batches}
        self.sample_sites = [name for name, site in self.sites.items() if site.samples]
        self.moment_sites = [name for name, site in self.sites.items() if site.moments]
        self.virtual_studies = [name for name, study in project.studies.items() if study.model == "virtual"]
        self.papers = {name: paper(name) for name in project.papers}
        self._check_inputs()

    @classmethod
    def load(cls, config: Mapping[str, Any], config_files: Iterable[object]) -> "Layout":
        project, source = load_project(config, ", ".join(dict.fromkeys(map(str, config_files))) or "config")
        try:
            return cls(project)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def _check_inputs(self) -> None:
        if not self.sites and not self.plans:
            raise InputError("it has no `sites` and no `studies`. Add one.")
        made = {
            Path("results/studies", name, file) for name in self.virtual_studies for file in VIRTUAL_FILES
        }
        for name, site in self.sites.items():
            for key, path in site.files.items():
                if not Path(path).is_file() and Path(path) not in made:
                    raise InputError(
                        f"sites.{name}.{key}: no such file, {shown(path)}. Paths start from {Path.cwd()}."
                    )
        for name, source in self.papers.items():
            absent = [f"sites.{site}" for site in source.sites if site not in self.sites]
            absent += [f"studies.{study}" for study in source.studies if study not in self.plans]
            if absent:
                raise InputError(
                    f"papers: {name} is drawn from {', '.join(absent)}, which the config lacks. "
                    "Remove the paper, or start from `plumekit init DIR --papers`."
                )

    def targets(self) -> list[str]:
        paths = [f"sites/{name}/{file}" for name in self.sites for file in ("summary.csv", "tables.html")]
        paths += [f"sites/{name}/figures/maps.png" for name in self.sample_sites]
        paths += [f"studies/{name}/{file}" for name in self.plans for file in ("curves.nc", "curves.png")]
        paths += [f"studies/{name}/{VIRTUAL_FILES[0]}" for name in self.virtual_studies]
        paths += ["papers/claims.csv"] if self.papers else []
        return [f"results/{path}" for path in paths]

    def site_settings(self, name: str, *without: str) -> str:
        """As text, without the keys that a stage does not use, so that editing those does not rerun it."""
        return self.sites[name].model_dump_json(exclude=set(without), exclude_defaults=True)

    def site_files(self, name: str) -> list[str]:
        return [str(Path(path)) for path in self.sites[name].files.values()]

    def site_cost(self, name: str) -> Cost:
        """From the size of its files; the constant part covers kriging the largest round allowed."""
        size = sum(Path(path).stat().st_size for path in self.site_files(name) if Path(path).exists()) / 1e6
        return Cost(seconds=20 + 30 * size, megabytes=math.ceil(min(600 + 800 * size, 2500) + 40 * size))

    def study_settings(self, name: str) -> str:
        return self.project.studies[name].model_dump_json()

    def study_parts(self, name: str) -> list[str]:
        return [f"results/cache/{_kind(batch)}/{batch.key}.pkl" for batch in self._study_batches[name]]

    def study_cost(self, name: str) -> Cost:
        """Of gathering it, which grows with the rows of its table."""
        rows = 60 * sum(len(getattr(point.parameters, "times", ())) for point in self.plans[name].points)
        return Cost(seconds=20 + rows * 1e-5, megabytes=math.ceil(1000 + rows * 4e-4))

    def study_code(self, name: str, script: str) -> str:
        return code_hash(script, module_name(self.plans[name].study.model))

    def batch_tasks(self, key: str) -> str:
        return json.dumps([task.description for task in self.batches[key].tasks])

    def batch_files(self, key: str) -> list[str]:
        return sorted({path for task in self.batches[key].tasks for path in task.parameters.files()})

    def batch_code(self, key: str) -> str:
        return code_hash("job_compute", module_name(self.batches[key].tasks[0].model))

    def paper_inputs(self, name: str) -> list[str]:
        source = self.papers[name]
        files = ("moments.csv", "summary.csv", "fit.nc")
        sites = [f"results/sites/{site}/{file}" for site in source.sites for file in files]
        samples = [
            f"results/sites/{site}/{file}"
            for site in source.sites
            if site in self.sample_sites
            for file in ("samples.csv", "grid.nc")
        ]
        return sites + samples + [f"results/studies/{study}/curves.nc" for study in source.studies]


def _kind(batch: Batch) -> str:
    """Short jobs are grouped on a cluster."""
    return "short" if batch.cost.seconds < 30 and batch.cost.threads == 1 else "long"
