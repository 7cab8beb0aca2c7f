"""A study's whole chain in one process, for notebooks and scripts."""

from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from plumekit.base.document import validated
from plumekit.base.resources import Resources
from plumekit.sweeps.plan import plan_study
from plumekit.sweeps.running import point_curves, run_tasks
from plumekit.sweeps.settings import Study
from plumekit.sweeps.stacking import stack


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
    results = run_tasks(plan.tasks(), Resources(threads))
    return stack(plan, point_curves(plan, results))
