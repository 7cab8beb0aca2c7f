"""Grids a site's depth integrals."""

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.config.site import Site
    from plumekit.files.output import provenance, read_csv, write_netcdf
    from plumekit.sites.gridding import grid_samples

    site = Site.model_validate_json(snakemake.params.site)
    grid = grid_samples(read_csv(snakemake.input.samples), site)
    title, settings = (
        f"Gridded plume of {snakemake.wildcards.site}",
        site.model_dump(mode="json", exclude={"calibration"}),
    )
    write_netcdf(grid.assign_attrs(provenance(title, settings, snakemake.params.seed)), snakemake.output.grid)
