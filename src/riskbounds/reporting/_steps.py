"""What the workflow's rules do for one notebook: execute it, check it and publish it."""

import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskbounds.reporting._cells import error_stream, publishable
from riskbounds.reporting._checks import COLUMNS, COMPUTED_FILE, check_paper, read_computed
from riskbounds.reporting._claims import claims_file, load_paper
from riskbounds.reporting._files import read_json, write_json, write_rows, write_text
from riskbounds.reporting._outcome import CHECKS_FILE, CONTENTS_FILE, Outcome
from riskbounds.reporting._pages import notebook_verdict, paper_page


def stage_folder(out: Path, key: str) -> Path:
    """Return where a notebook's output waits until it has run to its end."""
    return out / "logs" / "stage" / key


def execute(project: Path, out: Path, key: str, parameters: Mapping[str, Any]) -> None:
    """Run a notebook into logs/, leaving the published results alone."""
    from riskbounds.reporting._runner import execute_notebook

    stage, log = stage_folder(out, key), out / "logs" / f"{key}.ipynb"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir(parents=True)
    source = project / "notebooks" / f"{key}.py"
    execute_notebook(source, {**parameters, "output_dir": str(stage.resolve())}, log, project)
    print(error_stream(log), end="", file=sys.stderr)
    shutil.copyfile(log, stage / "executed.ipynb")
    write_json(stage / "parameters.json", parameters)


def publish(project: Path, out: Path, key: str) -> None:
    """Check an executed notebook against its claims, and move it into results/ and figures/."""
    stage, results = stage_folder(out, key), out / "results" / key
    parameters = read_json(stage / "parameters.json")
    for kind in ("results", "figures"):
        shutil.rmtree(out / kind / key, ignore_errors=True)
        shutil.copytree(stage / kind / key, out / kind / key, copy_function=shutil.copyfile)
    verdict, for_github = None, False
    if claims_file(project, key).exists():
        paper = load_paper(project, key)
        checks = check_paper(paper, read_computed(results / COMPUTED_FILE), parameters)
        write_rows(results / CHECKS_FILE, COLUMNS, checks)
        outcome = Outcome.read(out, paper)
        write_text(results / "README.md", paper_page(outcome))
        verdict, for_github = notebook_verdict(outcome), paper.format > 1
    notebook = publishable(stage / "executed.ipynb", parameters, verdict, for_github)
    write_text(out / "results" / "notebooks" / f"{key}.ipynb", notebook)
    for name, caption in read_json(results / CONTENTS_FILE)["figures"].items():
        restructured = re.sub(r"(?<!\\)\$([^$]+)\$", r"\\ :math:`\1`\\ ", caption)
        write_text(out / "logs" / "captions" / key / f"{name}.rst", restructured)
