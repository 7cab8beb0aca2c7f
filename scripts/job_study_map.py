"""Draws a study on the map of its flow model."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import read_netcdf
    from plumekit.output.style import save
    from plumekit.sweeps.plan_view import plan_view

    save(
        plan_view(read_netcdf(snakemake.input.dataset)),
        Path(snakemake.output.png).with_suffix(""),
        snakemake.params.synthetic,
    )
