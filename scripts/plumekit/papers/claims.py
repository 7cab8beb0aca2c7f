"""A paper's statement as a number, beside ours. The verdict is always computed.

A printed number is allowed one unit of its last digit; "about" a quarter of the value; "the same" 5 %.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

ABOUT, SAME = 0.25, 0.05


@dataclass(frozen=True)
class Claim:
    claim: str
    published: float
    computed: float
    tolerance: float
    note: str = ""

    @property
    def verdict(self) -> str:
        return "agrees" if abs(self.computed - self.published) <= self.tolerance * (1 + 1e-9) else "differs"


def printed(claim: str, published: str, computed: Any, note: str = "") -> Claim:
    return Claim(claim, float(published), float(computed), 10.0 ** -len(published.partition(".")[2]), note)


def about(claim: str, published: float, computed: Any, note: str = "") -> Claim:
    return Claim(claim, published, float(computed), ABOUT * abs(published), note)


def same(claim: str, ratio: Any, note: str = "") -> Claim:
    return Claim(f"{claim} (ratio)", 1, float(ratio), SAME, note)


def holds(claim: str, condition: Any, note: str = "") -> Claim:
    return Claim(f"{claim} (1 = true)", 1, float(bool(condition)), 0, note)


def claims_table(paper: str, claims: Iterable[Claim]) -> pd.DataFrame:
    rows = [(paper, c.claim, c.published, c.computed, c.tolerance, c.verdict, c.note) for c in claims]
    return pd.DataFrame(
        rows, columns=["paper", "claim", "published", "computed", "tolerance", "verdict", "note"]
    )
