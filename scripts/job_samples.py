"""Reads and cleans a site's samples."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.output.files import write_csv, write_notes
    from plumekit.sites import chain
    from plumekit.sites.settings import Site
    from plumekit.tables.records import write_reading

    site = Site.model_validate_json(snakemake.params.site)
    samples, records = chain.read(site)
    write_csv(samples, snakemake.output.samples)
    write_reading(records, Path(snakemake.output.rows).parent)
    write_notes(records.notes, snakemake.output.notes)
    log.write(f"{len(samples)} samples in {samples['time'].nunique()} rounds.")
