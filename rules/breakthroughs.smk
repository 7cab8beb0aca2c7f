rule breakthrough_analysis:
    """Fit the transport models to measured breakthrough curves."""
    input:
        lambda w: layout.breakthrough_files(w.breakthrough),
    output:
        summary="results/breakthroughs/{breakthrough}/summary.csv",
        curves="results/breakthroughs/{breakthrough}/curves.csv",
        notes="results/breakthroughs/{breakthrough}/notes.csv",
        rows="results/breakthroughs/{breakthrough}/rows.csv",
        columns="results/breakthroughs/{breakthrough}/columns.csv",
        listed="results/cache/breakthroughs/{breakthrough}.json",
    log:
        "logs/breakthroughs/{breakthrough}/analysis.log",
    conda:
        "../envs/sites.yaml"
    resources:
        mem_mb=1500,
        runtime=minutes(900),
    params:
        settings=lambda w: layout.breakthroughs[w.breakthrough].model_dump_json(exclude_defaults=True),
        contents=lambda w: layout.own_contents(layout.breakthrough_files(w.breakthrough)),
        code=code_hash("job_breakthrough"),
    script:
        "../scripts/job_breakthrough.py"


rule breakthrough_figure:
    """Draw the curves with their fits."""
    input:
        curves="results/breakthroughs/{breakthrough}/curves.csv",
        listed="results/cache/breakthroughs/{breakthrough}.json",
    output:
        "results/breakthroughs/{breakthrough}/curves.pdf",
        png=report(
            "results/breakthroughs/{breakthrough}/curves.png",
            caption="../scripts/plumekit/breakthroughs/captions/curves.rst",
            category="Breakthroughs",
            labels={"item": "{breakthrough}"},
        ),
    log:
        "logs/breakthroughs/{breakthrough}/figure.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=1000,
        runtime=minutes(30),
    params:
        synthetic=lambda w: layout.breakthroughs[w.breakthrough].synthetic,
        code=code_hash("job_breakthrough_figure"),
    script:
        "../scripts/job_breakthrough_figure.py"
