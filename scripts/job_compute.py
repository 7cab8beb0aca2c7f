"""Runs one batch of a sweep: one expensive task, or many cheap ones."""

import json
import sys

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.base.resources import Resources
    from plumekit.sweeps.cache import write_results
    from plumekit.sweeps.plan import Task
    from plumekit.sweeps.running import run_tasks

    resources = Resources(snakemake.threads, snakemake.resources.mem_mb)
    tasks = [Task.described(description) for description in json.loads(snakemake.params.tasks)]
    write_results(run_tasks(tasks, resources), snakemake.output[0])
