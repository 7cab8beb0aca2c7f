"""One model's free parameters for one set of curves, and its residuals."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import expit, log_ndtr, logit

from plumekit.base.arrays import Array
from plumekit.breakthroughs.reading import Data
from plumekit.breakthroughs.settings import Breakthrough
from plumekit.breakthroughs.transport import Column

Key = tuple[str, str]  # a parameter, and its tracer if it is not the water's
_WATER = ("velocity", "dispersion")
_OF_THE_MODEL = {
    "equilibrium": (),
    "dual_porosity": ("mobile_fraction", "damkohler"),
    "multirate": ("mobile_fraction", "damkohler", "rate_spread"),
}
_ABSENT = {
    "retardation": 1.0,
    "mobile_fraction": 1.0,
    "damkohler": 1.0,
    "rate_spread": 0.0,
    "decay_rate": 0.0,
    "recovery": 1.0,
}
_PECLET = (0.02, 3e4)
_FLOOR = 1e-3  # of the least detection: keeps the logarithm of a modelled zero finite


@dataclass
class Problem:
    """The free parameters are logarithms, but for a logit of the mobile fraction, and for two that may be zero.

    The dispersion is fitted as a Péclet number, and the decay rate as a multiple of 1 over the record's length.
    """

    data: Data
    form: Breakthrough
    model: str
    noise: float = 0.0  # of a residual; it softens the bounds that censored values set
    known: dict[Key, float] = field(init=False)

    def __post_init__(self) -> None:
        self.known = {
            (name, "" if name in _WATER else tracer): value
            for tracer in self.data.sources
            for name, value in self.form.known_of(tracer).items()
        }
        for tracer in self.data.sources:
            if ("capacity", tracer) in self.known:
                self.known["mobile_fraction", tracer] = 1 / (1 + self.known["capacity", tracer])
        if not self.data.is_timed:
            self.known["velocity", ""] = self.data.length
        if self.is_confounded:  # only v/R and D/R can be had, so the first tracer's R is held at 1
            self.known["retardation", next(iter(self.data.sources))] = 1.0

    @cached_property
    def is_confounded(self) -> bool:
        return not any(name in (*_WATER, "retardation") for name, _ in self.known)

    def lacks_discharge(self, tracer: str) -> bool:
        return bool(self.form.input_of(tracer).mass and not self.form.input_of(tracer).discharge)

    @cached_property
    def free(self) -> list[Key]:
        keys = [(name, "") for name in _WATER]
        for tracer in self.data.sources:
            names = [
                "retardation",
                *_OF_THE_MODEL[self.model],
                *self.form.also_fit,
                *["recovery"] * self.lacks_discharge(tracer),
            ]
            keys += [
                (name, tracer)
                for name in dict.fromkeys(names)
                if name != "damkohler" or ("rate", tracer) not in self.known
            ]
        return [key for key in keys if key not in self.known]

    @cached_property
    def span(self) -> float:
        return max(curve.times.max() for curve in self.data.curves)

    @cached_property
    def bounds(self) -> Array:
        fastest = np.log(self.data.length / self.span)
        ranges = {
            **{
                "velocity": (fastest - 7, fastest + 16),
                "dispersion": np.log(_PECLET),
                "retardation": (-5, 14),
            },
            **{
                "mobile_fraction": (-7, 7),
                "damkohler": (-9, 9),
                "rate_spread": (0, 4),
                "decay_rate": (0, 300),
                "recovery": (-40, 40),
            },
        }
        return np.array([ranges[name] for name, _ in self.free], float).reshape(-1, 2).T

    def values(self, x: Array) -> dict[Key, float]:
        values = dict(self.known)
        for (name, tracer), coded in zip(self.free, x, strict=True):
            plain = {"rate_spread": coded, "decay_rate": coded / self.span, "mobile_fraction": expit(coded)}
            values[name, tracer] = plain[name] if name in plain else np.exp(coded)
        if ("dispersion", "") in self.free:
            values["dispersion", ""] = values["velocity", ""] * self.data.length / values["dispersion", ""]
        return values

    def coded(self, values: dict[Key, float]) -> Array:
        """The reverse. What is not given is taken as absent."""
        x, values = [], values | self.known
        for name, tracer in self.free:
            value = values.get((name, tracer), _ABSENT.get(name, 1.0))
            value = values["velocity", ""] * self.data.length / value if name == "dispersion" else value
            plain = {
                "rate_spread": value,
                "decay_rate": value * self.span,
                "mobile_fraction": logit(min(value, 1)),
            }
            x.append(plain[name] if name in plain else np.log(value))
        return np.clip(x, *self.bounds)

    def column(self, values: dict[Key, float], tracer: str) -> Column:
        """The rate is α = ωv/[L (1 − β) R], with ω the Damköhler number over the longest distance L."""
        used = {"retardation", "decay_rate", "recovery", *_OF_THE_MODEL[self.model]}
        own = {
            name: values.get((name, tracer), absent) if name in used else absent
            for name, absent in _ABSENT.items()
        }
        velocity = values["velocity", ""]
        immobile = max(1 - own["mobile_fraction"], 1e-12) * own["retardation"]
        rate = values.get(("rate", tracer), own.pop("damkohler") * velocity / self.data.length / immobile)
        return Column(
            velocity, values["dispersion", ""], rate=rate, resident=self.form.detection == "resident", **own
        )

    def modelled(self, x: Array, times: list[Array] | None = None) -> list[Array]:
        values, curves = self.values(x), self.data.curves
        columns = {tracer: self.column(values, tracer) for tracer in self.data.sources}
        return [
            columns[curve.tracer].concentration(self.data.sources[curve.tracer], curve.distance, at)
            for curve, at in zip(curves, times or [curve.times for curve in curves], strict=True)
        ]

    @cached_property
    def observed(self) -> tuple[Array, Array, Array]:
        """Values, sides and scales.

        Several tracers count alike, and a logarithm takes zero or less as below the least.
        """
        curves = self.data.curves
        peaks = {
            name: max(np.abs(curve.values).max() for curve in curves if curve.tracer == name)
            for name in self.data.sources
        }
        values, side = (
            np.concatenate([getattr(curve, name) for curve in curves]) for name in ("values", "side")
        )
        scales = np.concatenate([np.full(len(curve.times), peaks[curve.tracer]) for curve in curves])
        if self.form.residuals == "plain":
            return values, side, scales
        least = (values / scales)[values > 0].min() * scales
        return np.where(values > 0, values, least), np.where(values > 0, side, -1), _FLOOR * least

    @property
    def count(self) -> int:
        return int(np.sum(self.observed[1] == 0))

    def compare(self, modelled: Array) -> Array:
        """A censored value's residual is σ √(−2 ln P), with P the chance of lying on its side of the bound."""
        values, side, scales = self.observed
        gaps = (
            (modelled - values) / scales
            if self.form.residuals == "plain"
            else np.log((modelled.clip(0) + scales) / (values + scales))
        )
        if side.any():
            noise, beyond = self.noise or 1e-9, (side * gaps)[side != 0]
            gaps[side != 0] = -side[side != 0] * noise * np.sqrt(-2 * log_ndtr(beyond / noise) + 1e-300)
        return np.nan_to_num(gaps, nan=1e3)

    def residuals(self, x: Array) -> Array:
        return self.compare(np.concatenate(self.modelled(x)))
