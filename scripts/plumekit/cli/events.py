"""What Snakemake's log records say about a run: the jobs under way, by the user's names, and the faults."""

import shutil
from dataclasses import dataclass, field
from logging import LogRecord
from pathlib import Path
from time import monotonic
from typing import Any

from plumekit.workflow.job import ERROR, PROGRESS
from plumekit.workflow.layout import Layout

# By a word of the rule's name: what its job is doing, and what it has done.
_STEPS = {
    "samples": ("reading", "read"),
    "grid": ("mapping", "mapped"),
    "analysis": ("fitting", "fitted"),
    "maps": ("drawing maps", "maps drawn"),
    "study_map": ("drawing its map", "map drawn"),
    "figure": ("drawing", "drawn"),
    "paper": ("drawing", "drawn"),
    "compute": ("computing", "computed"),
    "curves": ("gathering", "gathered"),
}
_LAST_BYTES = 20_000  # of a log


def _lines(log: Path, start: str) -> list[str]:
    try:
        with log.open("rb") as file:
            file.seek(max(log.stat().st_size - _LAST_BYTES, 0))
            lines = file.read().decode(errors="replace").splitlines()
    except OSError:
        return []
    return [line.removeprefix(start) for line in lines if line.startswith(start)]


@dataclass
class Job:
    subjects: list[str]  # as in 'site quarry'; studies may share a job
    doing: str
    done: str
    log: Path
    started: float = field(default_factory=monotonic)

    @property
    def name(self) -> str:
        return ", ".join(self.subjects)

    @property
    def state(self) -> str:
        return ", ".join([self.doing, *_lines(self.log, PROGRESS)[-1:]])

    def faults(self) -> list[str]:
        if told := _lines(self.log, ERROR):
            return told
        if shutil.disk_usage(Path.cwd()).free < 1e6:
            return ["the disk is full. Free some disk space, then run again; finished work is kept."]
        return [
            f"its job ended without a word while {self.doing}, as when memory runs out. "
            "See logs/snakemake.log, and run again with more memory or fewer `--cores`."
        ]


def _job(record: Any) -> Job:
    rule, layout = record.rule_name, Layout.latest
    subjects = [
        f"{kind} {record.wildcards[kind]}"
        for kind in ("site", "breakthrough", "study")
        if kind in record.wildcards
    ]
    if layout and "batch" in record.wildcards:
        subjects = [f"study {name}" for name in layout.studies_of(record.wildcards["batch"])]
    doing, done = next((words for key, words in _STEPS.items() if key in rule), ("writing", "written"))
    return Job(
        subjects or [rule.replace("_", " ", 1).replace("index", "report")],
        doing,
        done,
        Path(record.log[0]).resolve(),
    )


@dataclass
class Events:
    running: dict[int, Job] = field(default_factory=dict)
    finished: list[Job] = field(default_factory=list)
    faults: dict[str, list[str]] = field(default_factory=dict)  # by subject
    errors: list[tuple[str, str]] = field(default_factory=list)  # Snakemake's own: the exception and its text
    total: int = 0

    def __call__(self, record: LogRecord) -> None:
        said = vars(record)
        match said.get("event"):
            case "run_info":
                self.total = said["stats"]["total"] - said["stats"].get("all", 0)
            case "job_info" if said["log"]:
                self.running[said["jobid"]] = _job(record)
            case "job_finished" if said["job_id"] in self.running:
                self.finished.append(self.running.pop(said["job_id"]))
            case "job_error":
                self._fail(said["jobid"])
            case "group_error":
                # Of a group, only the jobs that say so are at fault, if any does.
                numbers = [each["jobid"] for each in said["job_error_info"] if each["jobid"] in self.running]
                for number in [n for n in numbers if _lines(self.running[n].log, ERROR)] or numbers[:1]:
                    self._fail(number)
                for number in numbers:
                    self.running.pop(number, None)
            case "error":
                self.errors.append((said["exception"], record.getMessage()))

    def _fail(self, number: int) -> None:
        if job := self.running.pop(number, None):
            for subject in job.subjects:
                self.faults.setdefault(subject, job.faults())
