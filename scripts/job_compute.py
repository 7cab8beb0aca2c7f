"""Runs one batch of a sweep: one expensive task, or many cheap ones."""

import json

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.base.resources import Resources
    from plumekit.sweeps.cache import write_results
    from plumekit.sweeps.plan import Task
    from plumekit.sweeps.running import run_task

    resources = Resources(snakemake.threads, snakemake.resources.mem_mb)
    tasks = [Task.described(description) for description in json.loads(snakemake.params.tasks)]
    write_results({task.key: run_task(task, resources) for task in tasks}, snakemake.output[0])
