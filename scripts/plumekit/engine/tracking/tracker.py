"""The fast particle tracker: Pollock's method and a random walk, for a batch of neighbours at a time.

A batch is a single-precision array with a row for each of: the cell (three rows, not wrapped into the box),
the position within it (three), the particle's number, and the time it has left in the step. Each pass moves
every unfinished particle to its next face. That shuffles the batch, which the numbers undo.
"""

from typing import Any, NamedTuple

import numpy as np

from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled, inlined
from plumekit.engine.lanes.functions import (
    LN2,
    clipped,
    expm1_ratio,
    gaussian_pair,
    log_parts,
    smaller,
    threefry,
)
from plumekit.engine.lanes.memory import (
    CAN_PACK,
    ROW,
    aligned_zeros,
    columns,
    load,
    packed,
    prefetch,
    store,
    two_rows,
)
from plumekit.engine.lanes.vectors import WIDTH, Lanes, bits_of, count, floor, lane_numbers, to_words, where

BATCH = 2048
MAX_SEGMENTS = 100_000  # in one step; only a particle that rounding has trapped on an edge needs more
_CHUNK = 128  # particles whose intermediate results stay in the fastest cache
_STRIDE = BATCH + _CHUNK + WIDTH  # room to read ahead, and rows that do not share cache sets
_INSIDE, _NUMBER, _TIME, _ROWS, _EXIT = 3, 6, 7, 8, 6


class Batch(NamedTuple):
    size: int
    particles: Array
    queue: Array  # those with time left; the lower half of `particles`
    cells: Array  # where each one's cell is in the table
    work: Array  # for one chunk: six face velocities, then the time to a face on each axis


def new_batch(starts: Array) -> Batch:
    """`starts` has up to `BATCH` rows of three coordinates, in cells."""
    size, particles = len(starts), aligned_zeros(2 * _ROWS, _STRIDE)
    particles[:_INSIDE, :size], particles[_INSIDE:_NUMBER, :size] = np.divmod(starts.T, 1)
    particles[_NUMBER, :size] = np.arange(size)
    return Batch(
        size, particles, particles[_ROWS:], aligned_zeros(_STRIDE).view(np.uint32), aligned_zeros(_STRIDE)
    )


@compiled
def locate(batch: Batch, positions: Array) -> None:
    """Write each particle's coordinates, in cells, to its row."""
    particles = batch.particles
    for i in range(batch.size):
        number = np.uint32(particles[_NUMBER, i])
        for axis in range(3):
            positions[number, axis] = np.float64(particles[axis, i]) + particles[_INSIDE + axis, i]


@inlined
def _wrapped(cell: Lanes, cells: int) -> Lanes:
    return to_words(clipped(cell - cells * floor((cell + 0.5) * (1 / cells)), 0, cells - 1))


@inlined
def _two_cells(table: Array, cells: Array, at: int, gradient: Any) -> Lanes:
    first, second = ROW * cells[np.uint64(at)], ROW * cells[np.uint64(at + 1)]
    along, other = gradient[0] * two_rows(table, first, second), ROW * (table.shape[3] - 1)
    return along + gradient[1] * two_rows(table, first + other, second + other)


@inlined
def _find_cells(table: Array, source: Array, size: int, cells: Array) -> None:
    nx, ny, nz, directions, _ = table.shape
    for at in range(0, size, WIDTH):
        i, j, k = load(source, at), load(source, _STRIDE + at), load(source, 2 * _STRIDE + at)
        store(cells, at, ((_wrapped(i, nx) * ny + _wrapped(j, ny)) * nz + _wrapped(k, nz)) * directions)


@inlined
def _look_up(table: Array, gradient: Any, cells: Array, start: int, stop: int, work: Array) -> None:
    for at in range(start, stop, WIDTH):
        faces = columns(
            (
                _two_cells(table, cells, at, gradient),
                _two_cells(table, cells, at + 2, gradient),
                _two_cells(table, cells, at + 4, gradient),
                _two_cells(table, cells, at + 6, gradient),
                _two_cells(table, cells, at + 8, gradient),
                _two_cells(table, cells, at + 10, gradient),
                _two_cells(table, cells, at + 12, gradient),
                _two_cells(table, cells, at + 14, gradient),
            )
        )
        for face in range(6):
            store(work, face * _CHUNK + at - start, faces[face])


@inlined
def _find_exits(source: Array, start: int, stop: int, work: Array, table: Array, cells: Array) -> None:
    """Per axis, the time to the face ahead. The faces' velocities become the particle's and its slope."""
    for at in range(start, stop, WIDTH):
        for ahead in range(WIDTH):  # the next chunk's cells arrive while this one computes
            prefetch(table, ROW * cells[np.uint64(at + _CHUNK + ahead)])
        for axis in range(3):
            own = 2 * axis * _CHUNK + at - start
            low, high = load(work, own), load(work, own + _CHUNK)
            inside = load(source, (_INSIDE + axis) * _STRIDE + at)
            velocity, slope = low * (1 - inside) + high * inside, high - low
            gain = where(velocity > 0, high, low) / velocity
            distance = where(velocity > 0, 1, 0) - inside
            # ln(gain)/slope, in a form that holds when opposite faces are equal.
            n, small, ratio = log_parts(gain)
            time = where(n == 0, distance * ratio, n * LN2 + small * ratio) / where(n == 0, velocity, slope)
            store(
                work,
                (_EXIT + axis) * _CHUNK + at - start,
                where((gain > 1e-30) & (gain < 1e30), time, np.inf),
            )
            store(work, own, velocity)
            store(work, own + _CHUNK, slope)


