"""What the cases share: the paper's parameters, a timer and a result row."""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

TABLE_1 = {
    **{"conductivity": "7.17e-5 m/s", "log_variance": 0.24, "integral_scales": [5.1, 5.1, 0.21]},
    **{"porosity": 0.33, "local_dispersion": "2e-9 m2/s", "gradient": 0.004, "gradient_amplitude": 0.184},
    **{"gradient_period": 450, "domain": [250, 60, 2], "cells": [500, 120, 80]},
    "times": {"stop": 30 * 67.92, "count": 200},
}
TIME_STEP = 2.65e5 / 86400


class Row(NamedTuple):
    case: str
    baseline: str
    ours_seconds: float
    baseline_seconds: float
    note: str = ""


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The best of several runs, which leaves out compilation and a busy machine's pauses."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return best


def peak_megabytes() -> float:
    """Of this process. Each case has its own, and reads this before it runs its baseline."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
