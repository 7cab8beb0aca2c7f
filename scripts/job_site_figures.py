"""Draws the figures and tables that every site gets."""

from pathlib import Path

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.config.site import Site
    from plumekit.figures.site import site_figures
    from plumekit.figures.style import save
    from plumekit.figures.tables import write_page
    from plumekit.files.site_results import read_site

    site, folder = Site.model_validate_json(snakemake.params.site), Path(snakemake.input.summary).parent
    results = read_site(folder)
    for name, figure in site_figures(results, site):
        save(figure, folder / "figures" / name, site.synthetic)
    tables = {"Summary, with 90 % intervals": results.summary, "Moments": results.moments}
    title = f"Site {snakemake.wildcards.site}" + (" (synthetic data)" if site.synthetic else "")
    write_page(snakemake.output.tables, title, results.notes, tables)