@inlined
def _move(source: Array, start: int, stop: int, work: Array) -> None:
    """To the first face, or to the end of the step."""
    for at in range(start, stop, WIDTH):
        own = _EXIT * _CHUNK + at - start
        exits, left = (
            (load(work, own), load(work, own + _CHUNK), load(work, own + 2 * _CHUNK)),
            load(source, _TIME * _STRIDE + at),
        )
        time = smaller(smaller(exits[0], exits[1]), smaller(exits[2], left))
        store(source, _TIME * _STRIDE + at, left - time)
        for axis in range(3):
            own = 2 * axis * _CHUNK + at - start
            velocity, slope = load(work, own), load(work, own + _CHUNK)
            inside = load(source, (_INSIDE + axis) * _STRIDE + at) + velocity * time * expm1_ratio(
                slope * time
            )
            leaves, cell = exits[axis] <= time, load(source, axis * _STRIDE + at)
            store(source, axis * _STRIDE + at, where(leaves, cell + where(velocity > 0, 1, -1), cell))
            store(
                source,
                (_INSIDE + axis) * _STRIDE + at,
                where(leaves, where(velocity > 0, 0, 1), clipped(inside, 0, 1)),
            )


@inlined
def _sort_by_lanes(
    source: Array, start: int, stop: int, least: float, particles: Array, done: int, waiting: int
) -> Any:
    for at in range(start, stop, WIDTH):
        present = lane_numbers() < stop - at
        goes_on = present & (load(source, _TIME * _STRIDE + at) > least)
        for row in range(_ROWS):
            values = load(source, row * _STRIDE + at)
            if row != _TIME:
                store(particles, row * _STRIDE + done, packed(values, present ^ goes_on))
            store(particles, (_ROWS + row) * _STRIDE + waiting, packed(values, goes_on))
        done, waiting = done + count(present ^ goes_on), waiting + count(goes_on)
    return done, waiting


@inlined
def _sort_singly(
    source: Array, start: int, stop: int, least: float, particles: Array, done: int, waiting: int
) -> Any:
    for at in range(np.uint64(start), np.uint64(stop)):
        goes_on = source[_TIME, at] > least
        first, place = np.uint64(_ROWS * goes_on), np.uint64(waiting if goes_on else done)
        for row in range(_ROWS):
            particles[first + np.uint64(row), place] = source[row, at]
        done, waiting = done + 1 - goes_on, waiting + goes_on
    return done, waiting


# Both give the same order. Either makes the tracker about twice as slow on the other's processors.
_sort = _sort_by_lanes if CAN_PACK else _sort_singly


@compiled
def _one_pass(
    batch: Batch, table: Array, gradient: Any, source: Array, size: int, done: int, least: float
) -> tuple[int, int]:
    """Finished particles go behind the first `done`, and the others into the queue. Either may be `source`."""
    _, particles, _, cells, work = batch
    _find_cells(table, source, size, cells)
    for at in range(min(size, _CHUNK)):
        prefetch(table, ROW * cells[at])
    waiting = 0
    for start in range(0, size, _CHUNK):
        stop = min(start + _CHUNK, size)
        _look_up(table, gradient, cells, start, stop, work)
        _find_exits(source, start, stop, work, table, cells)
        _move(source, start, stop, work)
        done, waiting = _sort(source, start, stop, least, particles, done, waiting)
    return done, waiting


@compiled
def advect(batch: Batch, table: Array, gradient: Any, duration: float) -> int:
    """Carry the batch through one step, and return the number of faces that it crossed."""
    source, size, done, crossings = batch.particles, batch.size, np.int64(0), 0
    source[_TIME] = duration
    for passes in range(MAX_SEGMENTS + 1):
        done, size = _one_pass(
            batch, table, gradient, source, size, done, 0.0 if passes < MAX_SEGMENTS else np.inf
        )
        if size == 0:
            break
        source, crossings = batch.queue, crossings + size
    return crossings


@inlined
def _shift(particles: Array, axis: int, at: int, distance: Lanes) -> None:
    inside = load(particles, (_INSIDE + axis) * _STRIDE + at) + distance
    store(particles, axis * _STRIDE + at, load(particles, axis * _STRIDE + at) + floor(inside))
    store(particles, (_INSIDE + axis) * _STRIDE + at, inside - floor(inside))


@compiled
def jump(batch: Batch, spreads: Any, key: Any, stream: tuple[int, int], step: int) -> None:
    """Particle, step and the two numbers of the batch's `stream` each have a word of the counter."""
    particles, words, zero = batch.particles, batch.queue, lane_numbers() & 0
    for at in range(0, batch.size, WIDTH):
        number = to_words(load(particles, _NUMBER * _STRIDE + at))
        drawn = threefry((number, zero + step, zero + stream[0], zero + stream[1]), key)
        for row in range(4):
            store(words, row * _STRIDE + at, drawn[row])
    for at in range(0, batch.size, WIDTH):
        x, y = gaussian_pair(bits_of(load(words, at)), bits_of(load(words, _STRIDE + at)))
        z, _ = gaussian_pair(bits_of(load(words, 2 * _STRIDE + at)), bits_of(load(words, 3 * _STRIDE + at)))
        _shift(particles, 0, at, spreads[0] * x)
        _shift(particles, 1, at, spreads[1] * y)
        _shift(particles, 2, at, spreads[2] * z)
