"""Draws plan-view maps and depth profiles of a site with samples."""

from pathlib import Path

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import read_csv, read_netcdf
    from plumekit.output.style import save
    from plumekit.sites.figures.maps import depth_profiles, plan_maps

    samples, moments = read_csv(snakemake.input.samples), read_csv(snakemake.input.moments)
    folder, synthetic = Path(snakemake.output[0]).parent, snakemake.params.synthetic
    save(plan_maps(read_netcdf(snakemake.input.grid), samples, moments), folder / "maps", synthetic)
    save(depth_profiles(samples), folder / "profiles", synthetic)
