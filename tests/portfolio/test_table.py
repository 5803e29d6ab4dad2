"""Tables as people save them give the same losses, or a message that names the cell."""

import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskbounds.portfolio import read
from riskbounds.portfolio.tables import Options, _scan, _table

CLEAN = "fire,café\n1.5,20\n1200.25,7\n-3,4.5\n"
LOSSES = {"fire": [1.5, 1200.25, -3], "café": [20, 7, 4.5]}


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        file = tmp_path / "losses.CSV"
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(file := tmp_path / "losses.XLSX")
        else:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(file, **options)

    return load


def losses(portfolio):
    return {name: x.tolist() for name, x in zip(portfolio.names, portfolio.risks, strict=True)}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n,,,\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\nfire;café\n1,5;20\n1.200,25;7\n-3;4,5",
        'Losses, in EUR, by line\nYear,2024\n\n fire , café\n$1.5,20\n"$1,200.25",7\n(3),450%\n',
        "fire,café\nEUR,EUR\n1.5,20\n1 200.25,7\n\u22123,4.5\nSource: our books\n",
        ",fire,café\n0,1.5,20\n1,1200.25,7\n2,-3,4.5\n",
        "ClaimID,fire,DATE,café,note\n17,1.5,1.2.2024,20,\n4,1200.25,2.2.2024,7,big\n9,-3,3.2.2024,4.5",
        "Year,fire,café,Total\n2020,1.5,20,21.5\n2021,1200.25,7,1207\n2022,-3,4.5,1.5\nTotal,1198,31,9",
    ],
)
def test_the_same_losses_in_any_dress(load, content):
    assert losses(load(content)) == LOSSES


