"""The plain tracker: one particle at a time, in double precision. The fast one is tested and timed against it."""

import math

import numpy as np

from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled
from plumekit.engine.tracking.schedule import Schedule
from plumekit.engine.tracking.tracker import MAX_SEGMENTS


@compiled
def _time_to_exit(low: float, high: float, inside: float, velocity: float) -> float:
    """Pollock (1988): t = ln(v_face/v)/(high − low) in days, along one axis of a cell.

    Across the cell the velocity runs linearly from `low` to `high`, in cells a day. v is the particle's `velocity`, and
    v_face that on the face ahead of it.
    """
    face, distance = (high, 1 - inside) if velocity > 0 else (low, -inside)
    if face * velocity <= 0:  # it stands still, or stops short of a face that flows inwards
        return math.inf
    change = (high - low) * distance / velocity
    if change == 0:  # equal velocities on both faces, or a start on the face it leaves by
        return distance / velocity
    return (math.log1p(change) if change > -0.5 else math.log(face / velocity)) / (high - low)


@compiled
def track(table: Array, schedule: Schedule, starts: Array, random: np.random.Generator) -> Array:
    """The particles' positions, in cells, after the whole schedule.

    Each step is a jump of √(2DΔt) times a standard normal number on each axis, and then Pollock's path from face to
    face, x(t) = x + v (e^(At) − 1)/A, with A the velocity's slope across the cell (1/d).
    """
    nx, ny, nz, directions, _ = table.shape
    ends, cell, inside = np.empty_like(starts), np.empty(3, np.int64), np.empty(3)
    velocity, slope, exits = np.empty(3), np.empty(3), np.empty(3)
    for particle in range(len(starts)):
        for axis in range(3):
            cell[axis], inside[axis] = divmod(starts[particle, axis], 1)
        for step in range(len(schedule.durations)):
            for axis in range(3):
                moved = inside[axis] + schedule.spreads[step, axis] * random.standard_normal()
                cell[axis] += math.floor(moved)
                inside[axis] = moved - math.floor(moved)
            left = schedule.durations[step]
            for _ in range(MAX_SEGMENTS):
                i, j, k = cell[0] % nx, cell[1] % ny, cell[2] % nz
                for axis in range(3):
                    low = high = 0.0
                    for direction in range(directions):
                        low += schedule.gradients[step, direction] * table[i, j, k, direction, 2 * axis]
                        high += schedule.gradients[step, direction] * table[i, j, k, direction, 2 * axis + 1]
                    velocity[axis], slope[axis] = low * (1 - inside[axis]) + high * inside[axis], high - low
                    exits[axis] = _time_to_exit(low, high, inside[axis], velocity[axis])
                time = min(left, exits[0], exits[1], exits[2])
                for axis in range(3):
                    if exits[axis] <= time:  # at an edge or corner, it crosses several faces at once
                        cell[axis] += 1 if velocity[axis] > 0 else -1
                        inside[axis] = 0.0 if velocity[axis] > 0 else 1.0
                    elif velocity[axis]:
                        stretched = math.expm1(slope[axis] * time) / slope[axis] if slope[axis] else time
                        inside[axis] = min(max(inside[axis] + velocity[axis] * stretched, 0.0), 1.0)
                left -= time
                if left <= 0:
                    break
        for axis in range(3):
            ends[particle, axis] = cell[axis] + inside[axis]
    return ends
