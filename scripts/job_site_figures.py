"""Draws the figures and tables that every site gets."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.files import write_json
    from plumekit.output.style import save_all
    from plumekit.report.tables import write_page
    from plumekit.sites.figures.catalogue import foreseen
    from plumekit.sites.figures.series import site_figures
    from plumekit.sites.settings import Site
    from plumekit.sites.storage import read_site

    site = Site.model_validate_json(snakemake.params.site)
    folder = Path(snakemake.input.summary).parent
    results = read_site(folder)
    names = save_all(site_figures(results, site), folder / "figures", foreseen(site), site.synthetic)
    write_json({"figures": names}, snakemake.output.listed)
    tables = {"Summary, with 90 % intervals": results.summary, "Moments": results.moments}
    title = f"Site {snakemake.wildcards.site}" + (" (synthetic data)" if site.synthetic else "")
    write_page(snakemake.output.tables, title, results.notes, tables)
