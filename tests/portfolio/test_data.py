"""Columns of data files stand beside other risks, as `read` would give them."""

import re
from pathlib import Path

import pytest

from riskbounds.portfolio import _data, read, summarise

ROOT = Path(__file__).parents[2]
WIDE = "date,fire,motor\n2020-01-01,1,40\n2020-01-02,30,2\n2020-01-03,5,9\n2020-01-04,2,7\n"
LONG = (
    "year,line,status,paid\n1,fire,closed,10\n1,fire,closed,5\n2,motor,closed,30\n2,fire,open,7\n"
)
BOTH = "- {name: F, file: a.csv, column: FIRE}\n- {file: ./a.csv, column: motor}\n"


def test_one_reading_serves_all_columns_and_gives_their_total(written, tmp_path, monkeypatch):
    calls, real = [], _data.read_table_file
    monkeypatch.setattr(_data, "read_table_file", lambda *a: calls.append(a) or real(*a))
    found = written(BOTH, a=WIDE)
    assert (found.names, found.sample_sizes, len(calls)) == (["F", "motor"], [4, 4], 1)
    assert [risk.tolist() for risk in found.risks] == [[1, 30, 5, 2], [40, 2, 9, 7]]
    assert found.files == [tmp_path / "risks.yaml", tmp_path / "a.csv"]
    assert found.observed_total.tolist() == [41, 32, 14, 9]


@pytest.mark.parametrize(
    "text",
    ["- {file: a.csv, share: 0.5}", "- {file: a.csv, count: 2}", BOTH + "- {values: [1]}"],
)
def test_a_changed_table_has_no_observed_total(written, text):
    assert written(text, a=WIDE).observed_total is None


def test_a_name_stands_for_all_columns_and_notes_name_their_file(written):
    found = written(
        "risks: [{name: own, file: a.csv}, {name: b, distribution: expon}]\n"
        "dependence: [{independent_groups: [own, b]}]",
        a=WIDE,
    )
    assert found.names == ["own fire", "own motor", "b"]
    assert [*map(list, found.given[0].groups)] == [[0, 1], [2]]
    assert found.notes[0].startswith("a.csv: Skipped")


def test_the_options_of_a_table(written):
    found = written(
        "- {file: a.csv, by: line, period: year, periods: 4, columns: [paid], gains: yes,\n"
        "   where: {status: closed}, decimal: '.', encoding: utf-8, sheet: null}",
        a=LONG,
    )
    assert (found.names, found.sample_sizes) == (["fire", "motor"], [4, 4])
    assert [sorted(risk) for risk in found.risks] == [[-15, 0, 0, 0], [-30, 0, 0, 0]]


def test_observed_rows_fix_the_total_after_terms(written):
    found = written(
        "risks: [{file: a.csv, column: fire}, {file: a.csv, column: motor, limit: 8}]\n"
        "dependence: [{scenarios: observed, risks: all}]",
        a=WIDE,
    )
    known = summarise(found, 0.75).ladder[-1]
    assert known.best_var.lower == known.worst_var.upper == 5 + 8


@pytest.mark.parametrize(
    ("risks", "message"),
    [
        ("{file: a.csv, column: fire}, {file: b.csv, column: motor}", "from one file"),
        ("{file: a.csv, no_loss: 0.5}", "without a probability of no loss"),
        ("{file: gaps.csv}", "not equally likely joint observations"),
    ],
)
def test_rows_that_were_not_observed_together_are_refused(written, risks, message):
    text = f"risks: [{risks}]\ndependence: [{{scenarios: observed, risks: all}}]"
    with pytest.raises(ValueError, match=f"line 2: .*{message}"):
        written(text, a=WIDE, b=WIDE, gaps="fire,motor\n1,\n,7\n4,3\n9,2\n")


def test_a_stop_is_spelt_as_keys(written):
    with pytest.raises(ValueError, match=r'(?s)risks.yaml: line 1: .*a.csv: .*by: "line"') as stop:
        written("- {file: a.csv}", a="line,loss\nfire,10\nmotor,30\nfire,20\nmotor,40\n")
    assert "riskbounds bounds" not in str(stop.value)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("file: a.csv, column: flood", "a.csv: it has no column 'flood'"),
        ("file: none.csv", "none.csv: No such file"),
        ("file: .", "not a regular file"),
        ("file: risks.yaml", "it is a portfolio file"),
        ('file: "data\\new.csv"', "is no path"),
        ("file: a.csv, column: fire, columns: [motor]", "either column or columns"),
        ("file: a.csv, colum: fire", "did you mean column"),
        ("file: a.csv, periods: 2.5", "whole number"),
        ("file: a.csv, gains: maybe", "is no answer"),
        ("file: a.csv, where: status", "COLUMN=VALUE"),
        ("file: a.csv, sheet: one", "not a workbook"),
        ("file: a.csv, distribution: expon", "has no key 'distribution'"),
    ],
)
def test_a_bad_entry_is_refused_with_its_line(written, keys, message):
    with pytest.raises(ValueError, match=f"line 2: .*{message}"):
        written(f"- {{file: a.csv, column: fire}}\n- {{{keys}}}", a=WIDE)


def test_the_risks_in_the_manual_are_read(written):
    page = (ROOT / "docs/portfolio.md").read_text(encoding="utf-8").split("\n## Dependence")[0]
    blocks = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    found = [written(block, losses=WIDE, claims=LONG) for block in blocks]
    assert [len(one.risks) for one in found] == [6, 1, 3, 2]
    assert found[1].risks[0].support == (0, 300)


def test_the_example_is_read_from_another_folder():
    found = read(ROOT / "examples" / "layers.yaml")
    assert found.names == ["fire", "motor", "storm", "quake", "cyber"]
    assert [risk.support[1] for risk in found.risks[2:4]] == [120, 300]
    assert not found.warnings
