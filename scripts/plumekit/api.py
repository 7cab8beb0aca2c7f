"""The workflow's two chains as functions, for notebooks and scripts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from typing import Any

import xarray as xr

from plumekit.config.document import validated
from plumekit.config.project import Study
from plumekit.config.site import Site
from plumekit.files.moments import read_moments
from plumekit.files.samples import read_samples
from plumekit.resources import Resources
from plumekit.sites.analysis import analyse_grid, analyse_moments
from plumekit.sites.cleaning import clean_samples
from plumekit.sites.gridding import grid_samples
from plumekit.sites.results import SiteResults
from plumekit.sweeps.plan import plan_study
from plumekit.sweeps.running import point_curves, run_task
from plumekit.sweeps.stacking import stack


def analyse_site(**settings: Any) -> SiteResults:
    """Take the keys of one site of the config; return its `moments`, `summary`, `fit` and `notes`."""
    site = validated(
        Site, {key: fspath(v) if isinstance(v, PathLike) else v for key, v in settings.items()}, "site"
    )
    if site.moments:
        records = read_moments(site)
        results = analyse_moments(records.usable(), site)
    else:
        samples, records = clean_samples(read_samples(site), site)
        results = analyse_grid(grid_samples(samples, site), site)
    return replace(results, notes=records.notes + results.notes)


def run_study(
    model: str,
    parameters: Mapping[str, Any],
    sweep: Mapping[str, Sequence[Any]] | None = None,
    *,
    seed: int = 0,
    threads: int = 1,
) -> xr.Dataset:
    """Run one study of the config in this process; return what its curves.nc would hold."""
    study = validated(
        Study, {"model": model, "parameters": dict(parameters), "sweep": dict(sweep or {})}, "study"
    )
    plan = plan_study(model, study, seed)
    results = {task.key: run_task(task, Resources(threads)) for task in plan.tasks()}
    return stack(plan, point_curves(plan, results))
