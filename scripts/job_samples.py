"""Reads and cleans a site's samples."""

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.output.files import write_csv, write_notes
    from plumekit.sites import chain
    from plumekit.sites.settings import Site

    site = Site.model_validate_json(snakemake.params.site)
    samples, records = chain.read(site)
    write_csv(samples, snakemake.output.samples)
    write_csv(records.account(), snakemake.output.rows)
    write_notes(records.notes, snakemake.output.notes)
    log.write(f"{len(samples)} samples in {samples['time'].nunique()} rounds.")
