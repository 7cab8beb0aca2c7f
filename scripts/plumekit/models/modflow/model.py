"""The `modflow` model: takes the particles through a run's time steps, of which only a few are in memory at a time."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from plumekit.base import progress
from plumekit.base.curves import Curves
from plumekit.base.errors import InputError, counted
from plumekit.base.resources import Resources
from plumekit.engine.solute.walk import plan_steps
from plumekit.models.modflow.grid import Grid
from plumekit.models.modflow.inputs import read_porosity, read_starts
from plumekit.models.modflow.medium import lay_out
from plumekit.models.modflow.parameters import ModflowParameters
from plumekit.models.modflow.reading import Flow, Run
from plumekit.models.modflow.record import Record
from plumekit.models.modflow.swarm import Swarm
from plumekit.tables.table import Table

# A leg is a share of the last of the times, or of the time so far.
# Paths are drawn by legs, and single precision stays sharp.
_FIRST_LEGS, _LATER_LEGS = 1 / 30, 0.08
_LATE_STEP = 1e-3  # of the time so far: the shortest step once all times have passed
_HORIZON = 1e4  # times the run's length or the last of the times: then a particle counts as stagnant


def _spells(p: ModflowParameters, run: Run) -> list[tuple[int, float]]:
    """The time steps in the order of tracking, each with the day of tracking on which it ends. Steady flow goes on."""
    is_forward, length = p.direction == "forward", run.ends[-1]
    start = (0 if is_forward else length) if p.start_time is None else p.start_time
    if start > length * (1 + 1e-9):
        raise InputError(f"`start_time` is day {start:g}, and the run ends on day {length:g}. Lower it.")
    ends = run.ends - start if is_forward else start - np.r_[0, run.ends[:-1]]
    order = list(range(len(ends)))[:: 1 if is_forward else -1]
    spells = [(number, float(ends[number])) for number in order if ends[number] > 0] or [(order[-1], 0.0)]
    if run.is_steady(order[-1]):
        return [*spells[:-1], (order[-1], _HORIZON * max(length, p.times[-1]))]
    if p.times[-1] > spells[-1][1] * (1 + 1e-9):
        raise InputError(
            f"`times` reaches day {p.times[-1]:g}, but the run gives out after {spells[-1][1]:g} "
            f"days, in flow that is not steady. Shorten `times`."
        )
    return [*spells[:-1], (order[-1], max(spells[-1][1], p.times[-1]))]


def _legs(p: ModflowParameters, start: float, end: float) -> Iterator[tuple[float, float]]:
    while start < end:
        goal = min(end, next((time for time in p.times if time > start), np.inf))
        longest = max(_FIRST_LEGS * p.times[-1], _LATER_LEGS * start)
        stop = goal if goal - start <= 1.2 * longest else start + longest
        yield start, stop
        start = stop


def survey(p: ModflowParameters) -> list[tuple[list[Any], list[str]]]:
    """For `plumekit check`: reads the tables, and the first and last time steps."""
    tables: list[Table] = []
    with closing(Run(p.run)) as run:
        read_porosity(p, run.grid, tables)
        spells = _spells(p, run)
        flow = run.flow(spells[0][0])
        last = run.flow(spells[-1][0]) if len(spells) > 1 else flow
        starts = read_starts(p, run.grid, flow.thickness, np.random.default_rng(0), tables)
        notes = list(dict.fromkeys(flow.notes + last.notes + starts.notes))
        return [([column for table in tables for column in table.columns()], notes)]


def _track(
    p: ModflowParameters,
    grid: Grid,
    ends: list[float],
    flows: Iterator[Flow],
    random: np.random.Generator,
    threads: int,
) -> Curves:
    """Each of the `flows` lasts until its day in `ends`."""
    flow, porosity = next(flows), read_porosity(p, grid, tables := list[Table]())
    starts = read_starts(p, grid, flow.thickness, random, tables)
    key = tuple(map(int, random.integers(2**32, size=4)))
    tables.clear()
    swarm = Swarm.released(starts.places, starts.delays, random, threads)
    record = Record(p, grid, starts, swarm, [])
    record.start(flow)
    time, mapped, notes = 0.0, flow, list[str]()
    for count, end in enumerate(ends):
        if count:
            was_wet, flow = flow.thickness > 0, next(flows)
            if (was_wet & (flow.thickness == 0)).any():
                swarm.settle(flow.thickness > 0)
        notes += [note for note in flow.notes if note not in notes]
        medium = lay_out(p, grid, flow, porosity, key, record.sink_names)
        legs = _legs(p, time, end)
        for start, time in legs:
            is_late = start >= p.times[-1]
            progress.note(f"day {start:,.0f}")
            steps = plan_steps([time - start], max(medium.step, _LATE_STEP * start * is_late))
            swarm.advance(medium.setting, steps, start)
            record.trace(flow)
            record.pump(flow, time - start)
            if time in p.times:
                record.close(flow, medium)
                record.output(time, mapped := flow, medium)
            if swarm.is_over and time >= p.times[-1]:
                break
        record.close(flow, medium)
        if swarm.is_over and time >= p.times[-1]:
            break
    notes += starts.notes
    if left := record.finish(time, flow):
        notes.append(
            f"{counted(left, 'particle')} had reached no sink by day {time:.4g}, where tracking "
            f"ends. Their `sink` is empty."
        )
    return record.curves(mapped, notes)


def compute(p: ModflowParameters, seed: tuple[int, int], resources: Resources) -> Curves:
    with closing(Run(p.run)) as run:
        numbers, ends = map(list, zip(*_spells(p, run), strict=True))
        with closing(run.flows(numbers, ahead=resources.threads > 1)) as flows:
            return _track(p, run.grid, ends, flows, np.random.default_rng(seed), resources.threads)
