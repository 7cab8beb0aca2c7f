"""Finds each model's best fit with no starting values: a scan of arrival times first, and each model from the one
before.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import ndtr

from plumekit.base.arrays import Array
from plumekit.breakthroughs.problem import Key, Problem
from plumekit.breakthroughs.transport import Source
from plumekit.exchange.fitting import Fit, remembered

_TRIED = 3  # of the scanned starts
_SCANNED_POINTS = 60


def _rough(source: Source, times: Array, arrivals: Array, peclet: float) -> Array:
    """For the scan: a front that is lognormal in time, by arrival time and time."""
    spread = np.sqrt(np.log1p(2 / peclet))

    def front(lags: Array) -> Array:
        return ndtr(
            np.log(np.maximum(lags, 1e-300) / arrivals.reshape(-1, *[1] * lags.ndim)) / spread + spread / 2
        )

    steps = source.steps + np.r_[0, (source.ramps.cumsum()[:-1] * np.diff(source.times))][: len(source.times)]
    pulse = (front(times * 1.01) - front(times * 0.99)) / (0.02 * np.maximum(times, 1e-300))
    return (
        front(times[:, None] - source.times) @ steps
        + source.dose * pulse
        + source.initial * (1 - front(times))
    )


def _scanned(problem: Problem, tracer: str) -> list[tuple[float, float, float]]:
    """The best pairs of arrival time at the longest distance and Péclet number, each with its amplitude."""
    data, source, found = problem.data, problem.data.sources[tracer], []
    curves = [curve for curve in data.curves if curve.tracer == tracer]
    picks = [np.unique(np.linspace(0, len(curve.times) - 1, _SCANNED_POINTS).astype(int)) for curve in curves]
    seen = np.concatenate(
        [(curve.values * (curve.side >= 0))[at] for curve, at in zip(curves, picks, strict=True)]
    )
    own = np.concatenate(
        [curve.times[at] * data.length / curve.distance for curve, at in zip(curves, picks, strict=True)]
    )
    arrivals = np.r_[
        np.geomspace(own[own > 0].min() / 3, 3 * own.max(), 40),
        np.quantile(own[own > 0], np.linspace(0, 1, 50)),
    ]
    for peclet in (1, 6, 40, 300, 2500):
        shapes = np.hstack(
            [
                _rough(source, curve.times[at], arrivals * curve.distance / data.length, peclet)
                for curve, at in zip(curves, picks, strict=True)
            ]
        )
        sizes = np.maximum(shapes @ seen / (np.sum(shapes**2, axis=1) + 1e-300), 1e-15)
        sizes = (
            sizes
            if problem.lacks_discharge(tracer)
            else sizes.clip(0.02, 1.5)
            if problem.form.also_fit
            else 1 + 0 * sizes
        )
        misfits = np.sum((sizes[:, None] * shapes - seen) ** 2, axis=1)
        found.append((misfits.min(), arrivals[misfits.argmin()], peclet, sizes[misfits.argmin()]))
    return [each[1:] for each in sorted(found)]


def _equilibrium_starts(problem: Problem) -> list[dict[Key, float]]:
    scans = {tracer: _scanned(problem, tracer) for tracer in problem.data.sources}
    length = problem.data.length
    starts = []
    anchor = next((tracer for tracer in scans if ("retardation", tracer) in problem.known), next(iter(scans)))
    for rank in range(_TRIED):
        arrival, peclet, _ = scans[anchor][rank]
        velocity = (
            problem.known.get(("retardation", anchor), 0) * length / arrival
            or problem.known.get(("dispersion", ""), 0) * peclet / length
        )
        velocity = problem.known.get(("velocity", ""), velocity)
        start = {("velocity", ""): velocity, ("dispersion", ""): velocity * length / peclet}
        for tracer, scan in scans.items():
            arrival, _, size = scan[rank if tracer == anchor else 0]
            start |= {
                ("retardation", tracer): velocity * arrival / length,
                ("recovery", tracer): size,
                ("decay_rate", tracer): 0.05 / problem.span,
            }
        starts.append(start)
    return starts


def _kinetic_starts(problem: Problem, simpler: dict[Key, float]) -> list[dict[Key, float]]:
    """The front that the simpler fit found is either the whole plume's, or only the mobile part's."""
    starts, tracers = [], problem.data.sources
    for fraction, damkohler, sharper, is_mobile in product(
        (0.9, 0.6, 0.25), (0.1, 0.7, 4), (1.2, 5), (False, True)
    ):
        start = simpler | {("dispersion", ""): simpler["dispersion", ""] / sharper}
        start |= {
            (name, tracer): value
            for tracer in tracers
            for name, value in (("mobile_fraction", fraction), ("damkohler", damkohler), ("rate_spread", 1))
        }
        if (
            is_mobile
            and ("velocity", "") in problem.free
            and any(name == "retardation" for name, _ in problem.known)
        ):
            start |= {(name, ""): start[name, ""] * fraction for name in ("velocity", "dispersion")}
        elif is_mobile:
            start |= {("retardation", tracer): start["retardation", tracer] / fraction for tracer in tracers}
        starts.append(start)
    return starts


def _solved(problem: Problem, starts: list[dict[Key, float]]) -> Fit:
    """From the best few starts that differ in kind."""
    residuals = remembered(problem.residuals)
    coded = list({each.tobytes(): each for each in map(problem.coded, starts)}.values())
    if len(coded) > _TRIED:
        misfits = np.array([np.sum(residuals(x) ** 2) for x in coded])
        coded = [
            coded[part[np.argmin(misfits[part])]] for part in np.array_split(np.arange(len(coded)), _TRIED)
        ]
    fit = Fit.best(residuals, coded, problem.bounds, problem.count)
    if problem.observed[1].any():
        problem.noise = np.sqrt(fit.misfit / max(fit.freedom, 1))
        fit = Fit.best(remembered(problem.residuals), [fit.x], problem.bounds, problem.count)
    return fit


def best_fits(problem: Problem, models: tuple[str, ...]) -> dict[str, tuple[Problem, Fit]]:
    """`problem` is the equilibrium model's."""
    fits = {"equilibrium": (problem, fit := _solved(problem, _equilibrium_starts(problem)))}
    if set(models) - fits.keys():
        dual = replace(problem, model="dual_porosity", noise=0.0)
        fits["dual_porosity"] = dual, fit = dual, _solved(dual, _kinetic_starts(dual, problem.values(fit.x)))
    if "multirate" in models:
        several = replace(problem, model="multirate", noise=0.0)
        starts = [
            dual.values(fit.x) | {("rate_spread", tracer): spread for tracer in problem.data.sources}
            for spread in (0.4, 1.8)
        ]
        fits["multirate"] = several, _solved(several, starts)
    return {model: fits[model] for model in fits if model in models}
