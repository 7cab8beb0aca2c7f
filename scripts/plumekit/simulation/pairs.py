"""Particle pairs and their moments: equations (59) to (62) of Cirpka & Attinger (2003).

Across one step, half the growth of a covariance is the covariance of displacement and velocity, plus the
jumps' share. That share is known exactly, so it is added as the local dispersion and brings no noise.
Sums are kept by block of starting cells; blocks are far enough apart to give standard errors.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from plumekit.arrays import Array
from plumekit.compiled import compiled, compiled_sums
from plumekit.config.particles import ParticleParameters
from plumekit.simulation.medium import Medium
from plumekit.simulation.schedule import Schedule
from plumekit.simulation.tracker import BATCH, Batch, new_batch
from plumekit.simulation.walk import in_order, walk

BLOCK_SCALES = 4
_MOST_BLOCKS = 12  # along an axis
_PART = 16 * BATCH // 2  # pairs in one thread's piece of work


@compiled_sums
def _accumulate(ends: Array, starts: Array, duration: float, motion: Array, sums: Array) -> None:
    """`sums` runs over (one particle, a pair's difference), (displacement, velocity), axis and (axis, 1)."""
    half = len(starts) // 2
    for i in range(half):
        for axis in range(3):
            for twin in range(2):
                before, after = ends[0, i + twin * half, axis], ends[1, i + twin * half, axis]
                motion[twin, 0, axis, i] = (before + after) / 2 - starts[i, axis]
                motion[twin, 1, axis, i] = (after - before) / duration
    for kind, a, b in np.ndindex(2, 3, 3):
        first, second, one, other = motion[0, kind, a], motion[1, kind, a], motion[0, 0, b], motion[1, 0, b]
        own = apart = total = 0.0
        for i in range(half):
            own += first[i] * one[i] + second[i] * other[i]
            apart += (first[i] - second[i]) * (one[i] - other[i])
            total += first[i] + second[i]
        sums[0, kind, a, b] += own
        sums[1, kind, a, b] += apart
        sums[0, kind, a, 3] += total * (b == 0)


@compiled
def _follow(batch: Batch, starts: Array, table: Array, schedule: Schedule, key: Any, stream: tuple[int, int], sums: Array) -> int:
    ends, motion, crossings = np.empty((2, batch.size, 3)), np.empty((2, 2, 3, batch.size // 2)), 0
    for output, step in enumerate(schedule.outputs):
        crossings += walk(batch, table, schedule, key, stream, output, ends)
        _accumulate(ends, starts, schedule.durations[step], motion, sums[output])
    return crossings


@dataclass(frozen=True)
class Pairs:
    """Spread evenly over the box, and cut into parts that do not depend on the number of threads."""

    p: ParticleParameters
    medium: Medium

    @property
    def blocks(self) -> tuple[int, ...]:
        """Along each axis; at least two, since one gives no error."""
        p = self.p
        fitting = np.array(p.domain) / p.integral_scales // BLOCK_SCALES
        return (*map(int, np.minimum(np.clip(fitting, 2, _MOST_BLOCKS), p.cells or ())), 1)[:3]

    def parts(self) -> list[tuple[tuple[int, ...], Array, Array, int, range]]:
        """Each one's block, with its first cell, shape and number of pairs; and which of those pairs."""
        cells, parts, passed = np.array(self.medium.table.shape[:3]), [], 0
        for block in np.ndindex(self.blocks):
            low, high = (cells * (np.array(block) + side) // self.blocks for side in (0, 1))
            first, last = (self.p.pair_count * n // self.p.cell_count for n in (passed, passed + int(np.prod(high - low))))
            passed, count = passed + int(np.prod(high - low)), last - first
            parts += [(block, low, high - low, count, range(count)[at : at + _PART]) for at in range(0, count, _PART)]
        return parts

    def starts(self, number: int, part: Any) -> Array:
        """Cell centres, one at random from each run of cells that a pair stands for."""
        _, low, shape, count, members = part
        jitter = np.random.default_rng([*self.medium.key, number]).integers(np.prod(shape), size=len(members))
        picks = (np.arange(members.start, members.stop) * np.prod(shape) + jitter) // count
        return np.column_stack(np.unravel_index(picks, shape)) + low + 0.5

    def follow(self, number: int, part: Any) -> tuple[Array, int]:
        """One part's sums, in cells, and the number of faces crossed."""
        medium, centres = self.medium, self.starts(number, part)
        sums, crossings = np.zeros((len(self.p.times), 2, 2, 3, 4)), 0
        for index, some in enumerate(np.array_split(centres, -(-2 * len(centres) // BATCH))):
            starts = np.concatenate([some, some])
            crossings += _follow(new_batch(starts), starts, medium.table, medium.schedule, medium.key, (number, index), sums)
        return sums, crossings

    def sums(self, threads: int) -> tuple[Array, Array]:
        """By block: the number of particles, and their sums in metres."""
        parts, counts = self.parts(), np.zeros(self.blocks)
        totals = np.zeros((*self.blocks, len(self.p.times), 2, 2, 3, 4))
        results = in_order(lambda number: self.follow(number, parts[number]), range(len(parts)), threads)
        for (block, *_, members), (sums, _) in zip(parts, results, strict=True):
            counts[block] += 2 * len(members)
            totals[block] += sums
        totals *= np.outer(self.medium.sizes, [*self.medium.sizes, 1])
        return counts, totals
