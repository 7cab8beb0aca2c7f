"""The results of one site."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr


@dataclass(frozen=True)
class SiteResults:
    """`fit` holds the fitted lines and curves over time, and the joint region of the Dagan parameters."""

    moments: pd.DataFrame
    summary: pd.DataFrame
    fit: xr.Dataset
    notes: list[str]

    def value(self, quantity: str, tracer: str = "all") -> float:
        """One number of the summary; NaN if it was skipped."""
        rows = self.summary[(self.summary["quantity"] == quantity) & (self.summary["tracer"] == tracer)]
        return float(rows["value"].iloc[0]) if len(rows) else np.nan
