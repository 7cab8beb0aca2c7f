"""A fit from top to bottom: read, search, profile, and judge."""

from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import numpy as np
import pandas as pd

from plumekit.base.document import validated
from plumekit.base.errors import InputError, shown
from plumekit.base.progress import tracked
from plumekit.breakthroughs import summary
from plumekit.breakthroughs.problem import Problem
from plumekit.breakthroughs.reading import Data, read_curves
from plumekit.breakthroughs.search import best_fits
from plumekit.breakthroughs.settings import Breakthrough
from plumekit.exchange.fitting import Fit

_DRAWN = 250


@dataclass(frozen=True)
class BreakthroughResults:
    """`model` is the one that the data support, if any. `study` carries it into the `sorption` model."""

    summary: pd.DataFrame
    curves: pd.DataFrame
    notes: list[str]
    model: str | None
    study: dict[str, Any] | None

    def value(self, quantity: str, model: str | None = None, tracer: str | None = None) -> float:
        """One number of the summary, by default the supported model's; NaN if there is none."""
        rows = self.summary[
            (self.summary["quantity"] == quantity) & (self.summary["model"] == (model or self.model))
        ]
        rows = rows if tracer is None else rows[rows["tracer"].isin([tracer, ""])]
        return float(rows["value"].iloc[0]) if len(rows) else np.nan


def fit_breakthrough(**settings: Any) -> BreakthroughResults:
    """Take the keys of one entry of the config's `breakthroughs`; return its `summary`, `curves` and `notes`."""
    paths = {key: fspath(value) for key, value in settings.items() if isinstance(value, PathLike)}
    form = validated(Breakthrough, settings | paths, "breakthrough")
    return fit_curves(read_curves(form), form)


def _curves_table(data: Data, fits: dict[str, tuple[Problem, Fit]]) -> pd.DataFrame:
    """Each fit is given at the measured times, and between them."""
    times = [np.union1d(curve.times, np.linspace(0, curve.times.max(), _DRAWN)) for curve in data.curves]
    tables = [
        pd.DataFrame(
            {
                "model": "measured",
                "tracer": c.tracer,
                "distance": c.distance,
                "time": c.times,
                "concentration": c.values,
                "censored": c.side,
            }
        )
        for c in data.curves
    ]
    for model, (problem, fit) in fits.items():
        for curve, at, values in zip(data.curves, times, problem.modelled(fit.x, times), strict=True):
            columns = {"model": model, "tracer": curve.tracer, "distance": curve.distance, "time": at}
            tables.append(pd.DataFrame(columns | {"concentration": values.clip(0), "censored": 0}))
    return pd.concat(tables, ignore_index=True).assign(unit=data.unit)


def _study(problem: Problem, fit: Fit) -> dict[str, Any]:
    """u = v/(βR) and D/(βR) are the mobile solute's. A study for each tracer."""

    def short(value: float) -> float:
        return float(f"{value:.4g}")

    studies = {}
    for number, tracer in enumerate(problem.data.sources, 1):
        column = problem.column(problem.values(fit.x), tracer)
        held = column.mobile_fraction * column.retardation
        numbers = {
            "velocity": column.velocity / held,
            "local_dispersion": column.dispersion / held,
            "rate": column.rate if column.capacity else 1,
            "capacity": column.capacity,
        }
        parameters: dict[str, Any] = {key: short(value) for key, value in numbers.items()}
        if column.rate_spread:
            parameters["zones"] = [
                {"rate": short(rate), "capacity": short(capacity)} for rate, capacity in column.zones()
            ]
        parameters |= {
            "positions": [short(problem.data.length)],
            "times": {"stop": short(problem.span), "count": 100},
        }
        studies["fitted" + f"_{number}" * (len(problem.data.sources) > 1)] = {
            "model": "sorption",
            "parameters": parameters,
        }
    return {"studies": studies}


def fit_curves(data: Data, form: Breakthrough) -> BreakthroughResults:
    notes, simplest = list(data.records.notes), Problem(data, form, "equilibrium")
    sizes = {model: len(Problem(data, form, model).free) for model in form.models}
    models = tuple(model for model, size in sizes.items() if simplest.count > size + 2)
    notes += [
        f"Skipped {model}: its {size} parameters need more than {simplest.count} detections."
        for model, size in sizes.items()
        if model not in models
    ]
    if not models:
        raise InputError(
            f"{form.samples}: its {simplest.count} detections are too few for a fit. "
            f"Add some, or give more under `known`."
        )
    fits = best_fits(simplest, models)
    rows = {model: list(summary.fitted_rows(*fits[model])) for model in tracked(fits, "models")}
    best = summary.supported(fits)
    notes += [
        *filter(None, [misfit := summary.misfit_note(*fits[best])]),
        *summary.vague_notes(fits[best][0], rows[best]),
    ]

    table = [(model, *row, np.nan) for model, own in rows.items() for row in own]
    for curve in data.curves:
        own, is_cut = summary.measured_rows(
            curve, data.sources[curve.tracer], data, not simplest.lacks_discharge(curve.tracer)
        )
        table += [("measured", *row, curve.distance) for row in own]
        name = f" of {shown(curve.tracer)}" * bool(curve.tracer) + f" at {curve.distance:g} m"
        notes += [
            f"The tail{name} is cut off before its final level, so its moments and recovery are too small."
        ] * int(is_cut)
    fits_well = not misfit.startswith("None")
    return BreakthroughResults(
        pd.DataFrame(
            table, columns=["model", "quantity", "value", "low", "high", "unit", "tracer", "distance"]
        ),
        _curves_table(data, fits),
        notes,
        best if fits_well else None,
        _study(*fits[best]) if fits_well and data.is_timed else None,
    )
