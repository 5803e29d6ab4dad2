"""What a notebook records and shows through its Report."""

import json

import IPython.display
import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from riskbounds.reporting import Report
from riskbounds.reporting.claims.checks import Computed, read_computed


@pytest.fixture
def shown(monkeypatch):
    """The Markdown that the notebook has displayed."""
    texts = []
    monkeypatch.setattr(
        IPython.display, "display", lambda data, **_: texts.append(data.get("text/markdown"))
    )
    return texts


@pytest.fixture
def report(example, shown):
    with matplotlib.rc_context():
        yield Report("alpha", example, {"theta": 2, "seed": 8, "unrelated": None})


def test_records_come_back_from_their_file(report, example):
    report.value("t-slip", np.array(3.7), second=0)
    report.statement("f-limit", np.False_, value=1.5, detail="a, b")
    report.trial("f-order", lambda x: x > 0, 1, wrong=-1)
    report.trial("own", lambda x: x > 0, 1, wrong=2)
    assert read_computed(example / "results/alpha/computed.csv") == {
        "t-slip": Computed(3.7, 0.0),
        "f-limit": Computed(1.5, holds=False, detail="a, b"),
        "f-order": Computed(holds=True, rejects_wrong=True),
        "own": Computed(holds=True, rejects_wrong=False),
    }


def test_claims_are_shown_beside_our_values(report, shown):
    report.value("t-agrees", 1.23)
    report.compare("t-a", "own")
    assert [line.split(" | ")[0] for line in shown[0].splitlines()[2:4]] == [
        "| Mean",
        "| Our grid is fine enough. Tried on two risks.",
    ]
    report.compare()
    assert shown[1].count("\n| ") == 8
    assert report.published("t-close") == "2.00"


def test_a_claim_applies_while_its_own_parameters_are_the_papers(report, example):
    other = Report("alpha", example, {"theta": 3, "seed": 7})
    ids = ["t-slip", "own", "no such claim"]
    assert [report.applies(claim) for claim in ids] == [True, True, False]
    assert [other.applies(claim) for claim in ids] == [False, True, False]


def test_tables_keep_the_digits_shown_only_in_a_paper_of_format_2(report, example):
    report.table("t", {"x": [1.2345]}, "A\n caption.", formats=".2f")
    Report("mine", example).table("t", {"x": [1.2345]}, "", formats=".2f")
    assert (example / "results/alpha/t.csv").read_text() == "x\n1.23\n"
    assert (example / "results/mine/t.csv").read_text() == "x\n1.2345\n"
    report.finding("Seen\n twice.")
    report.finding("Seen twice.")
    contents = json.loads((example / "results/alpha/contents.json").read_text())
    assert contents == {"findings": ["Seen twice."], "tables": {"t": "A caption."}, "figures": {}}


def test_a_printed_table_shows_numbers_that_no_claim_lists(report, example):
    report.value("t-agrees", 1.23)
    report.value("other", 1 / 3)
    report.printed_table("t", pd.DataFrame({"a": ["t-agrees", "other"]}, ["x", "y"]), "")
    lines = (example / "results/alpha/t.csv").read_text().splitlines()
    assert lines[1:] == ["x,printed,1.23", "x,ours,1.2300", "y,ours,0.333333"]


def test_a_figure_is_saved_with_the_points_of_its_lines_and_not_its_guides(report, example):
    ax = Figure((2, 1), layout="none").subplots()
    ax.plot([1, 2], [3, 4], label="dual")
    ax.plot([5], [6])
    ax.axhline(0)
    report.figure("f", ax.figure, "A figure.")
    assert (example / "results/alpha/f.csv").read_text().splitlines() == [
        "panel,series,x,y",
        *("1,dual,1,3", "1,dual,2,4", "1,line 2,5,6"),
    ]
    assert b"Date" not in (example / "figures/alpha/f.pdf").read_bytes()
    assert "date" not in (example / "figures/alpha/f.svg").read_text()
    with pytest.raises(ValueError, match="already in use"):
        report.table("f", {"x": [1]}, "")
    ax.bar([1], [1])
    with pytest.raises(ValueError, match="more than lines"):
        report.figure("g", ax.figure, "")


def test_misuse_is_refused(report, example):
    for error, message, call in [
        (ValueError, "must name a file", lambda: Report("beta", example, {})),
        (ValueError, "lacks theta, seed", lambda: Report("alpha", example, {})),
        (ValueError, "must be passed", lambda: Report("alpha", example).value("own", 1)),
        (ValueError, "lower-case", lambda: report.table("../t", {}, "")),
        (ValueError, "already in use", lambda: report.table("checks", {}, "")),
        (ValueError, "holds no lines", lambda: report.figure("f", Figure(), "")),
        (ValueError, "starts with 'x'", lambda: report.compare("t", "x")),
        (ValueError, "unknown claim 'own'", lambda: report.published("own")),
        (TypeError, "one real number", lambda: report.value("t-slip", np.ones(1))),
        (TypeError, "one real number", lambda: report.value("t-slip", True)),
        (TypeError, "one bool", lambda: report.statement("own", 1)),
    ]:
        with pytest.raises(error, match=message):
            call()
