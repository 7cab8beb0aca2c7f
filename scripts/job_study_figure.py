"""Draws any study."""

from pathlib import Path

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.figures.study import study_figure
    from plumekit.figures.style import save
    from plumekit.figures.tables import write_page
    from plumekit.files.output import read_csv, read_netcdf

    dataset = read_netcdf(snakemake.input.dataset)
    figure = study_figure(dataset, snakemake.params.quantities)
    save(figure, Path(snakemake.output.png).with_suffix(""), synthetic=dataset.attrs["model"] == "virtual")
    tables = {"Numbers that do not depend on time": read_csv(snakemake.input.scalars)}
    write_page(
        snakemake.output.tables, dataset.attrs["title"], dataset.attrs["warnings"].splitlines(), tables
    )
