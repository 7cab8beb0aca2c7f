FIT_KEYS = ("calibration", "aquifer", "forecast")
ANALYSIS = {
    "moments": "results/sites/{site}/moments.csv",
    "summary": "results/sites/{site}/summary.csv",
    "fit": "results/sites/{site}/fit.nc",
    "notes": "results/sites/{site}/notes.csv",
    **{name: f"results/sites/{{site}}/{name}.csv" for name in SITE_TABLES},
}


rule site_samples:
    """Read and clean a site's samples."""
    input:
        lambda w: layout.site_files(w.site),
    output:
        samples="results/sites/{site}/samples.csv",
        rows="results/sites/{site}/rows.csv",
        columns="results/sites/{site}/columns.csv",
        notes="results/cache/sites/{site}/notes.csv",
    log:
        "logs/sites/{site}/samples.log",
    wildcard_constraints:
        site=one_of(layout.sample_sites),
    conda:
        "../envs/sites.yaml"
    resources:
        mem_mb=lambda w: layout.site_cost(w.site).megabytes,
        runtime=lambda w: minutes(layout.site_cost(w.site).seconds),
    params:
        site=lambda w: layout.site_settings(w.site, "gridding", *FIT_KEYS),
        contents=lambda w: layout.own_contents(layout.site_files(w.site)),
        code=code_hash("job_samples", without=("plumekit.sites.mapping", "plumekit.sites.fitting")),
    script:
        "../scripts/job_samples.py"


rule site_grid:
    """Integrate the samples over depth and grid them."""
    input:
        samples="results/sites/{site}/samples.csv",
    output:
        grid="results/sites/{site}/grid.nc",
    log:
        "logs/sites/{site}/grid.log",
    conda:
        "../envs/sites.yaml"
    resources:
        mem_mb=lambda w: layout.site_cost(w.site).megabytes,
        runtime=lambda w: minutes(layout.site_cost(w.site).seconds),
    params:
        site=lambda w: layout.site_settings(w.site, *FIT_KEYS),
        seed=layout.project.seed,
        code=code_hash(
            "job_grid", without=("plumekit.sites.reading", "plumekit.sites.fitting", "plumekit.tables")
        ),
    script:
        "../scripts/job_grid.py"


rule site_analysis:
    """Take a grid to moments, transport statistics and the Dagan calibration."""
    input:
        lambda w: layout.core_files(w.site),
        grid="results/sites/{site}/grid.nc",
        samples="results/sites/{site}/samples.csv",
        notes="results/cache/sites/{site}/notes.csv",
    output:
        **ANALYSIS,
    log:
        "logs/sites/{site}/analysis.log",
    wildcard_constraints:
        site=one_of(layout.sample_sites),
    conda:
        "../envs/sites.yaml"
    resources:
        mem_mb=lambda w: layout.site_cost(w.site).megabytes,
        runtime=minutes(60),
    params:
        site=lambda w: layout.site_settings(w.site),
        seed=layout.project.seed,
        cores=lambda w: layout.own_contents(layout.core_files(w.site)),
        code=code_hash("job_analysis"),
    script:
        "../scripts/job_analysis.py"


rule site_table_analysis:
    """Take a published table of moments to transport statistics and the Dagan calibration."""
    input:
        lambda w: layout.site_files(w.site) + layout.core_files(w.site),
    output:
        **ANALYSIS,
        rows="results/sites/{site}/rows.csv",
        columns="results/sites/{site}/columns.csv",
    log:
        "logs/sites/{site}/analysis.log",
    wildcard_constraints:
        site=one_of(layout.moment_sites),
    conda:
        "../envs/sites.yaml"
    resources:
        mem_mb=lambda w: layout.site_cost(w.site).megabytes,
        runtime=minutes(60),
    params:
        site=lambda w: layout.site_settings(w.site),
        seed=layout.project.seed,
        contents=lambda w: layout.own_contents(layout.site_files(w.site)),
        cores=lambda w: layout.own_contents(layout.core_files(w.site)),
        code=code_hash("job_analysis"),
    script:
        "../scripts/job_analysis.py"
