"""Puts the fits on trial: each estimate over its truth, in every aquifer and over all of them."""

import numpy as np
import pandas as pd

from plumekit.base.curves import Curves
from plumekit.models.virtual.parameters import VirtualParameters
from plumekit.sites.results import SiteResults

_ENDS = {"value": "ratio", "low": "ratio_low", "high": "ratio_high"}


def add_trials(
    curves: Curves, p: VirtualParameters, method: str, results: SiteResults, truth: pd.DataFrame
) -> None:
    """Named as in `kriging_ratio_log_variance`. What the chain skipped is NaN."""
    scale, true = p.integral_scales[0], truth
    aquifer = {
        "log_variance": p.log_variance,
        "integral_scale": scale,
        "variance_times_scale": p.log_variance * scale,
    }
    trials = [(results.aquifer[results.aquifer["method"] == "plume"], aquifer)]
    if p.fitted_until:
        trials.append((results.forecast, {"cov_ll": true["cov_xx"].iloc[-1], "distance": true["x"].iloc[-1]}))
    if p.is_reactive:  # against the arithmetic means, which the late plume feels
        rate, capacity = (p.all_zones or [(0.0, 0.0)])[0] if len(p.all_zones) < 2 else (0.0, 0.0)
        mean = np.exp(np.array([p.retardation_slope, p.capacity_slope]) ** 2 * p.log_variance / 2)
        solute = {
            "retardation": p.retardation * mean[0],
            "decay_rate": p.decay,
            "rate": rate,
            "capacity": capacity * mean[1],
        }
        model = "dual_porosity" if p.all_zones else "equilibrium"
        trials.append(
            (
                results.reactions[results.reactions["model"] == model],
                {name: value for name, value in solute.items() if value},
            )
        )
    for table, truths in trials:
        rows = table.set_index("quantity").reindex(list(truths))
        for name, value in truths.items():
            for column, kind in _ENDS.items():
                ratio = rows.loc[name, column] / value if value else np.nan
                curves.add_scalar(
                    f"{method}_{kind}_{name}", ratio, "1", f"{column} of the fitted {name}, over the truth"
                )


def add_scores(curves: Curves) -> None:
    for name in [name for name in curves.fields if "_ratio_low_" in name]:
        value, low, high = (
            pd.Series(curves.fields[name.replace("ratio_low", kind)].values).dropna()
            for kind in _ENDS.values()
        )
        scores = {
            "recovered": (
                np.exp(np.log(value[value > 0]).mean()),
                "geometric mean of the estimate over the truth",
            ),
            "held": (((low <= 1) & (high >= 1)).mean(), "share of 90 % intervals that hold the truth"),
            "span": ((high / low).median(), "median of the interval's upper end over its lower"),
        }
        for kind, (score, meaning) in scores.items():
            curves.add_scalar(name.replace("ratio_low", kind), score, "1", meaning)
