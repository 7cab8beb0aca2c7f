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
    for name in (*SERIES, *MAPS)
}


for ending, (figures, sites) in layout.figure_sets(SERIES, layout.sites).items():

    rule:
        name:
            f"site_figures{ending}"
        input:
            **ANALYSIS,
        output:
            [SITE_PNG[name] for name in figures],
            [f"results/sites/{{site}}/figures/{name}.pdf" for name in figures],
            tables=report(
                "results/sites/{site}/tables.html",
                caption=f"{SITE_CAPTIONS}/tables.rst",
                labels={"item": "tables"},
                **IN_SITES,
            ),
            listed="results/cache/sites/{site}/figures.json",
        log:
            "logs/sites/{site}/figures.log",
        wildcard_constraints:
            site=one_of(sites),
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


for ending, (figures, sites) in layout.figure_sets(MAPS, layout.sample_sites).items():

    rule:
        name:
            f"site_maps{ending}"
        input:
            **ANALYSIS,
            samples="results/sites/{site}/samples.csv",
            grid="results/sites/{site}/grid.nc",
        output:
            [SITE_PNG[name] for name in figures],
            [f"results/sites/{{site}}/figures/{name}.pdf" for name in figures],
            listed="results/cache/sites/{site}/maps.json",
        log:
            "logs/sites/{site}/maps.log",
        wildcard_constraints:
            site=one_of(sites),
        conda:
            "../envs/report.yaml"
        resources:
            mem_mb=lambda w: layout.site_cost(w.site).megabytes,
            runtime=minutes(60),
        params:
            site=lambda w: layout.site_settings(w.site),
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


rule study_map:
    """Draw a study's paths and plume over the heads of its flow model."""
    input:
        dataset="results/studies/{study}/curves.nc",
    output:
        "results/studies/{study}/map.pdf",
        png=report(
            "results/studies/{study}/map.png",
            caption="../report/study_map.rst",
            labels={"item": "map"},
            **IN_STUDIES,
        ),
    log:
        "logs/studies/{study}/map.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=lambda w: layout.study_cost(w.study).megabytes,
        runtime=minutes(120),
    params:
        synthetic=lambda w: layout.plans[w.study].synthetic,
        code=code_hash("job_study_map"),
    script:
        "../scripts/job_study_map.py"


rule index:
    """Write the report that a user opens, and its headlines."""
    input:
        lambda w: layout.report_inputs(),
    output:
        REPORT,
        HEADLINES,
    log:
        "logs/report.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=1500,
        runtime=minutes(30),
    params:
        contents=lambda w: json.dumps(layout.contents()),
        code=code_hash("job_report", texts=("report/templates/*", "**/captions/*")),
    script:
        "../scripts/job_report.py"
