"""A synthetic survey for tests and benchmarks: two Gaussian lobes that drift and spread, with exact moments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from plumekit.base.arrays import Array
from plumekit.base.units import KG_PER_M3_IN_MG_PER_L
from plumekit.sites.mapping.moments import FIELD_AXES, rotation

# For each lobe: its share of the mass, and its offset along and across the flow in its own σ.
_LOBES = ((0.65, 0.56, 0.21), (0.35, -1.04, -0.39))
INJECTION = pd.Timestamp("2020-04-01")


@dataclass(frozen=True)
class SyntheticPlume:
    mass: float = 4.0
    porosity: float = 0.3
    origin: tuple[float, float] = (500_000.0, 4_900_000.0)
    direction: float = 35.0
    velocity: float = 0.1
    initial_variances: tuple[float, float] = (2.0, 2.0)
    dispersivities: tuple[float, float] = (0.25, 0.03)
    vertical_sigma: float = 0.4

    def _sigmas(self, time: float) -> Array:
        return np.sqrt(self.initial_variances + 2 * self.velocity * time * np.array(self.dispersivities))

    def _level(self, time: float) -> float:
        return -3.0 - 0.002 * time

    def _field_axes(self, along: Array | float, across: Array | float) -> tuple[Array, Array]:
        place = complex(*self.origin) + (along + 1j * across) * np.exp(1j * np.radians(self.direction))
        return place.real, place.imag

    def concentration(self, along: Array, across: Array, z: Array, time: float) -> Array:
        """In mg/L."""
        sigmas = self._sigmas(time)
        u, v = (along - self.velocity * time) / sigmas[0], across / sigmas[1]
        plan = sum(share * np.exp(-((u - a) ** 2 + (v - b) ** 2) / 2) for share, a, b in _LOBES)
        volume = (2 * np.pi) ** 1.5 * sigmas.prod() * self.vertical_sigma * self.porosity
        vertical = np.exp(-(((z - self._level(time)) / self.vertical_sigma) ** 2) / 2)
        return self.mass / KG_PER_M3_IN_MG_PER_L / volume * plan * vertical

    def moments(self, time: float) -> dict[str, float]:
        sigmas = self._sigmas(time)
        between = sum(share * np.array([a * a, b * b, a * b]) for share, a, b in _LOBES)
        path = (between + np.array([1, 1, 0])) * [sigmas[0] ** 2, sigmas[1] ** 2, sigmas.prod()]
        x, y = self._field_axes(self.velocity * time, 0.0)
        centre = {"mass": self.mass, "x": float(x), "y": float(y), "z": self._level(time)}
        return centre | dict(zip(FIELD_AXES, rotation(-self.direction) @ path, strict=True))

    def survey(self, times: list[int], spacing: float, seed: int, ports: int = 9) -> pd.DataFrame:
        """Samples from a fixed, irregular network; each round visits the samplers around the plume."""
        reach = 5 * self._sigmas(max(times))
        axes = (
            np.arange(-reach[0], self.velocity * max(times) + reach[0], spacing),
            np.arange(-reach[1], reach[1], spacing),
        )
        places = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
        places += np.random.default_rng(seed).uniform(-0.3, 0.3, places.shape) * spacing
        rounds = []
        for time in times:
            distances = np.hypot(*((places - [self.velocity * time, 0]) / self._sigmas(time) / [1.2, 1]).T)
            visited = np.repeat(np.flatnonzero(distances < 4.6), ports)
            levels = round(self._level(time), 1) + np.linspace(-4, 4, ports) * self.vertical_sigma
            z = np.resize(levels, len(visited))
            x, y = self._field_axes(*places[visited].T)
            rows = {
                "sampler": [f"S{i:03d}" for i in visited],
                "x": x.round(3),
                "y": y.round(3),
                "z": z.round(3),
            }
            date = f"{INJECTION + pd.Timedelta(days=time):%Y-%m-%d}"
            values = self.concentration(places[visited, 0], places[visited, 1], z, time).round(3)
            rounds.append(
                pd.DataFrame(rows).assign(date=date, tracer="bromide", concentration=values, unit="mg/L")
            )
        return pd.concat(rounds, ignore_index=True)
