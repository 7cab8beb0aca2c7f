SITE = "results/sites/{site}/"
ANALYSIS = {
    "moments": SITE + "moments.csv",
    "summary": SITE + "summary.csv",
    "fit": SITE + "fit.nc",
    "notes": SITE + "notes.csv",
}


rule site_samples:
    """Read and clean a site's samples."""
    input:
        lambda w: layout.site_files(w.site),
    output:
        samples=SITE + "samples.csv",
        rows=SITE + "rows.csv",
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
        site=lambda w: layout.site_settings(w.site, "gridding", "calibration"),
        code=code_hash("job_samples"),
    script:
        "../scripts/job_samples.py"


rule site_grid:
    """Integrate the samples over depth and grid them."""
    input:
        samples=SITE + "samples.csv",
    output:
        grid=SITE + "grid.nc",
    log:
        "logs/sites/{site}/grid.log",
    conda:
        "../envs/sites.yaml"
    resources:
        mem_mb=lambda w: layout.site_cost(w.site).megabytes,
        runtime=lambda w: minutes(layout.site_cost(w.site).seconds),
    params:
        site=lambda w: layout.site_settings(w.site, "calibration"),
        seed=layout.project.seed,
        code=code_hash("job_grid"),
    script:
        "../scripts/job_grid.py"


rule site_analysis:
    """Take a grid to moments, transport statistics and the Dagan calibration."""
    input:
        grid=SITE + "grid.nc",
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
        code=code_hash("job_analysis"),
    script:
        "../scripts/job_analysis.py"


rule site_table_analysis:
    """Take a published table of moments to transport statistics and the Dagan calibration."""
    input:
        lambda w: layout.site_files(w.site),
    output:
        **ANALYSIS,
        rows=SITE + "rows.csv",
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
        code=code_hash("job_analysis"),
    script:
        "../scripts/job_analysis.py"
