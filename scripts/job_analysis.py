"""Takes a site's grid, or its published moments, to its moments table and summary."""

import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.output.files import provenance, read_csv, read_netcdf, read_notes
    from plumekit.sites import chain
    from plumekit.sites.settings import Site
    from plumekit.sites.storage import write_site
    from plumekit.tables.records import write_reading

    site = Site.model_validate_json(snakemake.params.site)
    name = snakemake.wildcards.site
    if site.samples:
        grid = read_netcdf(snakemake.input.grid)
        results = chain.fit_grid(
            grid, read_csv(snakemake.input.samples), site, read_notes(snakemake.input.notes)
        )
    else:
        moments, records = chain.read(site)
        results = chain.fit_table(moments, site, records.notes)
        write_reading(records, Path(snakemake.output.rows).parent)
    attributes = provenance(f"Fits for {name}", site.model_dump(mode="json"), snakemake.params.seed)
    results = replace(results, fit=results.fit.assign_attrs(attributes))
    write_site(results, Path(snakemake.output.summary).parent)
    log.warn(f"site {name}", results.notes)
