for name, paper in layout.papers.items():

    rule:
        name:
            f"paper_{name}"
        input:
            layout.paper_inputs(name),
        output:
            [f"results/papers/{name}/{figure}.pdf" for figure in paper.captions],
            [
                report(
                    f"results/papers/{name}/{figure}.png",
                    caption=f"../scripts/plumekit/papers/{name}/captions/{figure}.rst",
                    category="Papers",
                    subcategory=name,
                    labels={"item": figure.replace("_", " ")},
                )
                for figure in paper.captions
            ],
            claims=f"results/papers/{name}/claims.csv",
        log:
            f"logs/papers/{name}.log",
        conda:
            "../envs/papers.yaml"
        resources:
            mem_mb=1500,
            runtime=minutes(60),
        params:
            paper=name,
            studies=layout.paper_studies(name),
            code=code_hash("job_paper", f"plumekit.papers.{name}.figures", f"plumekit.papers.{name}.claims"),
        script:
            "../scripts/job_paper.py"


rule claims:
    """Join the papers' claims."""
    input:
        expand("results/papers/{paper}/claims.csv", paper=layout.papers),
    output:
        table="results/papers/claims.csv",
        page=report(
            "results/papers/claims.html",
            caption="../report/claims.rst",
            category="Papers",
            subcategory="claims",
            labels={"item": "all claims"},
        ),
    log:
        "logs/papers/claims.log",
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=600,
        runtime=minutes(10),
    params:
        code=code_hash("job_claims"),
    script:
        "../scripts/job_claims.py"
