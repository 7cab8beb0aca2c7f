"""Stacks the points of a sweep into one dataset, and lays that out as tidy tables."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from plumekit.base.arrays import Array
from plumekit.base.curves import Curves
from plumekit.output.files import provenance
from plumekit.sweeps.plan import Plan


def _label(value: Any) -> Any:
    """A number stays one. A list of one value is that value; anything else becomes text."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, bool | list | dict) or value is None:
        return json.dumps(value)
    return value


def _sweep_axes(plan: Plan) -> tuple[dict[str, Array], list[tuple[int, ...]]]:
    """The values of each swept key, and each point's position among them."""
    dumps = [point.parameters.model_dump(mode="json", include=set(plan.study.sweep)) for point in plan.points]
    axes, positions = {}, []
    for key in plan.study.sweep:
        labels = [_label(dump[key]) for dump in dumps]
        if any(isinstance(label, str) for label in labels):
            labels = [str(label) for label in labels]
            values = list(dict.fromkeys(labels))
        else:
            values = sorted(set(labels))
        axes[key] = np.array(values)
        index = {value: i for i, value in enumerate(values)}
        positions.append([index[label] for label in labels])
    return axes, list(zip(*positions, strict=True)) or [()]


def _stacked_field(
    name: str, curves: list[Curves], places: list[tuple[int, ...]], whole: xr.Dataset
) -> xr.Variable:
    having = [(each, place) for each, place in zip(curves, places, strict=True) if name in each.fields]
    first, swept = having[0][0].fields[name], swept_keys(whole)
    attrs = {"units": first.unit, "long_name": first.meaning}
    if first.dims == (name,) and all(
        np.array_equal(each.fields[name].values, first.values) for each, _ in having
    ):
        return xr.Variable(name, first.values, attrs)
    times = whole["time"].values
    sizes = np.max([each.fields[name].values.shape for each, _ in having], axis=0)
    shape = [len(times) if dim == "time" else size for dim, size in zip(first.dims, sizes, strict=True)]
    data = np.full(
        [whole.sizes[key] for key in swept] + shape, np.nan, np.result_type(first.values, np.float32)
    )
    for each, place in having:
        values = each.fields[name].values
        spans = zip(first.dims, values.shape, strict=True)
        indices = [np.searchsorted(times, each.times) if dim == "time" else np.arange(n) for dim, n in spans]
        where: tuple[Any, ...] = (*place, *np.ix_(*indices))
        data[where] = values
    return xr.Variable([*swept, *first.dims], data, attrs)


def swept_keys(dataset: xr.Dataset) -> list[str]:
    return [str(dim) for dim in dataset["value"].dims[:-3]]


def stack(plan: Plan, curves: list[Curves]) -> xr.Dataset:
    """`value` and `stderr` over the swept keys, method, quantity and time; NaN where one does not apply."""
    axes, places = _sweep_axes(plan)
    series = dict.fromkeys(key for each in curves for key in each.values)
    methods, quantities = (
        {name: i for i, name in enumerate(dict.fromkeys(k[n] for k in series))} for n in (0, 1)
    )
    units = {quantity: unit for each in curves for quantity, unit in each.units.items()}
    times = np.unique(np.concatenate([each.times for each in curves]))
    values = np.full([*map(len, axes.values()), len(methods), len(quantities), len(times)], np.nan)
    errors = values.copy()
    for each, place in zip(curves, places, strict=True):
        at = np.searchsorted(times, each.times)
        for target, source in ((values[place], each.values), (errors[place], each.errors)):
            for (method, quantity), numbers in source.items():
                target[methods[method], quantities[quantity], at] = numbers

    kind, dims = type(plan.points[0].parameters), [*axes, "method", "quantity", "time"]
    fixed = plan.points[0].parameters.model_dump(mode="json", exclude=set(axes))
    described = {
        "model": plan.study.model,
        "parameters": fixed,
        "sweep": {k: v.tolist() for k, v in axes.items()},
    }
    notes = [
        (point.label, note) for point, each in zip(plan.points, curves, strict=True) for note in each.notes
    ]
    dataset = xr.Dataset(
        {
            "value": (dims, values, {"long_name": "value of the quantity, in its unit"}),
            "stderr": (dims, errors, {"long_name": "standard error of the value, in its unit"}),
        },
        coords={key: (key, v, {"long_name": key, "units": kind.unit_of(key)}) for key, v in axes.items()}
        | {
            "method": ("method", list(methods), {"long_name": "method"}),
            "quantity": ("quantity", list(quantities), {"long_name": "quantity"}),
            "unit": ("quantity", [units[name] for name in quantities], {"long_name": "unit of the quantity"}),
            "time": ("time", times, {"units": "d", "long_name": "time since injection"}),
        },
        attrs=provenance(f"Study {plan.name}", described, plan.seed) | {"model": plan.study.model},
    )
    dataset.attrs["warnings"] = "\n".join(f"At {label}: {note}" if label else note for label, note in notes)
    fields = {
        name: _stacked_field(name, curves, places, dataset)
        for name in dict.fromkeys(name for each in curves for name in each.fields)
    }
    # An axis that differs between points cannot be a coordinate.
    return dataset.assign(
        {f"{n}_values" if n in v.dims and v.dims != (n,) else n: v for n, v in fields.items()}
    )


def curves_table(dataset: xr.Dataset) -> pd.DataFrame:
    """One column per swept key, then time, method, quantity, value, stderr and unit."""
    values, swept = dataset["value"], swept_keys(dataset)
    present = np.nonzero(~np.isnan(values.values))
    at = dict(zip(values.dims, present, strict=True))
    columns = {name: dataset[name].values[at[name]] for name in (*swept, "time", "method", "quantity")}
    numbers = {"value": values.values[present], "stderr": dataset["stderr"].values[present]}
    return pd.DataFrame(columns | numbers | {"unit": dataset["unit"].values[at["quantity"]]})


def scalars_table(dataset: xr.Dataset) -> pd.DataFrame:
    """The numbers that do not depend on time."""
    swept, parts = swept_keys(dataset), []
    for name, variable in dataset.data_vars.items():
        if list(variable.dims) == swept:
            part = (
                variable.to_dataframe("value").reset_index()
                if swept
                else pd.DataFrame({"value": [variable.item()]})
            )
            parts.append(part.assign(quantity=name, unit=variable.attrs["units"]).dropna(subset="value"))
    table = pd.concat(parts) if parts else pd.DataFrame()
    return table.reindex(columns=[*swept, "quantity", "value", "unit"])


def named_table(plan: Plan, curves: list[Curves], name: str) -> pd.DataFrame:
    """Of several points, with a column for each swept key."""
    if len(curves) == 1:
        return curves[0].named_tables[name]
    axes, places = _sweep_axes(plan)
    tables = [
        each.named_tables[name].assign(
            **{key: values[i] for (key, values), i in zip(axes.items(), place, strict=True)}
        )
        for each, place in zip(curves, places, strict=True)
    ]
    return pd.concat(tables)[[*axes, *curves[0].named_tables[name]]]