def test_unequal_columns_are_fine_and_gaps_are_reported(load):
    found = load("a,b,c\n1,2,5\n3,n/a,\n8,6\n")
    assert losses(found) == {"a": [1, 3, 8], "b": [2, 6], "c": [5]}
    assert [("'b'" in warning, "B3" in warning) for warning in found.warnings] == [(True, True)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;b\n1.234;2\n5.678;3\n", "A2 holds '1.234'.*decimal"),
        ('a,b\n"1,234",2\n7,3\n', "A2 holds '1,234'.*decimal"),
        (
            "a;b\n1,5;2\n3;2.5\n",
            "B3 holds '2.5'.*one decimal mark|A2 holds '1,5'.*one decimal mark",
        ),
        ("a,b\n1,2\n3,4x\n5,6\n", "B3 holds '4x'"),
        ("a,b\n1,2\n3,-\n5,6\n", "B3 holds '-'"),
        ("a,b\n1,2\n1e999,1_0\n", "A3 holds '1e999'"),
        ("a,b\n1,12 k\n2,3 M\n", "B2 holds '12 k'"),
        ("a,b\n1,2\n3,4,5\n", "C3 holds '5'"),
        ("loss\n1,5\n2,5\n", "B2 holds '5'"),
        ("2021,2022\n1.5,2\n", "A1 holds '2021'"),
        ("a,b\n$1,€2\n", "one currency"),
        ("a,b\n1,5\n2,3\n4,7\n7,15\n", "A5.*sums"),
        ("a,b\n1,5\n2,3\n3,7\n4,1\n5,1\n", "(?s)column A.*--columns b"),
        ('a,b,note\n1,2,"open\n3,4,x\n5,6\n', "line 2.*quote"),
        ("a,b\n", "no numbers"),
        ("a,b\n1,2\nc,d,e\n3,4,5\n", "C3 holds 'e'"),
        (b"\x89PNG\r\n\0\0" + bytes(range(256)), "neither text"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("a," * 10_001 + "\n1\n", "10,000 columns"),
        ("\n" * 5_000_001, "5,000,000 rows"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_is_ambiguous_is_refused_by_name(load, content, message):
    with pytest.raises(ValueError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("content", "names", "notes"),
    [
        ("a,a,b\n1,2,3\n", ["a (A)", "a (B)", "b"], []),
        ("1.5,2.5\n3,4\n", ["column A", "column B"], ["The table has no headings"]),
        ("fire,2021\n1.5,2\n", ["fire", "2021"], []),
        ("Title\na,b\nEUR,EUR\n1,2\n", ["a", "b"], ["Skipped above the losses: row 1, 3."]),
        ("a,b\n1,2\nSum:,2\nOur books\n", ["a", "b"], ["a total: row 3.", "the losses: row 4."]),
        ("a\n1\n" + "Total\n" * 11, ["a"], ["row 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, ...."]),
        ("a,,b,note\n1,,2,\n", ["a", "b"], ["Skipped column D ('note'): it holds no numbers."]),
        (",a\nx,1\n", ["a"], ["Skipped column A: it holds no numbers."]),
        ("é\n1\n".encode("cp1252"), ["é"], ["was read as cp1252"]),
        ({"x": [["a"], [1], [2]]}, ["a"], ["Read the sheet 'x'."]),
        # Near misses of a counter, and of a row of sums.
        ("a,b\n1,5\n2,3\n3,7\n4,1\n", ["a", "b"], []),
        ("a,b\n1,2\n2,4\n3,6\n4,8\n5,10\n", ["a", "b"], []),
        ("a\n1\n2\n3\n4\n5\n", ["a"], []),
        ("a\n1\n2\n4\n7\n", ["a"], []),
        ("a,b\n1,5\n2,3\n3,8\n", ["a", "b"], []),
        ('a,b,note\n1,2,"two\nlines"\n3,4,x\n', ["a", "b"], ["Skipped column C"]),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_the_names_and_what_was_skipped_are_told(load, content, names, notes):
    found = load(content)
    assert found.names == names
    assert all(part in note for part, note in zip(notes, found.notes, strict=True))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a;b\n1.5;2\n", {"decimal": ","}, "does not have the decimal mark ','"),
        ("a,b\n1,2\n", {"columns": ["c"]}, "no column 'c'; the headings are 'a', 'b'"),
        ("a,b\n1,\n", {"columns": ["b"]}, "holds no numbers"),
        ("é\n1\n".encode("cp1252"), {"encoding": "utf-8"}, "not valid utf-8"),
        ("a\n1\n", {"encoding": "none"}, "no text encoding"),
        ({"x": [["a"], [1]]}, {"sheet": "y"}, "no sheet 'y'; .* one of 'Sheet', 'x'$"),
        (b"\xd0\xcf\x11\xe0", {}, "old .xls workbook"),
        ("id\n1\n", {}, "no column holds losses"),
        ("a,,c\n1,2.5,3\n", {}, "column B holds numbers and has no heading"),
        (f"a\n1\n2{'x' * 70}\n3\n", {}, f"holds '2{'x' * 56}...'"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_an_option_or_a_file_that_does_not_fit_is_refused(load, content, options, message):
    with pytest.raises(ValueError, match=message):
        load(content, **options)


@pytest.mark.parametrize(("what", "size"), [("rows", 3), ("cells", 6), ("columns", 2)])
def test_a_table_may_reach_each_limit_and_not_pass_it(monkeypatch, what, size):
    cells = [["a", "b"], ["1", "2"], ["3", "4"]]
    monkeypatch.setitem(_scan.LIMITS, what, size)
    _table.read_table(cells, Options(), prefer_point=True)
    monkeypatch.setitem(_scan.LIMITS, what, size - 1)
    with pytest.raises(ValueError, match=f"more than {size - 1} {what}"):
        _table.read_table(cells, Options(), prefer_point=True)


def test_options_settle_it(load):
    assert losses(load("a;b\n1.234;2\n", decimal=",")) == {"a": [1234], "b": [2]}
    assert losses(load("ID,a,b\n1,x,2\n5,3,4\n", columns=["B", "id"])) == {
        "b": [2, 4],
        "ID": [1, 5],
    }
    assert load("пожар\n1\n".encode("cp1251"), encoding="cp1251").names == ["пожар"]


def test_workbooks(load):
    day = datetime.date(2024, 1, 2)
    rows = [["Our losses"], [], ["when", "fire", "café"], [day, 1.234, "20"], [day, 1e-5, 7]]
    assert losses(load({"notes": [["hello"]], "data": rows})) == {
        "fire": [1.234, 1e-5],
        "café": [20, 7],
    }
    with pytest.raises(ValueError, match=r"one of 'one', 'two'$"):
        load({"one": rows, "two": rows})
    assert load({"one": rows, "two": [["x"], [1]]}, sheet="TWO").names == ["x"]
    with pytest.raises(ValueError, match="B6 holds a formula"):
        load({"data": [*rows, [day, "=2*3", 1]]})


@given(st.integers(0, 10**6), st.sampled_from([",.", ";,", "\t.", ";."]))
def test_numbers_survive_across_blocks(seed, marks):
    rng = np.random.default_rng(seed)
    table = rng.normal(size=(90, 3)) * 10.0 ** rng.integers(-8, 12, (90, 3))
    table[:50] = np.rint(table[:50])
    cells = [
        ["a", "b", "c"],
        *(
            [repr(x).removesuffix(".0").replace(".", marks[1]) for x in row]
            for row in table.tolist()
        ),
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_scan, "_BLOCK_CELLS", 30)
        found = _table.read_table(cells, Options(), prefer_point=marks[0] == ",")
    assert np.array_equal(np.transpose(found.risks), table)
