"""What the rules learn of a run."""

import hashlib
import json
from pathlib import Path

import pytest

from riskbounds.portfolio import read
from riskbounds.reporting import InputError, Plan
from riskbounds.reporting.claims.checks import write_checks
from riskbounds.reporting.publishing.summary import write_summary


def test_papers_come_before_supplements_and_the_portfolio_last(example):
    assert Plan(example, {"alpha": None}).notebooks == ["alpha", "a_supplement"]
    (example / "mine.csv").touch()
    config = {"output_dir": 7, "portfolio": {"file": "mine.csv"}, "alpha": {"theta": "3"}}
    plan = Plan(example, config)
    assert plan.paths("x/{key}") == ["7/x/alpha", "7/x/a_supplement", "7/x/portfolio"]
    assert plan.paths("{key}", ["alpha"]) == ["7/alpha"]
    assert json.loads(plan.parameters("alpha")) == {"theta": 3, "seed": 7}
    assert json.loads(plan.parameters())["portfolio"] == {"portfolio_file": "mine.csv"}
    assert [plan.data("alpha"), plan.data("portfolio")] == [
        "workflow/claims/alpha.yaml",
        "mine.csv",
    ]
    with pytest.raises(InputError, match="is a file"):
        Plan(example, {"output_dir": "mine.csv"})


def test_a_portfolio_s_data_files_are_inputs_and_the_manifest_has_their_checksums(example):
    Path("books/data").mkdir(parents=True)
    Path("books/data/a.csv").write_text("fire,motor\n1.5,2.5\n4.5,0.5\n")
    source = "x-base: &base {File: data/a.csv}\nrisks:\n- {<<: *base, column: fire}\n"
    Path("books/mine.yaml").write_text(source + "- {file: ./data/a.csv, column: motor}\n")
    plan = Plan(example, {"portfolio": {"file": "books/mine.yaml"}})
    assert plan.data("portfolio") == ["books/mine.yaml", "books/data/a.csv"]
    assert plan.data("portfolio") == list(map(str, read("books/mine.yaml").files))

    Path("results/notebooks").mkdir(parents=True)
    Path("results/notebooks/portfolio.ipynb").touch()
    write_summary(example, [], {"portfolio": json.loads(plan.parameters("portfolio"))})
    described = json.loads(Path("results/manifest.json").read_text())["config"]["portfolio"]
    checksum = hashlib.sha256(Path("books/data/a.csv").read_bytes()).hexdigest()
    assert described["data_files"] == [{"file": "a.csv", "sha256": checksum}]
    # The notebook's reader names the line of what is missing or broken.
    for broken in ("- {file: gone.csv}", "- {file: [", "file: 1", "# file:"):
        Path("books/mine.yaml").write_text(broken)
        assert plan.data("portfolio") == "books/mine.yaml"


def test_a_run_depends_on_modules_and_templates_and_in_a_checkout_on_the_manual(example):
    for name in ("notebooks/trials/alpha.py", "docs/img/a.svg"):
        (example / name).parent.mkdir(parents=True)
        (example / name).touch()
    plan = Plan(example, {})
    assert {"alpha.py", "_arguments.py", "front.md"} <= {Path(file).name for file in plan.library}
    assert "docs/img/a.svg" not in plan.templates
    (example / "src/riskbounds").mkdir(parents=True)
    assert {"a.svg", "page.html"} <= {Path(file).name for file in Plan(example, {}).templates}


def test_the_closing_words_cover_what_was_published(example, outcomes):
    write_checks(example / "results/alpha/checks.csv", outcomes()[0].checks)
    contents = {"findings": [], "tables": {}, "figures": {}}
    (example / "results/alpha/contents.json").write_text(json.dumps(contents))
    plan = Plan(example, {})
    assert plan.closing_words([], site=False) == ""
    assert plan.closing_words(["alpha"], site=False).endswith("Read results/notebooks/alpha.ipynb")
    assert "Read results/site/index.html" in plan.closing_words(["alpha"], site=True)


def test_a_module_beside_the_notebooks_counts_but_a_run_in_docs_is_no_manual(example):
    names = ["notebooks/helper.py", "notebooks/trials/deep/er.py", "docs/page.md"]
    others = ["notebooks/alpha.py", "docs/results/README.md", "docs/run/figures/alpha/a.svg"]
    for name in (*names, *others, "src/riskbounds/empty"):
        (example / name).parent.mkdir(parents=True, exist_ok=True)
        (example / name).touch()
    plan = Plan(example, {"output_dir": "docs"})
    assert {*plan.library, *plan.templates} & {*names, *others} == set(names)


def test_null_leaves_out_the_level_and_the_tolerance_of_a_portfolio(example):
    (example / "mine.csv").touch()
    block = {"file": "mine.csv", "level": None, "rtol": None, "levels": [0.9]}
    found = json.loads(Plan(example, {"portfolio": block}).parameters("portfolio"))
    assert found == {"portfolio_file": "mine.csv", "levels": [0.9]}
