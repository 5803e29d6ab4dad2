# `snakemake --cores 8` reproduces every paper; add a paper's key to reproduce that one alone.
from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")

# That of the working directory, or else the one beside this file.
CONFIG = "config.yaml"
if not Path(CONFIG).exists():
    CONFIG = str(Path(workflow.basedir, CONFIG))


configfile: CONFIG


report: "workflow/report/workflow.rst"


include: "workflow/rules/environment.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/notebooks.smk"
include: "workflow/rules/verdict.smk"


rule all:
    default_target: True
    input:
        PLAN.targets(),
