"""The parameters of the `particles` model."""

import math
from typing import Annotated, Self

from pydantic import Field

from plumekit import limits, units
from plumekit.config.aquifer import TransientAquifer
from plumekit.config.fields import Count, Duration, Length
from plumekit.config.model import Cost

BLOCK_SCALES = 4  # the least length of a block, in integral scales
_MOST_BLOCKS = 8
_QUARTER_TURN = units.significant(math.pi / 2)  # rounded as `90 deg` is, so that both name one job
_SECONDS_PER_THREAD = 15


class SimulatedAquifer(TransientAquifer):
    domain: tuple[Length, ...]
    cells: tuple[Count, ...]
    time_step: Duration | None = None

    @property
    def step(self) -> float:
        """By default: half a cell of travel, a fiftieth of the period, and jumps of a sixth of a scale."""
        jumps = [
            0.0125 * scale**2 / d
            for scale, d in zip(self.integral_scales, self.diffusivities, strict=True)
            if d
        ]
        return self.time_step or min(
            0.5 * self.cell_sizes[0] / self.speed, (self.gradient_period or math.inf) / 50, *jumps
        )

    @property
    def cells_reached(self) -> float:
        """Along the axis where that is most, by flow or by dispersion."""
        travel = self.speed * (1 + self.gradient_amplitude) * self.times[-1] / min(self.cell_sizes[:2])
        return max(
            travel,
            *(
                math.sqrt(2 * d * self.times[-1]) / size
                for d, size in zip(self.diffusivities, self.cell_sizes, strict=True)
            ),
        )

    def check(self) -> None:
        super().check()
        limits.check(
            "parameters: the number of time steps",
            self.times[-1] / self.step,
            limits.STEPS,
            "Raise `time_step`, or check `times`.",
        )
        limits.check(
            "parameters: the travel in cells",
            self.cells_reached,
            limits.TRAVEL_CELLS,
            "Check `times` and the units.",
        )

    def simulation_cost(self, particles: int, more_megabytes: float) -> Cost:
        directions = 2 if self.gradient_series or self.gradient_amplitude else 1
        segments = (
            self.times[-1] / self.step
            + 2 * len(self.times)
            + 2 * self.cells_reached * (1 + self.log_variance)
        )
        tracking = 1e-8 * particles * segments
        flow = self.cell_count * 3e-7 * (1 + directions * (1 + self.log_variance / 2))
        threads = min(max(round(tracking / _SECONDS_PER_THREAD), 1), 8)
        return Cost(
            30 + flow + tracking, 600 + 1.9e-4 * self.cell_count + more_megabytes, threads, simulation=True
        )


class ParticleParameters(SimulatedAquifer):
    pairs: Annotated[Count, Field(ge=2, le=limits.PAIRS)] | None = None
    realizations: Annotated[Count, Field(le=limits.REALIZATIONS)] = 1
    snapshot: bool = False

    @property
    def pair_count(self) -> int:
        return self.pairs or self.cell_count

    @property
    def blocks(self) -> tuple[int, ...]:
        """Of starting cells, along three axes. Standard errors need at least two."""
        axes = zip(self.domain, self.integral_scales, self.cells, strict=True)
        return (
            *(min(max(int(length / scale / BLOCK_SCALES), 2), _MOST_BLOCKS, n) for length, scale, n in axes),
            1,
        )[:3]

    def parts(self) -> list[tuple[Self, int]]:
        """A random phase is the mean of two known ones. Only the first part draws the snapshot."""
        phases = (0.0, _QUARTER_TURN) if self.has_random_phase else (self.gradient_phase,)
        runs = [(phase, index) for index in range(self.realizations) for phase in phases]
        return [
            (
                self.model_copy(
                    update={
                        "gradient_phase": phase,
                        "realizations": 1,
                        "snapshot": self.snapshot and not order,
                    }
                ),
                index,
            )
            for order, (phase, index) in enumerate(runs)
        ]

    def cost(self) -> Cost:
        return self.simulation_cost(2 * self.pair_count, 5e-3 * math.prod(self.blocks) * len(self.times))
