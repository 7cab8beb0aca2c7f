"""Writes the samples and true moments of the first aquifer of one point of a virtual test."""

import sys

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import write_csv
    from plumekit.sweeps.cache import read_results

    (curves,) = read_results(snakemake.input).values()
    for table, path in zip(curves.tables, snakemake.output, strict=True):
        write_csv(table, path)
