"""What the workflow's rules do for one notebook: execute it, check it and publish it.

Jupyter's libraries are slow to import, so only the step that needs them does.
"""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims import checks
from riskbounds.reporting.claims.outcome import CONTENTS_FILE, Outcome
from riskbounds.reporting.claims.paper import claims_file, load_paper
from riskbounds.reporting.files import (
    InputError,
    NotebookError,
    read_json,
    working_folder,
    write_json,
    write_text,
)
from riskbounds.reporting.publishing.pages import notebook_verdict, paper_page
from riskbounds.reporting.running._refusal import Refusal

# Where a notebook's output waits until it has run to its end.
STAGE = "logs/stage"
# The captions for Snakemake's report. Unlike the results, a fresh clone has none.
CAPTIONS = "logs/captions"


def execute(project: Path, out: Path, key: str, parameters: Mapping[str, Any]) -> None:
    """Run a notebook into logs/, leaving the published results alone."""
    from riskbounds.reporting.running._runner import execute_notebook

    stage, log = out / STAGE / key, out / "logs" / f"{key}.ipynb"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir(parents=True)
    source = project / "notebooks" / f"{key}.py"
    given = {**parameters, "output_dir": str(stage.resolve())}
    try:
        execute_notebook(source, given, log, working_folder(project))
    except NotebookError:
        # A large file is slow to read, so only a failure has it read again.
        if "portfolio_file" in parameters and (why := Refusal(out).find(parameters)):
            raise InputError(why) from None
        raise
    shutil.copyfile(log, stage / "executed.ipynb")
    write_json(stage / "parameters.json", parameters)


def publish(project: Path, out: Path, key: str) -> None:
    """Check an executed notebook against its claims, and move it into results/ and figures/."""
    from riskbounds.reporting.running._cells import publishable

    stage, results = out / STAGE / key, out / "results" / key
    parameters = read_json(stage / "parameters.json")
    for kind in ("results", "figures"):
        shutil.rmtree(out / kind / key, ignore_errors=True)
        shutil.copytree(stage / kind / key, out / kind / key, copy_function=shutil.copyfile)
    verdict, for_github = None, False
    if claims_file(project, key).exists():
        paper = load_paper(project, key)
        computed = checks.read_computed(results / checks.COMPUTED_FILE)
        found = checks.check_paper(paper, computed, parameters)
        checks.write_checks(results / checks.CHECKS_FILE, found)
        outcome = Outcome.read(out, paper)
        write_text(results / "README.md", paper_page(outcome))
        verdict, for_github = notebook_verdict(outcome), paper.format > 1
    notebook = publishable(stage / "executed.ipynb", parameters, verdict, for_github)
    write_text(out / "results" / "notebooks" / f"{key}.ipynb", notebook)
    (out / CAPTIONS / key).mkdir(parents=True, exist_ok=True)
    for name, caption in read_json(results / CONTENTS_FILE)["figures"].items():
        restructured = re.sub(r"(?<!\\)\$([^$]+)\$", r"\\ :math:`\1`\\ ", caption)
        write_text(out / CAPTIONS / key / f"{name}.rst", restructured)
