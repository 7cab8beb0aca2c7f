"""Turns a study into validated points, and those into jobs named by what they compute."""

import hashlib
import json
import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from plumekit.base import limits
from plumekit.base.document import validated
from plumekit.base.errors import InputError, shown, suggestion
from plumekit.base.parameters import Cost, ModelParameters
from plumekit.models.registry import MODELS, parameters_of
from plumekit.sweeps.settings import Study

_BATCH_SECONDS = 6  # at most; a job then still computes for several times as long as it takes to start


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + "; ".join(f"{key}: {_in_words(each)}" for key, each in value.items() if each) + "}"
    if isinstance(value, list):
        texts = [_in_words(each) for each in value]
        return ", ".join(texts) if len(texts) <= 12 else f"{texts[0]} to {texts[-1]} in {len(texts):,} steps"
    if isinstance(value, float):
        return (
            f"{value:.10g}" if abs(value) >= 1e4 else f"{value:.6g}"
        )  # a map's coordinates need their digits
    return str(value)


@dataclass(frozen=True)
class Task:
    """One call of a model. Its key comes from validated values, so `3`, `3.0` and `3 m` are one task."""

    model: str
    parameters: ModelParameters
    realization: int
    seed: int

    @cached_property
    def description(self) -> list[Any]:
        return [
            self.model,
            self.parameters.model_dump(mode="json", exclude_defaults=True),
            self.realization,
            self.seed,
        ]

    @cached_property
    def key(self) -> str:
        return digest(json.dumps(self.description))

    @classmethod
    def described(cls, description: list[Any]) -> "Task":
        model, values, realization, seed = description
        return cls(model, validated(parameters_of(model), values), realization, seed)


@dataclass(frozen=True)
class Point:
    label: str
    parameters: ModelParameters
    tasks: list[Task]


@dataclass(frozen=True)
class Batch:
    """The tasks of one job."""

    tasks: list[Task]
    cost: Cost

    @cached_property
    def key(self) -> str:
        return (
            self.tasks[0].key if len(self.tasks) == 1 else digest(" ".join(task.key for task in self.tasks))
        )


@dataclass(frozen=True)
class Plan:
    name: str
    study: Study
    seed: int
    points: list[Point]

    def tasks(self) -> list[Task]:
        return list({task.key: task for point in self.points for task in point.tasks}.values())

    @property
    def has_map(self) -> bool:
        return self.points[0].parameters.has_map

    @property
    def synthetic(self) -> bool:
        """Whether it stands for data: a virtual test, or a map of files that say so."""
        return self.study.model == "virtual" or (
            self.has_map and "synthetic" in " ".join(self.points[0].parameters.files()).lower()
        )

    def folders(self) -> dict[str, Point]:
        """Each point of a sweep by a name for its own files, such as `sampler_spacing=2.5`."""
        folders: dict[str, Point] = {}
        for point in self.points if self.study.sweep else ():
            values = point.parameters.model_dump(mode="json", include=set(self.study.sweep))
            text = ",".join(f"{key}={_in_words(values[key]).replace(', ', '_')}" for key in self.study.sweep)
            name = re.sub(r"[^\w.,=+-]+", "_", text, flags=re.ASCII)
            is_own = name == text.lower() and len(name) < 100 and name not in folders
            folders[name if is_own else f"{name[:80]}-{digest(json.dumps(values))[:8]}"] = point
        return folders

    def for_table(self, folder: str, name: str) -> "Plan":
        """The points in that table. In the study's own folder it is the first point's, unless the model joins them."""
        if folder:
            return replace(self, points=[self.folders()[folder.split("/")[1]]])
        points = [point for point in self.points if name in point.parameters.tables()]
        return replace(self, points=points if name in points[0].parameters.joined_tables else points[:1])

    def description(self) -> dict[str, Any]:
        """For a reader: each parameter that was given, with its values and unit."""
        kind, rows = type(self.points[0].parameters), []
        for key in self.study.parameters | self.study.sweep:
            points = self.points if key in self.study.sweep else self.points[:1]
            values = [point.parameters.model_dump(mode="json", include={key})[key] for point in points]
            distinct = list(dict.fromkeys(map(_in_words, values)))
            text = "; ".join(distinct if len(distinct) <= 12 else [*distinct[:3], "…", distinct[-1]])
            rows.append(
                [key, f"{len(distinct):,} values: {text}" if len(distinct) > 1 else text, kind.unit_of(key)]
            )
        return {
            "model": self.study.model,
            "points": len(self.points),
            "has_map": self.has_map,
            "synthetic": self.synthetic,
            "parameters": rows,
        }

    def batches(self) -> list[Batch]:
        costs = [(task, task.parameters.cost()) for task in self.tasks()]
        batches = [Batch([task], cost) for task, cost in costs if not cost.is_cheap]
        cheap = [(task, cost) for task, cost in costs if cost.is_cheap]
        seconds = sum(cost.seconds for _, cost in cheap)
        # A power of two, so that common numbers of cores finish together.
        count = min(2 ** max(math.ceil(math.log2(seconds / _BATCH_SECONDS)), 0), len(cheap)) if cheap else 0
        for share in (cheap[i::count] for i in range(count)):
            total = Cost(sum(cost.seconds for _, cost in share), max(cost.megabytes for _, cost in share))
            batches.append(Batch([task for task, _ in share], total))
        return batches


