"""Draws plan-view maps and depth profiles of a site with samples."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import read_csv, read_netcdf, write_json
    from plumekit.output.style import save_all
    from plumekit.sites.figures.catalogue import foreseen
    from plumekit.sites.figures.maps import frames, map_figures
    from plumekit.sites.figures.plan import plans
    from plumekit.sites.settings import Site
    from plumekit.sites.storage import read_site

    site = Site.model_validate_json(snakemake.params.site)
    folder = Path(snakemake.output[0]).parent
    samples, results = read_csv(snakemake.input.samples), read_site(folder.parent)
    views = plans(read_netcdf(snakemake.input.grid), samples, results.moments, site.thickness)
    for old in folder.glob("well_series_*.*"):
        old.unlink()
    names = save_all(map_figures(views, results, site), folder, foreseen(site), site.synthetic)
    write_json({"figures": names, "frames": frames(views, site.synthetic)}, snakemake.output.listed)
