"""Draws plan-view maps and depth profiles of a site with samples."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import read_csv, read_netcdf, write_json
    from plumekit.output.style import save_all
    from plumekit.sites.figures.catalogue import foreseen
    from plumekit.sites.figures.maps import depth_profiles, frames, plan_maps
    from plumekit.sites.figures.plan import plans
    from plumekit.sites.settings import Site

    site, folder = Site.model_validate_json(snakemake.params.site), Path(snakemake.output[0]).parent
    samples, moments = read_csv(snakemake.input.samples), read_csv(snakemake.input.moments)
    views = plans(read_netcdf(snakemake.input.grid), samples, moments, site.thickness)
    drawn = {"maps": plan_maps(views), "profiles": depth_profiles(views)}
    names = save_all(drawn.items(), folder, foreseen(site), site.synthetic)
    write_json({"figures": names, "frames": frames(views, site.synthetic)}, snakemake.output.listed)
