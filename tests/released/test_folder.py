"""A folder that the release c3bcb47 laid out still runs, whatever its user has edited.

tests/workflow runs the released rules on a small paper. The long tests here run the real ones.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import jupytext
import pytest
import yaml

from riskbounds.cli import main
from riskbounds.cli._reproduce import lay_out
from riskbounds.reporting import Plan
from riskbounds.reporting.running._cells import default_parameters

ROOT = Path(__file__).parents[2]
KEY = "wang_wang_2015"
PAPER = {f"notebooks/{KEY}.py", f"workflow/claims/{KEY}.yaml"}
RULES = [f"workflow/rules/{name}.smk" for name in ("environment", "plan", "notebooks", "verdict")]


def edit(*names):
    for name in names:
        with Path(name).open("a") as file:
            file.write("# mine\n")


def statuses(file):
    rows = csv.DictReader(Path(file).read_text(encoding="utf-8").splitlines())
    return {(row["paper"], row["claim"]): row["status"] for row in rows}


@pytest.mark.parametrize(
    "edited",
    [
        [f"notebooks/{KEY}.py", "workflow/schemas/config.schema.yaml"],
        [f"workflow/claims/{KEY}.yaml", "config.yaml"],
        ["workflow/schemas/claims.schema.yaml"],
    ],
)
def test_what_is_kept_fits_what_is_updated(folder, edited):
    before = {name: Path(name).read_bytes() for name in PAPER - {*edited}}
    edit(*edited)
    assert sorted(lay_out(ROOT, folder)) == sorted(edited)
    assert before == {name: Path(name).read_bytes() for name in before}
    plan = Plan(folder, yaml.safe_load(Path("config.yaml").read_text()))
    accepted = default_parameters(jupytext.read(f"notebooks/{KEY}.py"))
    assert json.loads(plan.parameters(KEY)).keys() == accepted.keys() - {"output_dir"}


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["Snakefile", *RULES])
def test_each_released_rule_file_fits_the_others_of_today(folder, name):
    edit(name)
    assert main(["reproduce", ".", "--dry-run"]) == 0
    assert Path(name).read_text().endswith("# mine\n")


@pytest.mark.sweep
def test_the_whole_folder_runs_as_it_is_and_no_claim_changes_its_status(folder):
    released = statuses("results/checks.csv")
    portfolio = ["--config", "portfolio={file: examples/losses.xlsx}"]
    subprocess.run([sys.executable, "-m", "snakemake", "--cores=1", *portfolio], check=True)
    assert statuses("results/checks.csv") == released
    assert Path("results/site/portfolio.html").exists()
