"""Draws one set of breakthrough curves with their fits."""

import json
import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake):
    from plumekit.breakthroughs.figure import curves_figure
    from plumekit.output.files import read_csv
    from plumekit.output.style import save

    axis = json.loads(Path(snakemake.input.listed).read_text(encoding="utf-8"))["axis"]
    figure = curves_figure(read_csv(snakemake.input.curves), **axis)
    save(figure, Path(snakemake.output.png).with_suffix(""), snakemake.params.synthetic)
