"""Writes the samples and true moments of a virtual test's first point and aquifer."""

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.files.cache import read_results
    from plumekit.files.output import write_csv

    (curves,) = read_results(snakemake.input).values()
    for table, path in zip(curves.tables, snakemake.output, strict=True):
        write_csv(table, path)
