"""Runs the cases named on the command line, or all, and writes results/benchmarks.csv."""

import csv
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.cases import CASES, run_case

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

TABLE = Path("results/benchmarks.csv")
COLUMNS = ["case", "baseline", "ours_seconds", "baseline_seconds", "ratio", "note"]


def main() -> None:
    names = sys.argv[1:] or list(CASES)
    if unknown := set(names) - CASES.keys():
        sys.exit(f"Unknown case {unknown.pop()!r}. Choose from: {', '.join(CASES)}.")
    table = []
    for name in names:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            for case, baseline, ours, theirs, note in pool.submit(run_case, name).result():
                table.append([case, baseline, *(f"{x:.4g}" for x in (ours, theirs, theirs / ours)), note])
                print("{0}: {2} s, against {3} s for {1}: ratio {4}. {5}".format(*table[-1]), flush=True)
    TABLE.parent.mkdir(exist_ok=True)
    with TABLE.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([COLUMNS, *table])


if __name__ == "__main__":
    main()
