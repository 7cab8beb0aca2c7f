"""A batch of neighbouring particles, and what every pass over one needs: its cells' rows, and sorting out the finished.

A batch is a single-precision array with a row for each of: the cell (three rows, not wrapped into the box), the
position within it (three), the particle's number, and the time it has left in the step. A solute's has further rows.
Each pass moves every unfinished particle to its next face. That shuffles the batch, which the numbers undo.
"""

from typing import Any, NamedTuple

import numpy as np

from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled, inlined
from plumekit.engine.lanes.functions import clipped
from plumekit.engine.lanes.memory import (
    CAN_PACK,
    ROW,
    aligned_zeros,
    columns,
    load,
    prefetch,
    store,
    store_packed,
    two_rows,
)
from plumekit.engine.lanes.vectors import WIDTH, Lanes, count, floor, pattern, to_words

BATCH = 2048
CHUNK = 128  # particles whose intermediate results stay in the fastest cache
STRIDE = BATCH + CHUNK + WIDTH  # room to read ahead, and rows that do not share cache sets
INSIDE, NUMBER, TIME, ROWS = 3, 6, 7, 8


class Batch(NamedTuple):
    size: int
    particles: Array
    queue: Array  # those with time left; the lower half of `particles`
    cells: Array  # where each one's cell is in the table
    work: Array  # rows of one chunk: the cells' rows of the table, and then the time to a face on each axis


def new_batch(starts: Array, rows: int = ROWS) -> Batch:
    """`starts` has up to `BATCH` rows of three coordinates, in cells."""
    size, particles = len(starts), aligned_zeros(2 * rows, STRIDE)
    particles[:INSIDE, :size], particles[INSIDE:NUMBER, :size] = np.divmod(starts.T, 1)
    particles[NUMBER, :size] = np.arange(size)
    return Batch(
        size, particles, particles[rows:], aligned_zeros(STRIDE).view(np.uint32), aligned_zeros(STRIDE)
    )


@compiled
def locate(batch: Batch, positions: Array) -> None:
    """Write each particle's coordinates, in cells, to its row."""
    particles = batch.particles
    for i in range(batch.size):
        number = np.uint32(particles[NUMBER, i])
        for axis in range(3):
            positions[number, axis] = np.float64(particles[axis, i]) + particles[INSIDE + axis, i]


@inlined
def _wrapped(cell: Lanes, cells: int) -> Lanes:
    return to_words(clipped(cell - cells * floor((cell + 0.5) * (1 / cells)), 0, cells - 1))


@inlined
def find_cells(table: Array, source: Array, size: int, cells: Array) -> None:
    nx, ny, nz, directions, _ = table.shape
    for at in range(0, size, WIDTH):
        i, j, k = load(source, at), load(source, STRIDE + at), load(source, 2 * STRIDE + at)
        store(cells, at, ((_wrapped(i, nx) * ny + _wrapped(j, ny)) * nz + _wrapped(k, nz)) * directions)


@inlined
def _two_cells(table: Array, cells: Array, at: int, weights: Any) -> Lanes:
    first, second = ROW * cells[np.uint64(at)], ROW * cells[np.uint64(at + 1)]
    along = weights[0] * two_rows(table, first, second)
    other = ROW * (table.shape[3] - 1)
    return along + weights[1] * two_rows(table, first + other, second + other)


@inlined
def look_up(table: Array, weights: Any, cells: Array, at: int) -> Any:
    """The rows of sixteen cells as eight lanes, with the two gradient directions summed by their `weights`."""
    return columns(
        (
            _two_cells(table, cells, at, weights),
            _two_cells(table, cells, at + 2, weights),
            _two_cells(table, cells, at + 4, weights),
            _two_cells(table, cells, at + 6, weights),
            _two_cells(table, cells, at + 8, weights),
            _two_cells(table, cells, at + 10, weights),
            _two_cells(table, cells, at + 12, weights),
            _two_cells(table, cells, at + 14, weights),
        )
    )


@inlined
def fetch_ahead(table: Array, cells: Array, start: int, number: int) -> None:
    for offset in range(number):
        prefetch(table, ROW * cells[np.uint64(start + offset)])


@inlined
def _sort_by_lanes(
    source: Array, start: int, stop: int, least: float, particles: Array, done: int, waiting: int, layout: Any
) -> Any:
    clock, kept, carried, queue = layout
    for at in range(start, stop, WIDTH):
        present = (1 << min(stop - at, WIDTH)) - 1
        goes_on = present & pattern(load(source, clock * STRIDE + at) > least)
        if goes_on == (1 << WIDTH) - 1:  # as in most passes of a long step
            for row in range(carried):
                store(particles, (queue + row) * STRIDE + waiting, load(source, row * STRIDE + at))
            waiting += WIDTH
            continue
        for row in range(kept):
            values = load(source, row * STRIDE + at)
            store_packed(particles, row * STRIDE + done, values, present ^ goes_on)
            store_packed(particles, (queue + row) * STRIDE + waiting, values, goes_on)
        for row in range(kept, carried):
            store_packed(
                particles, (queue + row) * STRIDE + waiting, load(source, row * STRIDE + at), goes_on
            )
        done, waiting = done + count(present ^ goes_on), waiting + count(goes_on)
    return done, waiting


@inlined
def _sort_singly(
    source: Array, start: int, stop: int, least: float, particles: Array, done: int, waiting: int, layout: Any
) -> Any:
    clock, _, carried, queue = layout
    for at in range(np.uint64(start), np.uint64(stop)):
        goes_on = source[clock, at] > least
        first, place = np.uint64(queue * goes_on), np.uint64(waiting if goes_on else done)
        for row in range(carried):
            particles[first + np.uint64(row), place] = source[row, at]
        done, waiting = done + 1 - goes_on, waiting + goes_on
    return done, waiting


# Finished particles go behind the first `done`, and the others into the queue; either may be `source`. The layout is
# the row that counts down, how many rows a finished and an unfinished particle need, and the queue's first row.
# Both give the same order.
sort_out = _sort_by_lanes if CAN_PACK else _sort_singly
