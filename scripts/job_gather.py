"""Gathers the points of a study into its dataset and tables."""

import sys
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.output.files import write_csv, write_netcdf, write_notes
    from plumekit.sweeps.cache import read_results
    from plumekit.sweeps.plan import plan_study
    from plumekit.sweeps.running import point_curves
    from plumekit.sweeps.settings import Study
    from plumekit.sweeps.stacking import curves_table, scalars_table, stack

    name = snakemake.wildcards.study
    plan = plan_study(name, Study.model_validate_json(snakemake.params.study), snakemake.params.seed)
    dataset = stack(plan, point_curves(plan, read_results(snakemake.input)))
    notes = dataset.attrs["warnings"].splitlines()
    write_netcdf(dataset, snakemake.output.dataset)
    write_csv(curves_table(dataset), snakemake.output.table)
    write_csv(scalars_table(dataset), snakemake.output.scalars)
    write_notes(notes, snakemake.output.notes)
    for folder in Path(snakemake.output.dataset).parent.glob("points/*/"):
        if folder.name not in plan.folders():  # left from an earlier sweep
            for file in folder.glob("*.csv"):
                file.unlink()
            with suppress(OSError):
                folder.rmdir()
    log.warn(f"study {name}", notes)
