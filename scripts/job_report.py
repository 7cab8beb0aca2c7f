"""Writes the report and its headlines."""

import json
import sys

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.report.page import write_report

    write_report(json.loads(snakemake.params.contents), faults={})
