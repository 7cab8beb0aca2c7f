"""Writes the samples and true moments of a virtual test's first point and aquifer."""

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import write_csv
    from plumekit.sweeps.cache import read_results

    (curves,) = read_results(snakemake.input).values()
    for table, path in zip(curves.tables, snakemake.output, strict=True):
        write_csv(table, path)
