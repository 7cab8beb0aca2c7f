"""Writes one of the further tables that a study's model gives."""

import sys

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import write_csv
    from plumekit.sweeps.cache import read_results
    from plumekit.sweeps.plan import plan_study
    from plumekit.sweeps.running import point_curves
    from plumekit.sweeps.settings import Study
    from plumekit.sweeps.stacking import named_table

    study, folder, name = snakemake.wildcards.study, snakemake.wildcards.point, snakemake.wildcards.table
    plan = plan_study(
        study, Study.model_validate_json(snakemake.params.study), snakemake.params.seed
    ).for_table(folder, name)
    write_csv(named_table(plan, point_curves(plan, read_results(snakemake.input)), name), snakemake.output[0])
