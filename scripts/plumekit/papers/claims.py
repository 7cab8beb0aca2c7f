"""A paper's statement as a number, beside ours. The verdict is always computed.

A printed number is allowed one unit of its last digit; "about" a quarter of the value; "the same" 5 %.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

ABOUT, SAME = 0.25, 0.05
Z90 = 1.645  # an `error` is a standard error


@dataclass(frozen=True)
class Claim:
    claim: str
    published: float
    computed: float
    tolerance: float
    note: str = ""
    uncertainty: float = 0.0  # of ours: half its 90 % interval

    @property
    def verdict(self) -> str:
        """One that is more uncertain than its tolerance is unsettled, unless it misses by more than both."""
        gap = abs(self.computed - self.published)
        if self.uncertainty > self.tolerance and gap <= self.tolerance + self.uncertainty:
            return "unsettled"
        return "agrees" if gap <= self.tolerance * (1 + 1e-9) else "differs"


def printed(claim: str, published: str, computed: Any, note: str = "") -> Claim:
    return Claim(claim, float(published), float(computed), 10.0 ** -len(published.partition(".")[2]), note)


def about(claim: str, published: float, computed: Any, note: str = "", error: Any = 0) -> Claim:
    return Claim(claim, published, float(computed), ABOUT * abs(published), note, Z90 * float(error))


def same(claim: str, ratio: Any, note: str = "", error: Any = 0) -> Claim:
    return Claim(f"{claim} (ratio)", 1, float(ratio), SAME, note, Z90 * float(error))


def holds(claim: str, condition: Any, note: str = "") -> Claim:
    return Claim(f"{claim} (1 = true)", 1, float(bool(condition)), 0, note)


def exceeds(claim: str, ratio: Any, error: Any, note: str = "") -> Claim:
    """That a ratio is above 1. It is wholly uncertain if the ratio's interval holds 1."""
    return replace(holds(claim, ratio > 1, note), uncertainty=float(abs(ratio - 1) < Z90 * error))


def claims_table(paper: str, claims: Iterable[Claim]) -> pd.DataFrame:
    rows = [
        (paper, c.claim, c.published, c.computed, c.tolerance, c.verdict, c.note, c.uncertainty)
        for c in claims
    ]
    return pd.DataFrame(
        rows,
        columns=["paper", "claim", "published", "computed", "tolerance", "verdict", "note", "uncertainty"],
    )
