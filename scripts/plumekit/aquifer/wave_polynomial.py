"""Polynomials in the wave number k and in 1/|k|², which is what every first-order integrand is."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

Powers = tuple[int, ...]  # of k₁, k₂, k₃ and 1/|k|²


class WavePolynomial:
    """Supports +, − and ×, so a formula written for arrays of wave numbers also works on these."""

    def __init__(self, terms: Iterable[tuple[Powers, complex]]) -> None:
        sums: dict[Powers, complex] = defaultdict(complex)
        for powers, factor in terms:
            sums[powers] += factor
        self.terms = {powers: factor for powers, factor in sums.items() if factor}

    @classmethod
    def of(cls, value: Any) -> "WavePolynomial":
        return value if isinstance(value, cls) else cls([((0, 0, 0, 0), value)])

    def __add__(self, other: Any) -> "WavePolynomial":
        return WavePolynomial([*self.terms.items(), *self.of(other).terms.items()])

    def __mul__(self, other: Any) -> "WavePolynomial":
        return WavePolynomial(
            (tuple(m + n for m, n in zip(own, theirs, strict=True)), a * b)
            for own, a in self.terms.items()
            for theirs, b in self.of(other).terms.items()
        )

    def __sub__(self, other: Any) -> "WavePolynomial":
        return self + -1 * other

    def __rsub__(self, other: Any) -> "WavePolynomial":
        return -1 * self + other

    __radd__, __rmul__ = __add__, __mul__


*WAVE_NUMBER, INVERSE_SQUARE = (WavePolynomial([(tuple(int(i == j) for j in range(4)), 1)]) for i in range(4))


def projection(k: Any, inverse_square: Any) -> list[list[Any]]:
    """P = I − k kᵀ/|k|², which takes a gradient to the divergence-free velocity of one mode of ln K."""
    return [[(i == j) - a * b * inverse_square for j, b in enumerate(k)] for i, a in enumerate(k)]
