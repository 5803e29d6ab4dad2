"""Files that the release c3bcb47 read are read alike, and those that it wrote keep their form."""

import csv
import json
import shutil
from pathlib import Path

import pytest
import yaml

from riskbounds.cli import main
from riskbounds.cli._reproduce import lay_out
from riskbounds.reporting.claims.checks import check_paper, read_computed
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import load_papers
from riskbounds.reporting.publishing.summary import write_summary
from riskbounds.reporting.running.plan import Plan

ROOT = Path(__file__).parents[2]
BOUNDS = json.loads(Path(__file__).with_name("bounds.json").read_text())


def rows(file):
    return list(csv.DictReader(Path(file).read_text(encoding="utf-8").splitlines()))


def assert_kept(old, new):
    """Every key is there with its value; a bracket overlaps the old one, and still converges."""
    if isinstance(old, dict) and "lower" in old:
        assert old.keys() <= new.keys()
        assert float(new["lower"]) <= float(old["upper"])
        assert float(old["lower"]) <= float(new["upper"])
        assert new["converged"] >= old["converged"]
    elif isinstance(old, dict):
        for key in old.keys() - {"version"}:
            assert_kept(old[key], new[key])
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)


@pytest.mark.parametrize("arguments", BOUNDS)
def test_a_portfolio_file_gives_the_same_json(arguments, folder, capsys):
    assert main(["bounds", *arguments.split(), "--json"]) == 0
    assert_kept(BOUNDS[arguments], json.loads(capsys.readouterr().out))


def test_the_configuration_gives_the_same_parameters(folder):
    config = yaml.safe_load((folder / "config.yaml").read_text())
    released = json.loads((folder / "results/manifest.json").read_text())["config"]
    for project in (folder, ROOT):
        assert_kept(released, json.loads(Plan(project, config).parameters()))


def test_the_claims_files_give_the_same_checks(folder):
    shutil.copytree(ROOT / "workflow/schemas", folder / "workflow/schemas", dirs_exist_ok=True)
    checks = []
    for key, paper in load_papers(folder).items():
        computed = read_computed(folder / "results" / key / "computed.csv")
        checks += check_paper(paper, computed, paper.values)
    for old, new in zip(rows("results/checks.csv"), checks, strict=True):
        assert_kept(old, new)


def test_the_summary_keeps_its_columns_and_the_manifest_its_keys(folder):
    checks = rows("results/checks.csv")
    manifest = json.loads((folder / "results/manifest.json").read_text())
    (folder / "results/notebooks").mkdir()
    for key in manifest["config"]:
        (folder / f"results/notebooks/{key}.ipynb").touch()
    outcomes = [Outcome.read(folder, paper) for paper in load_papers(folder).values()]
    write_summary(folder, outcomes, manifest["config"])

    for old, new in zip(checks, rows("results/checks.csv"), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())
    today = json.loads((folder / "results/manifest.json").read_text())
    assert manifest.keys() <= today.keys()
    assert manifest["packages"].keys() <= today["packages"].keys()
    assert_kept({key: manifest[key] for key in ("format", "config", "seeds")}, today)
    name = "results/wang_wang_2015/checks.csv"
    assert today["sha256"][name] == manifest["sha256"][name]


def test_the_record_tells_edited_files_from_the_others(folder):
    with (folder / "config.yaml").open("a") as file:
        file.write("# mine\n")
    before = json.loads((folder / ".riskbounds.json").read_text())
    assert lay_out(ROOT, folder) == ["config.yaml"]
    assert (folder / "config.yaml").read_text().endswith("# mine\n")
    for name in before["sha256"].keys() - {"config.yaml"}:
        assert (folder / name).read_bytes() == (ROOT / name).read_bytes(), name
    after = json.loads((folder / ".riskbounds.json").read_text())
    assert after["format"] == before["format"]
    assert after["sha256"]["config.yaml"] == before["sha256"]["config.yaml"]
