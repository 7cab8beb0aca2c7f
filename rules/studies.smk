rule compute:
    """Run one expensive task of a sweep: a point, a realisation or a phase."""
    input:
        lambda w: layout.batch_files(w.batch),
    output:
        "results/cache/long/{batch}.pkl",
    log:
        "logs/compute/{batch}.log",
    conda:
        lambda w: str(ROOT / f"envs/{layout.batches[w.batch].tasks[0].parameters.environment}.yaml")
    threads: lambda w: layout.batches[w.batch].cost.threads
    resources:
        mem_mb=lambda w: int(layout.batches[w.batch].cost.megabytes + 1),
        runtime=lambda w, threads: minutes(layout.batches[w.batch].cost.seconds / threads),
    params:
        tasks=lambda w: layout.batch_tasks(w.batch),
        contents=lambda w: layout.batch_contents(w.batch),
        code=lambda w: layout.batch_code(w.batch),
    script:
        "../scripts/job_compute.py"


# A rule of its own, so that a cluster can group these.
use rule compute as compute_short with:
    output:
        "results/cache/short/{batch}.pkl",


rule study_curves:
    """Gather a study's points into one dataset and its tables."""
    input:
        lambda w: layout.study_parts(w.study),
    output:
        dataset="results/studies/{study}/curves.nc",
        table="results/studies/{study}/curves.csv",
        scalars="results/studies/{study}/scalars.csv",
        notes="results/studies/{study}/notes.csv",
    log:
        "logs/studies/{study}/curves.log",
    conda:
        "../envs/studies.yaml"
    resources:
        mem_mb=lambda w: layout.study_cost(w.study).megabytes,
        runtime=lambda w: minutes(layout.study_cost(w.study).seconds),
    params:
        study=lambda w: layout.study_settings(w.study),
        seed=layout.project.seed,
        code=lambda w: layout.study_code(w.study, "job_gather"),
    script:
        "../scripts/job_gather.py"


rule virtual_files:
    """Write the samples of one point of a virtual test, for a site to read, and its true moments."""
    input:
        lambda w: layout.virtual_part(w.study, w.point),
    output:
        [f"results/studies/{{study}}/{{point}}{name}" for name in VIRTUAL_FILES],
    log:
        "logs/studies/{study}/{point}files.log",
    wildcard_constraints:
        study=one_of(layout.virtual_studies),
        point="(points/[^/]+/)?",
    conda:
        "../envs/studies.yaml"
    resources:
        mem_mb=1500,
        runtime=minutes(20),
    params:
        code=code_hash("job_virtual_files"),
    script:
        "../scripts/job_virtual_files.py"


rule study_table:
    """Write a further table of a study, such as its breakthrough curves."""
    input:
        lambda w: layout.table_parts(w.study, w.point, w.table),
    output:
        "results/studies/{study}/{point}{table}.csv",
    log:
        "logs/studies/{study}/{point}{table}.log",
    wildcard_constraints:
        point="(points/[^/]+/)?",
        table=one_of(layout.table_names),
    conda:
        "../envs/studies.yaml"
    resources:
        mem_mb=lambda w: layout.study_cost(w.study).megabytes,
        runtime=minutes(120),
    params:
        study=lambda w: layout.study_settings(w.study),
        seed=layout.project.seed,
        code=lambda w: layout.study_code(w.study, "job_study_table"),
    script:
        "../scripts/job_study_table.py"
