rule summary:
    input:
        PLAN.paths("results/{key}"),
    output:
        report(
            PLAN.path("results/checks.csv"),
            caption="../report/checks.rst",
            category="Verdict",
            labels={"claims of": "all"},
        ),
        PLAN.path("results/README.md"),
        PLAN.path("results/discrepancies.md"),
        PLAN.path("results/references.bib"),
        PLAN.path("results/manifest.json"),
    log:
        PLAN.log("summary"),
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=PLAN.command("summary"),
    shell:
        "{params.command}"


rule site:
    input:
        rules.summary.output,
        PLAN.templates,
    output:
        directory(PLAN.path("results/site")),
    log:
        PLAN.log("site"),
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=PLAN.command("site"),
    shell:
        "{params.command}"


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
        PLAN.log("gate", "{scope}"),
    localrule: True
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=lambda wildcards: PLAN.command("gate", wildcards.scope),
    shell:
        "{params.command}"


for notebook in PLAN.notebooks:

    rule:
        name:
            notebook
        input:
            PLAN.targets(notebook),
