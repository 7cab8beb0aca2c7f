"""From the blocks' sums to means, covariances and standard errors that allow for spatial correlation.

Blocks of starting cells are treated as independent, but for one thing: a few long waves of the field carry
much of a covariance, and reach across blocks. That share is measured on the lattice of bins. Each wave's
power is exponentially distributed, so its square, summed over the waves, estimates the share's variance.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from plumekit.base.arrays import Array

BINS = 4  # in a block, along each axis
_BLOCKS = (0, 1, 2)


class Sums(NamedTuple):
    """In metres and days, after three axes of blocks. `motion` is displacement, then velocity."""

    counts: Array  # particles by bin
    plain: Array  # by time, bin, motion and axis
    products: (
        Array  # with the displacement: by time, (one particle, a pair's difference), motion and two axes
    )


def _block_mean(counts: Array, sums: Array, groups: int) -> tuple[Array, Array]:
    """The mean and its error variance, with the blocks merged along the flow into `groups`.

    Those above one another are merged too: the flow ties them together over a height like the horizontal scale.
    """
    counts, sums = counts.sum(axis=2, keepdims=True), sums.sum(axis=2, keepdims=True)
    firsts = np.unique(np.arange(groups) * len(counts) // groups)
    counts, sums = np.add.reduceat(counts, firsts), np.add.reduceat(sums, firsts)
    total, blocks = counts.sum(), np.count_nonzero(counts)
    mean = sums.sum(axis=_BLOCKS) / total
    squares = ((sums - np.multiply.outer(counts, mean)) ** 2).sum(axis=_BLOCKS)
    return mean, squares * (blocks / (blocks - 1) if blocks > 1 else np.nan) / total**2


def _symmetric(products: Array) -> Array:
    return (products + products.swapaxes(-1, -2)) / 2


def _with_displacement(motion: Array) -> Array:
    return _symmetric((motion[..., None] * motion[..., :1, None, :].conj()).real)


def _lattice(by_bin: Array) -> Array:
    blocks, rest = by_bin.shape[:3], by_bin.shape[4:]
    nested = np.moveaxis(by_bin.reshape(*blocks, BINS, BINS, BINS, *rest), (3, 4, 5), (1, 3, 5))
    return nested.reshape(*np.multiply(blocks, BINS), *rest)


def moments(sums: Sums, time: int, groups: int) -> tuple[Array, Array]:
    """At one time: the mean motion and the covariances, each stacked on its standard error."""
    counts, plain = sums.counts.sum(axis=-1), sums.plain[:, :, :, time]
    mean, mean_variance = _block_mean(counts, plain.sum(axis=3), groups)
    weights = np.sqrt(np.maximum(sums.counts, 1))[..., None, None]
    bins = (plain - np.multiply.outer(sums.counts, mean)) / weights
    within = _symmetric(sums.products[:, :, :, time])
    within[..., 0, :, :, :] -= _with_displacement(plain / weights).sum(axis=3)
    covariances, variance = _block_mean(counts, within, groups)

    occupied = np.ix_(*map(np.unique, np.nonzero(_lattice(sums.counts))))  # a thin block has empty bins
    waves = fft.fftn(_lattice(bins)[occupied], axes=_BLOCKS, norm="ortho")
    powers = _with_displacement(waves) / counts.sum()
    covariances[0] += powers.sum(axis=_BLOCKS)
    # The two parts rise and fall together, so their errors add.
    variance[0] = (np.sqrt(variance[0]) + np.sqrt((powers**2).sum(axis=_BLOCKS))) ** 2
    return np.array([mean, np.sqrt(mean_variance)]), np.array([covariances, np.sqrt(variance)])


def ensemble_mean(values: Array, errors: Array) -> tuple[Array, Array]:
    """Over realisations. The error is the larger of what their own errors and their scatter suggest."""
    count = len(values)
    variance = np.mean(errors**2, axis=0)
    if count > 1:
        variance = np.fmax(variance, values.var(axis=0, ddof=1))
    return values.mean(axis=0), np.sqrt(variance / count)
