# Snakemake removes a failed job's outputs but keeps its logs, so the notebook runs as a log.
rule execute:
    input:
        notebook=PLAN.notebook("{key}"),
        data=lambda wildcards: PLAN.data(wildcards.key),
        library=PLAN.library,
    output:
        directory(PLAN.path("logs/stage/{key}")),
    log:
        text=PLAN.log("execute", "{key}"),
        notebook=PLAN.path("logs/{key}.ipynb"),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        command=lambda wildcards: PLAN.command("execute", wildcards.key),
        parameters=lambda wildcards: PLAN.parameters(wildcards.key),
        checksums=lambda wildcards: PLAN.checksums(wildcards.key),
    shell:
        "{params.command}"


rule publish:
    input:
        PLAN.path("logs/stage/{key}"),
    output:
        notebook=PLAN.path("results/notebooks/{key}.ipynb"),
        tables=report(
            directory(PLAN.path("results/{key}")),
            patterns=["{name,checks}.csv"],
            caption="../report/checks.rst",
            category="Verdict",
            labels={"claims of": "{key}"},
        ),
        figures=report(
            directory(PLAN.path("figures/{key}")),
            patterns=["{name}.svg"],
            caption="../report/figure.rst",
            category="{key}",
        ),
    log:
        PLAN.log("publish", "{key}"),
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        command=lambda wildcards: PLAN.command("publish", wildcards.key),
        captions=lambda wildcards: PLAN.out / "logs" / "captions" / wildcards.key,
    shell:
        "{params.command}"
