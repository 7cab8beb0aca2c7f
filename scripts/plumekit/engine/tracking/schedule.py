"""The steps of a simulation. Each is a random jump and then advection.

A jump stands for the local dispersion from the middle of the last step to the middle of this one, which
makes the splitting second order. Each output time is the middle of a step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plumekit.aquifer.gradient import History
from plumekit.base.arrays import Array


class Schedule(NamedTuple):
    durations: Array
    gradients: Array  # the mean of both components over each step
    spreads: Array  # the jump's standard deviation by axis, in cells
    outputs: Array  # the steps centred on the output times


def plan_steps(times: Sequence[float], longest: float, history: History, diffusivities: Array) -> Schedule:
    """Steps of at most `longest` days. A jump's standard deviation is √(2DΔt), with Δt between the middles of two
    steps.

    The `diffusivities` D are three, in cells² per day.
    """
    centres = np.array(times)
    gaps = np.diff(centres, prepend=0, append=np.inf)
    halves = np.minimum(np.minimum(gaps[:-1], gaps[1:]), np.minimum(longest, centres / 4)) / 2
    fixed = np.append(0, np.column_stack([centres - halves, centres + halves]))
    counts = np.maximum(np.ceil(np.diff(fixed) / longest - 1e-6), 0)
    counts[1::2] = 1
    lengths = np.diff(fixed) / np.maximum(counts, 1)
    durations = np.repeat(lengths, counts.astype(int))
    ends = durations.cumsum()
    gradients = history.integral(ends, durations) / durations[:, None]
    if history.knots.size and ends[-1] > history.knots[-1]:  # half of the last step may lie beyond a series
        gradients[-1] = history.at(centres[-1])
    spreads = np.sqrt(2 * np.outer(np.diff(ends - durations / 2, prepend=0), diffusivities))
    return Schedule(durations, gradients, spreads, counts.cumsum()[1::2].astype(int) - 1)
