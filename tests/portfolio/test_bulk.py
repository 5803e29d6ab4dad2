"""A large file is read in blocks, with the result of reading it cell by cell."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.portfolio import read
from riskbounds.portfolio.tables import _column, _csv, _scan

ODD = [
    *(
        "",
        " ",
        "n/a",
        "nan",
        "-nan",
        "+nan",
        "inf",
        "1e999",
        "1_0",
        "0x10",
        "1.000",
        "1,000",
        "2.5",
        "2,5",
        "1e3",
    ),
    *('"7"', ' "7"', '"1,234.5"', '"$5"', "(3)", "5%", "Total", "#", '"open', 'x"y', '"a\nb"'),
    *("9" * 20, "+4", "١٢", "4\n", "4\n\n", "\ufeff8", "-", "1 000", "1,2,3", "1;2"),
]


def outcome(file):
    try:
        found = read(file)
    except ValueError as error:
        return str(error)
    return found.names, [x.tolist() for x in found.risks], found.notes, found.warnings


@settings(max_examples=40)
@given(
    st.integers(0, 99),
    st.sampled_from([",.", ";,", "\t."]),
    st.lists(st.tuples(st.integers(95, 199), st.integers(0, 3), st.sampled_from(ODD)), max_size=2),
)
def test_blocks_change_nothing(tmp_path_factory, seed, marks, edits):
    amounts = np.random.default_rng(seed).lognormal(6, 1, (200, 3))
    rows = [
        [f"{1 + at % 28}.1.2024", f"{a:.2f}".replace(".", marks[1]), f"{b:.0f}", f"{c:.0f}"]
        for at, (a, b, c) in enumerate(amounts)
    ]
    for row in rows[seed::9] if seed % 3 else ():
        row[seed % 4] = ""
    for row, column, cell in edits:
        rows[row][column] = cell
    file = tmp_path_factory.getbasetemp() / "blocks.csv"
    text = "\n".join(map(marks[0].join, [["when", "a", "b", "c"], *rows]))
    file.write_text(text + "\nSource: ours\n" * (seed % 2), encoding="utf-8")
    taken = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_scan, "_BLOCK_CELLS", 20)
        whole = _csv.converted
        patch.setattr(_csv, "converted", lambda *a: taken.append(whole(*a)) or taken[-1])
        quick = outcome(file)
        patch.setattr(_csv, "converted", lambda *_: None)
        patch.setattr(_column.Column, "_plain", lambda *_: None)
        assert quick == outcome(file)
    assert edits or seed % 3 or any(taken)


@pytest.mark.parametrize("form", ['"${:,.2f}"', '"{:,.2f}"', "{:.3f}"])
def test_money_is_read_in_blocks_too(table, monkeypatch, form):
    monkeypatch.setattr(_scan, "_BLOCK_CELLS", 20)
    amounts = np.random.default_rng(0).lognormal(7, 2, 300).round(2)
    found = table(" / ".join(["loss", *map(form.format, amounts)]))
    assert np.array_equal(found.risks[0], amounts)
