"""Draws any study."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import read_csv, read_netcdf
    from plumekit.output.style import save
    from plumekit.report.tables import write_page
    from plumekit.sweeps.figure import study_figure

    dataset = read_netcdf(snakemake.input.dataset)
    figure = study_figure(dataset, snakemake.params.quantities)
    save(figure, Path(snakemake.output.png).with_suffix(""), synthetic=dataset.attrs["model"] == "virtual")
    tables = {"Numbers that do not depend on time": read_csv(snakemake.input.scalars)}
    write_page(
        snakemake.output.tables, dataset.attrs["title"], dataset.attrs["warnings"].splitlines(), tables
    )
