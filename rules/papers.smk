for name, paper in layout.papers.items():

    rule:
        name:
            f"paper_{name}"
        input:
            layout.paper_inputs(name),
        output:
            [f"results/papers/{name}/figure_{number:02d}.pdf" for number in paper.figures],
            [
                report(
                    f"results/papers/{name}/figure_{number:02d}.png",
                    caption=f"../report/{name}/figure_{number:02d}.rst",
                    category="Papers",
                    subcategory=name,
                    labels={"item": f"figure {number:02d}"},
                )
                for number in paper.figures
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
            code=code_hash("job_paper", f"plumekit.figures.{name}", f"plumekit.papers.{name}"),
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
