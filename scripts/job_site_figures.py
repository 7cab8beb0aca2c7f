"""Draws the figures and tables that every site gets."""

from pathlib import Path

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.output.style import save
    from plumekit.report.tables import write_page
    from plumekit.sites.figures.series import site_figures
    from plumekit.sites.settings import Site
    from plumekit.sites.storage import read_site

    site, folder = Site.model_validate_json(snakemake.params.site), Path(snakemake.input.summary).parent
    results = read_site(folder)
    for name, figure in site_figures(results, site):
        save(figure, folder / "figures" / name, site.synthetic)
    tables = {"Summary, with 90 % intervals": results.summary, "Moments": results.moments}
    title = f"Site {snakemake.wildcards.site}" + (" (synthetic data)" if site.synthetic else "")
    write_page(snakemake.output.tables, title, results.notes, tables)
