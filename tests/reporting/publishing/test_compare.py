"""Committed results against fresh ones."""

import json
from types import SimpleNamespace

import pytest

from riskbounds.reporting.claims.paper import Tolerance
from riskbounds.reporting.publishing.compare import differences

PAPERS = {"paper": SimpleNamespace(format=2, rounding={"searched": Tolerance(rtol=0.01)})}


def publish(root, table, value):
    shown = {
        "data": {"text/markdown": [f"| {value} |"]},
        "metadata": {"riskbounds": {"table": table}},
    }
    files = {
        f"paper/{table}.csv": f"x\n{value}\n",
        "notebooks/paper.ipynb": json.dumps({"cells": [{"source": [], "outputs": [shown]}]}),
    }
    for name, text in files.items():
        (root / "results" / name).parent.mkdir(parents=True)
        (root / "results" / name).write_text(text)
    return root


@pytest.mark.parametrize(
    ("table", "fresh", "differing"),
    [
        ("searched", "0.201000", []),
        ("searched", "0.210000", ["paper.ipynb", "searched.csv"]),
        ("exact", "0.200000", []),
        ("exact", "0.200001", ["exact.csv"]),
        ("exact", "0.201000", ["paper.ipynb", "exact.csv"]),
        ("large_portfolio", "0.201000", ["paper.ipynb", "large_portfolio.csv"]),
    ],
)
def test_a_table_and_its_copy_in_the_notebook_share_a_tolerance(tmp_path, table, fresh, differing):
    old, new = publish(tmp_path / "old", table, "0.200000"), publish(tmp_path / "new", table, fresh)
    lines = differences(old, new, PAPERS)
    assert [line.split(",")[0].rsplit("/")[-1] for line in lines] == differing


@pytest.mark.parametrize("name", ["paper/searched.tex", "paper/checks.csv", "checks.csv"])
@pytest.mark.parametrize(("version", "differing"), [(1, 0), (2, 1)])
def test_what_people_cite_may_not_differ_in_its_last_digit(tmp_path, name, version, differing):
    for root, value in {"old": "0.209290", "new": "0.209291"}.items():
        (tmp_path / root / "results/paper").mkdir(parents=True)
        (tmp_path / root / "results" / name).write_text(value)
    papers = {"paper": SimpleNamespace(format=version, rounding=PAPERS["paper"].rounding)}
    assert len(list(differences(tmp_path / "old", tmp_path / "new", papers))) == differing
