import os
import sys

from snakemake.utils import min_version

min_version("9.27")

# The library sits beside the scripts, so no environment has to install it.
sys.path.insert(0, os.path.join(str(workflow.current_basedir), "scripts"))

from plumekit.base.errors import InputError
from plumekit.workflow.code_hash import code_hash
from plumekit.workflow.layout import SAMPLE_FIGURES
from plumekit.workflow.layout import SITE_FIGURES
from plumekit.workflow.layout import VIRTUAL_FILES
from plumekit.workflow.layout import Layout
from plumekit.workflow.layout import minutes
from plumekit.workflow.layout import one_of

try:
    layout = Layout.load(config, workflow.configfiles)
except InputError as error:
    sys.exit(f"Error: {error}")


wildcard_constraints:
    site=one_of(layout.sites),
    study=one_of(layout.plans),


rule all:
    default_target: True
    input:
        layout.targets(),


include: "rules/sites.smk"
include: "rules/studies.smk"
include: "rules/papers.smk"
include: "rules/report.smk"
