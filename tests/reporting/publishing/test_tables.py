"""Tables of enclosures, and tables in a paper's layout."""

import math

import pandas as pd
import pytest

from riskbounds.reporting.publishing._printed_table import PrintedTable
from riskbounds.reporting.publishing._tables import Table


def test_every_copy_of_an_enclosure_is_rounded_outwards(tmp_path):
    table = Table({"n": [3], "low": [0.1999], "mid": [0.2004], "high": [0.2011]}, ".3f", False)
    table.round(["low"], ["high"], others=True)
    table.write_csv(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "n,low,mid,high\n3,0.199,0.2,0.202\n"
    assert "$3$ & $0.199$ & $0.200$ & $0.202$" in table.latex()
    assert "| 3 | 0.199 | 0.200 | 0.202 |" in table.markdown()


def test_a_probability_is_not_rounded_past_1():
    table = Table({"high": [1 - 1e-16, 1.0, 1 + 2e-16]}, ".2f", False)
    table.round([], ["high"], others=False, at_most=1)
    assert table.markdown().count("1.00") == 3


def test_a_limit_never_spoils_an_upper_end():
    third = Table({"high": [1 / 3]}, ".2f", False)
    third.round([], "high", others=False, at_most=1 / 3)
    assert third.rows == [[0.34]]
    with pytest.raises(ValueError, match="at_most is 1, but 'high' holds"):
        Table({"high": [1.7]}, ".2f", False).round([], ["high"], others=False, at_most=1)


def test_the_labels_of_rows_keep_their_digits():
    table = Table(pd.DataFrame({"x": [1.234]}, pd.Index([0.999], name="level")), ".2f", False)
    table.round([], [], others=True)
    assert table.rows == [[0.999, 1.23]]


@pytest.mark.parametrize(("lower", "message"), [(["lo"], "unknown column"), (["high"], "both")])
def test_an_end_must_be_one_column(lower, message):
    with pytest.raises(ValueError, match=message):
        Table({"low": [0.1], "high": [0.2]}, ".3f", False).round(lower, ["high"], others=False)


def test_each_printed_row_stands_above_ours_and_differences_are_marked(tmp_path):
    checks = {
        "a": {"published": "1.20", "computed": "1.2049", "status": "reproduced"},
        "b": {"published": "3.37", "computed": "3.87", "status": "discrepancy"},
        "c": {"published": "", "computed": "5", "status": "not_applicable"},
    }
    frame = pd.DataFrame({"A": ["a", "c"], "B": ["b", "text"]}, pd.Index([0.9, 0.99], name="level"))
    table = PrintedTable(frame, checks)
    table.write_csv(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines() == [
        "level,source,A,B",
        "0.9,printed,1.20,3.37",
        "0.9,ours,1.2049,3.87",
        "0.99,ours,5,text",
    ]
    assert "|  | ours | 1.2049 | 3.87 ‡ |" in table.markdown()
    assert table.markdown().endswith("‡ differs from the print.")
    assert r"3.87 $\ddagger$ \\" in table.latex()


def test_each_kind_of_cell_in_each_format(tmp_path):
    columns = {
        "=name": ["-a_b", ""],
        "x": [1.5e-7, math.nan],
        "n": [True, 1200],
        "y": [math.inf, 1],
    }
    table = Table(columns, {"x": ".1e"}, literal=True)
    table.write_csv(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "'=name,x,n,y\n'-a_b,1.5e-07,True,inf\n,,1200,1\n"
    assert table.markdown().splitlines()[1:] == [
        "| --- | ---: | ---: | ---: |",
        r"| -a\_b | 1.5e-07 | True | ∞ |",
        "|  |  | 1200 | 1 |",
    ]
    assert r"-a\_b & $1.5 \times 10^{-7}$ & True & $\infty$ \\" in table.latex()
    with pytest.raises(ValueError, match="unknown column 'z'"):
        Table(columns, {"z": ".1f"}, False)


@pytest.mark.parametrize(("literal", "line"), [(True, "'-a,-1,0"), (False, "-a,-1,0")])
def test_only_a_users_text_is_guarded_against_spreadsheets(tmp_path, literal, line):
    Table({"a": ["-a"], "b": [-1], "c": [-0.0]}, None, literal).write_csv(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1] == line


@pytest.mark.parametrize(("index", "header"), [([3], ["x"]), (["a"], ["", "x"])])
def test_an_index_without_a_name_is_kept_if_it_holds_labels(index, header):
    assert Table(pd.DataFrame({"x": [1]}, index), None, False).header == header
