"""Fits one set of breakthrough curves."""

import sys
from pathlib import Path

sys.path.insert(0, snakemake.scriptdir)  # before any installed copy of the library

from plumekit.workflow.job import job

with job(snakemake) as log:
    from plumekit.breakthroughs.chain import fit_curves
    from plumekit.breakthroughs.reading import read_curves
    from plumekit.breakthroughs.settings import Breakthrough
    from plumekit.output.files import write_csv, write_json, write_notes
    from plumekit.tables.records import write_reading

    form = Breakthrough.model_validate_json(snakemake.params.settings)
    results = fit_curves(data := read_curves(form), form)
    write_csv(results.summary, snakemake.output.summary)
    write_csv(results.curves, snakemake.output.curves)
    write_notes(results.notes, snakemake.output.notes)
    write_reading(data.records, Path(snakemake.output.rows).parent)
    axis = {
        "clock": data.clock,
        "days_per_tick": data.days_per_tick,
        "logarithmic": form.residuals != "plain",
    }
    write_json({"model": results.model, "study": results.study, "axis": axis}, snakemake.output.listed)
    log.warn(f"breakthrough {snakemake.wildcards.breakthrough}", results.notes)
