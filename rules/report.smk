report: "../report/workflow.rst"


SITE_CAPTIONS = "../scripts/plumekit/sites/figures/captions"
IN_SITES = {"category": "Sites", "subcategory": "{site}"}
IN_STUDIES = {"category": "Studies", "subcategory": "{study}"}
SITE_PNG = {
    name: report(
        f"results/sites/{{site}}/figures/{name}.png",
        caption=f"{SITE_CAPTIONS}/{name}.rst",
        labels={"item": name.replace("_", " ")},
        **IN_SITES,
    )
    for name in (*SITE_FIGURES, *SAMPLE_FIGURES)
}


rule site_figures:
    """Draw the figures and tables that every site gets."""
    input:
        **ANALYSIS,
    output:
        [SITE_PNG[name] for name in SITE_FIGURES],
        [f"results/sites/{{site}}/figures/{name}.pdf" for name in SITE_FIGURES],
        tables=report(
            "results/sites/{site}/tables.html",
            caption=f"{SITE_CAPTIONS}/tables.rst",
            labels={"item": "tables"},
            **IN_SITES,
        ),
    log:
        "logs/sites/{site}/figures.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=1000,
        runtime=minutes(30),
    params:
        site=lambda w: layout.site_settings(w.site),
        synthetic=lambda w: layout.sites[w.site].synthetic,
        code=code_hash("job_site_figures"),
    script:
        "../scripts/job_site_figures.py"


rule site_maps:
    """Draw maps and depth profiles."""
    input:
        samples="results/sites/{site}/samples.csv",
        grid="results/sites/{site}/grid.nc",
        moments="results/sites/{site}/moments.csv",
    output:
        [SITE_PNG[name] for name in SAMPLE_FIGURES],
        [f"results/sites/{{site}}/figures/{name}.pdf" for name in SAMPLE_FIGURES],
    log:
        "logs/sites/{site}/maps.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=lambda w: layout.site_cost(w.site).megabytes,
        runtime=minutes(60),
    params:
        synthetic=lambda w: layout.sites[w.site].synthetic,
        code=code_hash("job_site_maps"),
    script:
        "../scripts/job_site_maps.py"


rule study_figure:
    """Draw a study's main quantities."""
    input:
        dataset="results/studies/{study}/curves.nc",
        scalars="results/studies/{study}/scalars.csv",
    output:
        "results/studies/{study}/curves.pdf",
        png=report(
            "results/studies/{study}/curves.png",
            caption="../report/study.rst",
            labels={"item": "curves"},
            **IN_STUDIES,
        ),
        tables=report(
            "results/studies/{study}/tables.html",
            caption="../report/study_tables.rst",
            labels={"item": "tables"},
            **IN_STUDIES,
        ),
    log:
        "logs/studies/{study}/figure.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=lambda w: layout.study_cost(w.study).megabytes,
        runtime=minutes(30),
    params:
        model=lambda w: layout.plans[w.study].study.model,
        quantities=lambda w: layout.plans[w.study].points[0].parameters.headline,
        code=code_hash("job_study_figure"),
    script:
        "../scripts/job_study_figure.py"
