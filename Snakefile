import json
import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# The library sits beside the scripts, so no environment has to install it. A checkout's outranks one already loaded.
ROOT = Path(str(workflow.current_basedir)).resolve()
sys.path.insert(0, str(ROOT / "scripts"))
if "plumekit" in sys.modules and ROOT.name != "plumekit_workflow":
    if Path(sys.modules["plumekit"].__file__).resolve().parents[2] != ROOT:
        for loaded in [name for name in sys.modules if name.partition(".")[0] == "plumekit"]:
            del sys.modules[loaded]

from plumekit.base.errors import InputError
from plumekit.sites.figures.catalogue import MAPS, SERIES
from plumekit.workflow.code_hash import code_hash
from plumekit.workflow.job import name_interpreter_safely
from plumekit.workflow.layout import HEADLINES, REPORT, SITE_TABLES, VIRTUAL_FILES, Layout, minutes, one_of

name_interpreter_safely()
try:
    layout = Layout.load(config, workflow.configfiles)
except InputError as error:
    sys.exit("\n".join(f"Error: {line}" for line in str(error).splitlines()))


wildcard_constraints:
    site=one_of(layout.sites),
    breakthrough=one_of(layout.breakthroughs),
    study=one_of(layout.plans),


rule all:
    default_target: True
    input:
        layout.results(),
        REPORT,
        HEADLINES,


include: "rules/sites.smk"
include: "rules/breakthroughs.smk"
include: "rules/studies.smk"
include: "rules/papers.smk"
include: "rules/report.smk"
