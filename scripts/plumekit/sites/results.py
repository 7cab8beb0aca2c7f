"""The results of one site."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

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
}


def _table(name: str) -> pd.DataFrame:
    return field(default_factory=lambda: pd.DataFrame(columns=TABLES[name]))


@dataclass(frozen=True)
class SiteResults:
    """`fit` holds the fitted lines and curves over time, and the joint region of the Dagan parameters."""

    moments: pd.DataFrame
    summary: pd.DataFrame
    fit: xr.Dataset
    notes: list[str]
    trends: pd.DataFrame = _table("trends")  # noqa: RUF009
    wells: pd.DataFrame = _table("wells")  # noqa: RUF009

    def value(self, quantity: str, tracer: str = "all") -> float:
        """One number of the summary; NaN if it was skipped."""
        rows = self.summary[(self.summary["quantity"] == quantity) & (self.summary["tracer"] == tracer)]
        return float(rows["value"].iloc[0]) if len(rows) else np.nan
