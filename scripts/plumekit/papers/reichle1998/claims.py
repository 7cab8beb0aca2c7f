"""The numbers and statements of Reichle, Kinzelbach & Kinzelbach (1998)."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from plumekit.models.sorption.physical import lens_rate
from plumekit.papers.claims import Claim, about, holds, printed, same
from plumekit.papers.sources import Sources, curve


def _captions(plus: xr.Dataset, minus: xr.Dataset) -> Iterator[Claim]:
    note = "With the divisor 4 in (28); it is printed as 2."
    for name, value in (
        ("capacity_1", "0.077"),
        ("capacity_2", "0.023"),
        ("rate_1", "0.0155"),
        ("rate_2", "0.0045"),
    ):
        yield printed(f"triple-porosity {name} of Figure 1", value, plus[f"triple_{name}"], note)
    yield printed("triple-porosity capacity_1 of Figure 2", "0.000", minus["triple_capacity_1"])
    yield printed("triple-porosity rate_2 of Figure 2", "0.00625", minus["triple_rate_2"])
    yield printed("effective rate of Figure 2 (1/d)", "0.00625", minus["effective_rate"])
    for ratio, exponent in ((0.01, -2), (0.001, -3)):
        rate = lens_rate(velocity=0.1, mobile_porosity=0.2, capacity=0.1, conductivity_ratio=ratio, length=1)
        yield Claim(
            f"log10 of the lens rate (3) at κ = {ratio}",
            exponent,
            np.log10(rate),
            0.5,
            "An order of magnitude.",
        )


def _ratio(point: xr.Dataset, method: str, quantity: str) -> xr.DataArray:
    return curve(point, method, quantity) / curve(point, "second_order", quantity)


def _farthest(ratio: xr.DataArray) -> float:
    return float(ratio.values[np.argmax(abs(ratio.values - 1))])


def _transport(plus: xr.Dataset, minus: xr.Dataset) -> Iterator[Claim]:
    for point, sign, scaled in ((plus, "+1", 10), (minus, "−1", 5)):
        late = curve(point, "second_order", "velocity").interp(time=scaled / point["effective_rate"])
        yield same(
            f"ρ = {sign}: by {scaled}/α_eff the velocity is at its limit",
            late / point["second_order_velocity_limit"],
        )
        late = curve(point, "second_order", "dispersion").interp(time=scaled / point["effective_rate"])
        yield same(
            f"ρ = {sign}: by {scaled}/α_eff the dispersion is at its limit",
            late / point["second_order_dispersion_limit"],
        )
        yield same(
            f"ρ = {sign}: dual porosity gives the centre of mass",
            _farthest(_ratio(point, "dual_porosity", "mean")),
        )
    dual, triple = (_ratio(plus, method, "variance") for method in ("dual_porosity", "triple_porosity"))
    middle = {"time": 5 / plus["effective_rate"]}
    yield holds(
        "ρ = +1: dual porosity overestimates the variance at 5/α_eff",
        dual.interp(middle) > 1,
        f"Ratio {float(dual.interp(middle)):.3f}.",
    )
    note = f"Largest ratios to the second order: {_farthest(triple):.3f} and {_farthest(dual):.3f}."
    yield holds(
        "ρ = +1: triple porosity is closer than dual porosity",
        abs(triple - 1).mean() < abs(dual - 1).mean(),
        note,
    )
    ratio = _ratio(minus, "dual_porosity", "variance").interp(time=5 / minus["effective_rate"])
    yield same("ρ = −1: dual porosity gives the variance at 5/α_eff", ratio)
    early = curve(plus, "first_order", "skewness")[:3]
    yield holds(
        "without microdispersion the skewness falls without bound as t → 0",
        early[0] < early[1] < early[2] < 0,
    )


def _skewness(study: xr.Dataset) -> Iterator[Claim]:
    late = curve(study, "first_order", "skewness", correlation=1)[-2:]
    slope = np.log(late[1] / late[0]) / np.log(late["time"][1] / late["time"][0])
    yield about("exponent of the late skewness in time", -0.5, slope)
    limit = -np.sqrt(study["skewness_time"].sel(correlation=1) / late["time"][1])
    yield same("the late skewness follows (22)", late[1] / limit)


def claims(sources: Sources) -> list[Claim]:
    plus, minus = (sources.study("reichle_transport").sel(correlation=sign) for sign in (1, -1))
    return [*_captions(plus, minus), *_transport(plus, minus), *_skewness(sources.study("reichle_skewness"))]
