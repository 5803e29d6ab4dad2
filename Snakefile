# `snakemake --cores 8` reproduces every paper; add a paper's key to reproduce that one alone.
from snakemake.utils import min_version

min_version("9.0")


configfile: "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/environment.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/notebooks.smk"
include: "workflow/rules/verdict.smk"


# Results are committed and the stages are not, so asking for both makes a fresh clone recompute.
rule all:
    default_target: True
    input:
        PLAN.paths("logs/stage/{key}"),
        PLAN.path("logs/passed/all"),
