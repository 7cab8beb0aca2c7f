"""Reads and cleans a site's samples."""

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.config.site import Site
    from plumekit.files.output import write_csv, write_notes
    from plumekit.files.samples import read_samples
    from plumekit.sites.cleaning import clean_samples

    site = Site.model_validate_json(snakemake.params.site)
    samples, records = clean_samples(read_samples(site), site)
    write_csv(samples, snakemake.output.samples)
    write_csv(records.account(), snakemake.output.rows)
    write_notes(records.notes, snakemake.output.notes)
    log.write(f"{len(samples)} samples in {samples['time'].nunique()} rounds.")
