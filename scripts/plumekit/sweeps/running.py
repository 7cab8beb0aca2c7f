"""Runs tasks, and joins the tasks of each point."""

from collections.abc import Mapping
from importlib import import_module

from plumekit.curves import Curves
from plumekit.errors import InputError, shown
from plumekit.resources import Resources
from plumekit.sweeps.plan import Plan, Task
from plumekit.sweeps.registry import MODELS


def run_task(task: Task, resources: Resources) -> Curves:
    module = import_module(MODELS[task.model].module)
    try:
        resources.check_memory(task.parameters.cost().megabytes)
        return module.compute(task.parameters, (task.seed, task.realization), resources)
    except (InputError, ArithmeticError) as error:
        values = task.description[1]
        point = ", ".join(f"{key} = {shown(value)}" for key, value in values.items() if key != "times")
        raise InputError(f"the {task.model} model failed: {error} (Its parameters: {point}.)") from None


def point_curves(plan: Plan, results: Mapping[str, Curves]) -> list[Curves]:
    """A model whose points have several parts joins them in its `combine`."""
    parts = [[results[task.key] for task in point.tasks] for point in plan.points]
    if not MODELS[plan.study.model].has_parts:
        return [only for (only,) in parts]
    combine = import_module(MODELS[plan.study.model].module).combine
    return [combine(point.parameters, its) for point, its in zip(plan.points, parts, strict=True)]
