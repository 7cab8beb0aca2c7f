"""Runs tasks, and joins the tasks of each point."""

from collections.abc import Mapping

from plumekit.base.curves import Curves
from plumekit.base.errors import InputError, shown
from plumekit.base.progress import tracked
from plumekit.base.resources import Resources
from plumekit.models.registry import module_of
from plumekit.sweeps.plan import Plan, Task


def run_tasks(tasks: list[Task], resources: Resources) -> dict[str, Curves]:
    return {task.key: run_task(task, resources) for task in tracked(tasks, "points")}


def run_task(task: Task, resources: Resources) -> Curves:
    module = module_of(task.model)
    try:
        resources.check_memory(task.parameters.cost().megabytes)
        return module.compute(task.parameters, (task.seed, task.realization), resources)
    except (InputError, ArithmeticError) as error:
        if isinstance(error, InputError) and any(path in str(error) for path in task.parameters.files()):
            raise  # it names the file, which is at fault in every point
        values = task.description[1]
        point = ", ".join(f"{key} = {shown(value)}" for key, value in values.items() if key != "times")
        raise InputError(f"the {task.model} model failed: {error} (Its parameters: {point}.)") from None


def point_curves(plan: Plan, results: Mapping[str, Curves]) -> list[Curves]:
    """A model whose points have several parts joins them in its `combine`."""
    parts = [[results[task.key] for task in point.tasks] for point in plan.points]
    combine = getattr(module_of(plan.study.model), "combine", None)
    if combine is None:
        return [only for (only,) in parts]
    return [combine(point.parameters, its) for point, its in zip(plan.points, parts, strict=True)]