def _check_shape(place: str, study: Study) -> None:
    if study.model not in MODELS:
        raise InputError(
            f"{place}.model: unknown model {shown(study.model)}. {suggestion(study.model, MODELS)}"
        )
    known = parameters_of(study.model).model_fields
    for key, values in study.sweep.items():
        if key not in known:
            raise InputError(f"{place}.sweep: unknown key {shown(key)}. {suggestion(key, known)}")
        if not values:
            raise InputError(f"{place}.sweep.{key}: the list is empty. Give at least one value.")
    if (count := math.prod(map(len, study.sweep.values()))) > study.max_points:
        raise InputError(
            f"{place}.sweep: it has {count:,} points, over the limit of {study.max_points:,}. "
            "Sweep fewer values, or raise the study's `max_points`."
        )


def _point(name: str, study: Study, swept: dict[str, Any], seed: int) -> Point:
    label = ", ".join(f"{key} = {shown(value)}" for key, value in swept.items())
    try:
        parameters = validated(parameters_of(study.model), study.parameters | swept, "parameters")
        parameters.check()
        tasks = [Task(study.model, part, realization, seed) for part, realization in parameters.parts()]
        if (days := tasks[0].parameters.cost().seconds / 86400) > limits.JOB_DAYS:
            raise InputError(
                f"parameters: one job would take about {days:,.0f} days, over the limit of {limits.JOB_DAYS}. "
                "Check the times and their units, or make the case smaller."
            )
    except InputError as error:
        raise error.within(f"studies.{name}.", f" (Sweep point: {label}.)" if label else "") from None
    return Point(label, parameters, tasks)


def _check_size(place: str, point: Point, study: Study) -> None:
    """Of the study, if all its points were like this one."""
    count = math.prod(map(len, study.sweep.values()))
    fix = "Sweep fewer values, or split the study."
    runs = count * (len(point.tasks) - 1)
    times = count * len(getattr(point.parameters, "times", ()))
    limits.check(f"{place}: the number of further realisations and phases", runs, limits.SWEEP_TASKS, fix)
    limits.check(f"{place}: the number of points times `times`", times, limits.SWEEP_TIMES, fix)


def plan_study(name: str, study: Study, seed: int) -> Plan:
    """A swept key overrides the same key under `parameters`; a value listed twice counts once."""
    _check_shape(f"studies.{name}", study)
    points: dict[str, Point] = {}
    for values in product(*study.sweep.values()):
        point = _point(name, study, dict(zip(study.sweep, values, strict=True)), seed)
        points.setdefault(point.parameters.model_dump_json(), point)
        _check_size(f"studies.{name}", point, study)
    return Plan(name, study, seed, list(points.values()))
