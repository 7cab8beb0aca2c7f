"""What the fits of one site have found so far."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from plumekit.base.arrays import Array
from plumekit.sites.fitting import regression
from plumekit.sites.fitting.regression import Estimate
from plumekit.sites.results import TABLES, SiteResults
from plumekit.sites.settings import Site


@dataclass
class Findings:
    """The moments with their derived columns, the summary's rows, fitted curves, and notes."""

    moments: pd.DataFrame
    site: Site
    notes: list[str]
    rows: list[tuple[str, str, float, float, float, str]] = field(default_factory=list)
    fit: xr.Dataset = field(default_factory=xr.Dataset)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # the further tables of `SiteResults`

    @property
    def elapsed(self) -> Array:
        """The times at which fitted curves are kept."""
        return np.linspace(0, max(self.moments["time"].max(), 1), 301)

    def keep(self, name: str, dims: tuple[str, ...], values: Array, unit: str, meaning: str) -> None:
        self.fit[name] = (dims, values, {"units": unit, "long_name": meaning})

    def add(self, quantity: str, estimate: Estimate, unit: str, tracer: str = "all") -> None:
        self.rows.append((quantity, tracer, estimate.value, estimate.low, estimate.high, unit))

    def extend(self, name: str, rows: list[tuple[Any, ...]]) -> None:
        earlier = list(self.tables[name].itertuples(index=False)) if name in self.tables else []
        self.tables[name] = pd.DataFrame(earlier + rows, columns=TABLES[name])

    @property
    def conservative(self) -> pd.DataFrame:
        """The rounds that show how the water moves."""
        reactive = [name for name, tracer in self.site.tracers.items() if tracer.reactive]
        return self.moments[self.moments["supported"] & ~self.moments["tracer"].isin(reactive)]

    def rounds_with(
        self, columns: list[str], needed: int, purpose: str, whole_run: bool = False
    ) -> pd.DataFrame:
        """The rows that have these columns, or none, with a note, if they are too few for `purpose`."""
        until = None if whole_run else self.site.calibration.until
        rows = (self.moments[self.moments["supported"]] if columns == ["mass"] else self.conservative).dropna(
            subset=columns
        )
        rows = rows[rows["time"] <= (until or np.inf)]
        if (count := rows["time"].nunique()) >= needed:
            return rows
        period = f" up to day {until:g}" if until else ""
        self.notes.append(
            f"Skipped {purpose}: it needs {needed} rounds with {' and '.join(columns)}{period}, and has {count}."
        )
        return rows.iloc[:0]

    def trend(self, rows: pd.DataFrame, name: str, errors: pd.Series, unit: str) -> Estimate:
        slope, intercept = regression.line(rows["time"], rows[name], errors, rows["time"])
        self.keep(
            f"linear_{name}",
            ("elapsed",),
            intercept + slope.value * self.elapsed,
            unit,
            f"line fitted to {name}",
        )
        return slope

    def results(self) -> SiteResults:
        self.keep("elapsed", ("elapsed",), self.elapsed, "d", "time since the release or the first round")
        summary = pd.DataFrame(self.rows, columns=["quantity", "tracer", "value", "low", "high", "unit"])
        return SiteResults(self.moments, summary, self.fit, self.notes, **self.tables)
