"""The site chain, from a synthetic samples file to the summary."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.measure import Row, peak_megabytes, seconds
from plumekit import analyse_site
from plumekit.sites.synthetic import INJECTION, SyntheticPlume


def _chain(survey: pd.DataFrame, repeats: int) -> float:
    with TemporaryDirectory() as folder:
        survey.to_csv(path := Path(folder, "synthetic.csv"), index=False)
        return seconds(
            lambda: analyse_site(samples=path, porosity=0.3, injection_date=INJECTION.date(), round_gap=0),
            repeats,
        )


def sites() -> Iterator[Row]:
    few, many = (
        SyntheticPlume().survey(list(range(step, 281, step)), spacing=2, seed=1, ports=7) for step in (20, 2)
    )
    short = _chain(few, 2)
    yield Row("sites", "ten times the rounds", short, _chain(many, 1), f"{len(few):,} samples in 14 rounds.")


def samplers() -> Iterator[Row]:
    first = 0.0
    for spacing in (1.47, 0.66, 0.33, 0.208):
        survey = SyntheticPlume().survey([50], spacing, seed=1, ports=5)
        taken, count = _chain(survey, 1 if first else 2), survey["sampler"].nunique()
        first = first or taken
        yield Row(f"samplers_{count}", "the smallest round", taken, first, f"Peak {peak_megabytes():.0f} MB.")
