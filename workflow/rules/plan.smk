import re

from riskbounds.reporting import InputError, Plan

try:
    PLAN = Plan(Path(workflow.basedir).resolve(), config, workflow=workflow)
except InputError as error:
    raise WorkflowError(str(error)) from None

# For the rules of earlier versions, which `riskbounds reproduce` keeps if they were edited.
STEP = [PYTHON.name, "-m", "riskbounds.reporting"]
OUTPUT_DIR = f"--output-dir={PLAN.out}"


wildcard_constraints:
    key="|".join(map(re.escape, PLAN.notebooks)),


def print_verdict():
    """Say how the claims came out, for the notebooks of this run that are up to date."""
    dag = workflow.dag
    current = [job for job in dag.jobs if dag.finished(job) or not dag.needrun(job)]
    published = [job.wildcards.key for job in current if job.name == "publish"]
    site = any(job.name == "site" for job in current)
    print(PLAN.closing_words(published, site), flush=True)


onsuccess:
    print_verdict()


onerror:
    print_verdict()
