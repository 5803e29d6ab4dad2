rule summary:
    input:
        PLAN.paths("results/{key}"),
    output:
        report(
            PLAN.path("results/checks.csv"),
            caption="../report/checks.rst",
            category="Verdict",
        ),
        PLAN.path("results/README.md"),
        PLAN.path("results/discrepancies.md"),
        PLAN.path("results/references.bib"),
        PLAN.path("results/manifest.json"),
    log:
        PLAN.path("logs/summary.log"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=[*STEP, "summary", *PLAN.notebooks, OUTPUT_DIR],
        parameters=lambda wildcards: PLAN.parameters(),
    shell:
        "{params.command:q} --parameters {params.parameters:q} 2>&1 | tee {log:q}"


rule site:
    input:
        rules.summary.output,
        PLAN.templates,
    output:
        directory(PLAN.path("results/site")),
    log:
        PLAN.path("logs/site.log"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=[*STEP, "site", *PLAN.notebooks, OUTPUT_DIR],
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"


# A failed claim fails this last job and no other, so that the verdict is there to be read.
rule gate:
    input:
        lambda wildcards: PLAN.path(
            "results/site"
            if wildcards.scope == "all"
            else f"results/{wildcards.scope}"
        ),
    output:
        touch(PLAN.path("logs/passed/{scope}")),
    log:
        PLAN.path("logs/{scope}.gate.log"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=lambda wildcards: [
            *STEP,
            "gate",
            *(PLAN.papers if wildcards.scope == "all" else [wildcards.scope]),
            OUTPUT_DIR,
        ],
    shell:
        "{params.command:q} 2>&1 | tee {log:q}"


for notebook in PLAN.notebooks:

    rule:
        name:
            notebook
        input:
            PLAN.path(f"logs/stage/{notebook}"),
            PLAN.path(f"logs/passed/{notebook}"),
