"""The steps of the workflow without Snakemake, on a paper of format 1 and with a real kernel."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from riskbounds.reporting.__main__ import main

ROOT = Path(__file__).parents[2]
KEY = "example_2020"


def step(*arguments):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["reporting", *arguments])
        return main()


@pytest.fixture(scope="module")
def drafted(tmp_path_factory):
    """A checkout with the manual, after one draft into scratch/, its summary and its site."""
    folder = tmp_path_factory.mktemp("drafted")
    shutil.copytree(ROOT / "tests/workflow/format_1", folder, dirs_exist_ok=True)
    for name in ("workflow/schemas", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "src/riskbounds").mkdir(parents=True)
    notebook = folder / f"notebooks/{KEY}.py"
    text = notebook.read_text().replace("=root)", "=root if level == 0.99 else None)")
    notebook.write_text(text + "\n# %%\nprint('<b>')\n")
    (folder / "other.yaml").write_text(f"{KEY}: {{steps: 5}}")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert step("draft", KEY, "--configfile", "other.yaml") == 0
        assert step("summary", KEY, "--parameters", json.dumps({KEY: {"a_seed": 1, "b": 2}})) == 0
        assert step("site", KEY) == 0
    return folder


@pytest.fixture
def project(drafted, tmp_path, monkeypatch):
    skipped = shutil.ignore_patterns("site", "docs")
    monkeypatch.chdir(shutil.copytree(drafted, tmp_path / "copy", ignore=skipped))
    return Path.cwd()


def test_a_paper_of_format_1_runs_as_it_is(drafted):
    results = drafted / "scratch/results"
    rows = (results / "checks.csv").read_text()
    counts = [rows.count(f",{status},") for status in ("reproduced", "approximate", "discrepancy")]
    assert counts == [3, 1, 2]
    assert "0.9,4.32455532034,6.94427191" in (results / KEY / "table_1.csv").read_text()
    cells = json.loads((results / f"notebooks/{KEY}.ipynb").read_text())["cells"]
    assert cells[1]["source"][0] == "## Verdict\n"
    assert cells[3]["source"][1:] == ["steps = 5"]
    assert json.loads((results / "manifest.json").read_text())["seeds"] == {f"{KEY}.a_seed": 1}


def test_the_site_shows_the_notebook_the_manual_and_the_reference(drafted):
    page = (drafted / f"scratch/results/site/{KEY}.html").read_text()
    for expected in [
        f'<img src="files/{KEY}/figure_1.svg"',
        f'<a href="files/{KEY}/table_1.tex">LaTeX</a>',
        '<pre class="wide">&lt;b&gt;',
        'id="table-1-standard-0.99"',
        '<a href="docs-workflow.html">Running the workflow</a>',
        '<a href="riskbounds.sums.html">',
    ]:
        assert expected in page


def test_every_link_in_the_manual_and_the_reference_leads_somewhere(drafted):
    site = drafted / "scratch/results/site"
    pages = {file.name: file.read_text() for file in site.glob("*.html")}
    ids = {name: set(re.findall(r' id="(.*?)"', text)) for name, text in pages.items()}
    papers = tuple(file.stem for file in ROOT.glob("workflow/claims/*.yaml"))
    for name, text in pages.items():
        for file, anchor in set(re.findall(r'(?:href|src)="([^":#]*)(?:#([^"]*))?"', text)):
            if not any(paper in file for paper in papers) and anchor != "minor":
                assert (site / file).exists(), (name, file)
                assert not anchor or anchor in ids[file or name], (name, file, anchor)


def test_the_gate_fails_on_a_changed_digit(project, capsys):
    assert step("gate", KEY) == 0
    claims = project / f"workflow/claims/{KEY}.yaml"
    claims.write_text(claims.read_text().replace("4.324", "4.334"))
    assert step("publish", KEY) == 0
    assert step("gate", KEY) == 1
    assert f"FAILED {KEY}/table-1-comonotonic-0.9:" in capsys.readouterr().err


def test_compare_names_what_differs_from_the_committed_results(project, capsys):
    for kind in ("results", "figures"):
        shutil.copytree(project / "scratch" / kind, project / kind)
    (project / f"figures/{KEY}/figure_1.svg").write_text("pictures are not compared")
    (project / "results/manifest.json").write_text("nor is the manifest")
    assert step("compare") == 0
    (project / f"results/{KEY}/table_1.tex").rename(project / f"results/{KEY}/old.tex")
    (project / f"results/{KEY}/table_1.csv").write_text("stale")
    assert step("compare") == 1
    assert capsys.readouterr().err.splitlines() == [
        f"results/{KEY}/table_1.tex: not committed",
        f"results/{KEY}/old.tex: no longer produced",
        f"results/{KEY}/table_1.csv: 1 lines committed, 3 fresh",
    ]


def test_a_step_that_cannot_be_done_says_why(project, capsys, monkeypatch):
    assert step("draft", "missing") == 2
    with pytest.raises(SystemExit):
        step("draft")
    monkeypatch.chdir(project.parent)
    assert step("compare") == 2
    assert re.search("(?s)missing.yaml.*name of a notebook.*no workflow", capsys.readouterr().err)
