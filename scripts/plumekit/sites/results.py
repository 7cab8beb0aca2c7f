"""The results of one site."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

_ESTIMATE = ["quantity", "value", "low", "high", "unit"]
# The tables that only some sites have. The others' are empty.
TABLES = {
    "trends": [
        "sampler",
        "tracer",
        "count",
        "kendall_s",
        "p_value",
        "slope",
        "low",
        "high",
        "unit",
        "verdict",
    ],
    "wells": ["sampler", "tracer", "x", "y", "loss", "held"],
    "aquifer": ["method", *_ESTIMATE],
    "forecast": ["time", *_ESTIMATE],
    "reactions": ["tracer", "model", *_ESTIMATE],
}


def _empty(name: str) -> Callable[[], pd.DataFrame]:
    return lambda: pd.DataFrame(columns=TABLES[name])


@dataclass(frozen=True)
class SiteResults:
    """`fit` holds the fitted lines and curves over time, and the joint region of the Dagan parameters."""

    moments: pd.DataFrame
    summary: pd.DataFrame
    fit: xr.Dataset
    notes: list[str]
    trends: pd.DataFrame = field(default_factory=_empty("trends"))
    wells: pd.DataFrame = field(default_factory=_empty("wells"))
    aquifer: pd.DataFrame = field(default_factory=_empty("aquifer"))
    forecast: pd.DataFrame = field(default_factory=_empty("forecast"))
    reactions: pd.DataFrame = field(default_factory=_empty("reactions"))

    def value(self, quantity: str, tracer: str = "all") -> float:
        """One number of the summary; NaN if it was skipped."""
        rows = self.summary[(self.summary["quantity"] == quantity) & (self.summary["tracer"] == tracer)]
        return float(rows["value"].iloc[0]) if len(rows) else np.nan
