"""The ensemble-mean concentration (5.4), and its average over a sampling cylinder (5.1)."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from scipy.special import ndtr, roots_chebyu, roots_legendre

from plumekit.base.arrays import Array
from plumekit.base.curves import Field
from plumekit.base.units import KG_PER_M3_IN_MG_PER_L
from plumekit.models.cumulant.parameters import DEFAULT_NODES, Cylinder, Plume

Profile = Callable[[Array], Array]
_MOST_NODES = 400  # across a sampler; reached only when it is a hundred times wider than the plume


def _profile(x: Array, centre: float, variance: float, edge: float) -> Array:
    """One axis of (5.4), in 1/m: [Φ((e/2 − d)/s) − Φ((−e/2 − d)/s)]/e, a box spread by a Gaussian.

    e is the box's `edge`, d the distance from its `centre` and s² the `variance`, all in m; Φ is the normal
    distribution.
    """
    distance, spread = np.abs(x - centre), np.sqrt(max(variance, 1e-30))
    if edge < 1e-4 * spread:
        return np.exp(-((distance / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))
    return (ndtr((edge / 2 - distance) / spread) - ndtr((-edge / 2 - distance) / spread)) / edge


def _line_mean(profile: Profile, x: Array, half: float, count: int) -> Array:
    nodes, weights = roots_legendre(count)
    return profile(x[:, None] + half * nodes) @ weights / 2


def _cylinder_mean(profiles: list[Profile], axes: list[Array], spreads: Array, cylinder: Cylinder) -> Array:
    """The disc is cut into chords along x, so that the integral still factorises."""
    halves = np.array([cylinder.radius, cylinder.radius, cylinder.height / 2])[: len(axes)]
    counts = np.minimum(12 + 4 * halves / np.maximum(spreads, 1e-15), _MOST_NODES).astype(int)
    across, weights = roots_chebyu(counts[:2].max())
    chords = np.array(
        [_line_mean(profiles[0], axes[0], halves[0] * np.sqrt(1 - y**2), counts[0]) for y in across]
    )
    disc = (chords.T * weights * 2 / np.pi) @ profiles[1](axes[1] + halves[1] * across[:, None])
    return (
        np.multiply.outer(disc, _line_mean(profiles[2], axes[2], halves[2], counts[2])) if axes[2:] else disc
    )


def concentration_fields(
    plume: Plume, porosity: float, mass: Array, travel: Array, variances: Array
) -> dict[str, Field]:
    """`variances` run over time and axis. A two-dimensional aquifer is one metre thick."""
    size, is_box = np.array(plume.size), plume.shape == "box"
    edges, variances = size * is_box, np.maximum(variances, 0) + size**2 * (not is_box)
    centres = np.outer(travel, np.eye(len(size))[0])
    reach = np.maximum(4 * np.sqrt(variances) + edges, 1e-3)
    given = (plume.x, plume.y, plume.z)
    axes = [
        np.array(given[i])
        if given[i]
        else np.linspace((centres - reach)[:, i].min(), (centres + reach)[:, i].max(), DEFAULT_NODES[i])
        for i in range(len(size))
    ]
    point, sampled = [], []
    for amount, centre, variance in zip(
        mass * plume.mass / porosity / KG_PER_M3_IN_MG_PER_L, centres, variances, strict=True
    ):
        profiles: list[Profile] = [
            partial(_profile, centre=c, variance=v, edge=e)
            for c, v, e in zip(centre, variance, edges, strict=True)
        ]
        point.append(
            amount * reduce(np.multiply.outer, [f(axis) for f, axis in zip(profiles, axes, strict=True)])
        )
        if plume.sampler:
            sampled.append(amount * _cylinder_mean(profiles, axes, np.sqrt(variance), plume.sampler))
    names = "xyz"[: len(size)]
    fields = {
        name: Field((name,), axis, "m", f"{name} from the source")
        for name, axis in zip(names, axes, strict=True)
    }
    fields["concentration"] = Field(("time", *names), np.array(point), "mg/L", "ensemble-mean concentration")
    if sampled:
        fields["sampled_concentration"] = Field(
            ("time", *names), np.array(sampled), "mg/L", "its mean over the sampling cylinder"
        )
    return fields
