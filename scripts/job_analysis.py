"""Takes a site's grid, or its published moments, to its moments table and summary."""

from dataclasses import replace
from pathlib import Path

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.config.site import Site
    from plumekit.files.moments import read_moments
    from plumekit.files.output import provenance, read_netcdf, read_notes, write_csv
    from plumekit.files.site_results import write_site
    from plumekit.sites.analysis import analyse_grid, analyse_moments

    site, name = Site.model_validate_json(snakemake.params.site), snakemake.wildcards.site
    if site.samples:
        results, notes = (
            analyse_grid(read_netcdf(snakemake.input.grid), site),
            read_notes(snakemake.input.notes),
        )
    else:
        records = read_moments(site)
        results, notes = analyse_moments(records.usable(), site), records.notes
        write_csv(records.account(), snakemake.output.rows)
    attributes = provenance(f"Fits for {name}", site.model_dump(mode="json"), snakemake.params.seed)
    results = replace(results, fit=results.fit.assign_attrs(attributes), notes=notes + results.notes)
    write_site(results, Path(snakemake.output.summary).parent)
    log.warn(f"site {name}", results.notes)
