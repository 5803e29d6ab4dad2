"""The ladder of a portfolio: true on each rung, and honest as a table and as a figure."""

import math
import pickle
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.portfolio import (
    Entry,
    Portfolio,
    Rung,
    Summary,
    _progress,
    _summary,
    read,
    summarise,
)

INF, CAP, OTHER = math.inf, rb.VarianceCap(1), rb.VarianceCap(2)
CASES = ("best_var", "worst_var", "best_es", "worst_es")
COINS = """risks:
- {name: loan, values: [0, 10], probabilities: [0.8, 0.2], count: 3}
dependence:
- {max_variance: 100}
- {name: apart, table: [[0.6, 0.2], [0.2, 0]], risks: [loan 1, loan 2]}
"""


def bracket(lower, upper, method="the marginals alone", used=()):
    closed = upper == lower or upper - lower < 0.01
    return rb.Bracket(lower, upper, closed, "", "", 0.9, None, None, method=method, used=used)


def summary_of(*rungs):
    alone = Rung(Entry("the marginals alone", ()), *rungs[0])
    entries = Entry("<cap> $x^$", (CAP,)), Entry("other", (OTHER,))
    ladder = [alone, *(Rung(e, *four) for e, four in zip(entries, rungs[1:], strict=False))]
    return Summary(
        0.9, alone.best_var, 1, alone.worst_var, alone.best_es, 1, alone.worst_es, [], ladder
    )


SUMMARY = summary_of(
    [bracket(10, 10), bracket(104.001, 104.002), bracket(INF, INF), bracket(INF, INF)],
    [bracket(20.009, 30.001, "one", (CAP,)), bracket(59.999, 80, "one", (CAP,))]
    + [bracket(INF, INF)] * 2,
    [bracket(40, INF, "two", (OTHER, CAP)), bracket(-INF, 80, "one", (CAP,))]
    + [bracket(INF, INF)] * 2,
)


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "risks.yaml").write_text(text)
        return read(tmp_path / "risks.yaml")

    return load


def test_each_rung_holds_the_truth_and_verifies_with_its_own_knowledge(load):
    mine = load(COINS)
    found = pickle.loads(pickle.dumps(summarise(mine, 0.9)))
    assert [rung.entry.line for rung in found.ladder] == [None, 4, 5]
    assert (found.worst_var.upper, found.ladder[0].worst_var) == (30, found.worst_var)
    for count, rung in enumerate(found.ladder):
        for case in CASES:
            assert rb.verify(getattr(rung, case), mine.risks, given=mine.given[:count])
    for before, after in pairwise(found.ladder):
        assert before.best_var.lower <= after.best_var.lower
        assert before.worst_es.upper >= after.worst_es.upper
    # One of the first two fails with probability 0.4, and the third may fail with it or alone.
    last = found.ladder[-1]
    for case, exact in zip(CASES, [10, 20, 10, 20], strict=True):
        ends = getattr(last, case).lower, getattr(last, case).upper
        assert ends == pytest.approx((exact, exact), rel=2e-3)


def test_entries_by_hand_and_risks_that_share_a_name():
    mine = Portfolio(["a", "a"], [stats.uniform()] * 2, dependence=[Entry("slack", (CAP,))])
    alone, capped = summarise(mine, 0.9).ladder
    assert (capped.worst_var.lower, capped.worst_var.given) == (alone.worst_var.lower, (CAP,))
    assert summarise(replace(mine, dependence=[]), 0.9).ladder == []


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (
            "{copula: gumbel, theta: 2, risks: loan, pairs: all, name: close}",
            r"fits line 5 \('apart'\) and line 6 \('close'\): they give 'loan 1' and 'loan 2' two",
        ),
        (
            "{max_variance: 1, name: calm}",
            r"fits line 6 \('calm'\): the variance of the total is at least",
        ),
        (
            "{table: [[0.5, 0], [0, 0.5]], risks: [loan 3, loan 2]}",
            r"^line 6 \('table of loan 3 and loan 2'\): it contradicts the marginal of 'loan 3'",
        ),
    ],
)
def test_a_contradiction_is_refused_in_the_terms_of_the_file_before_any_search(
    load, entry, message, monkeypatch
):
    monkeypatch.setattr(_summary, "worst_es", None)
    with pytest.raises(ValueError, match=message):
        summarise(load(f"{COINS}- {entry}"), 0.9)


def test_a_contradiction_that_only_a_search_finds_names_the_lines_too(load):
    mine = load("""risks:
- {name: a, values: [0, 2], count: 2}
- {name: b, values: [0, 1], count: 2}
dependence:
- {copula: comonotonic, risks: a}
- {max_variance: 0.5}
""")
    with pytest.raises(ValueError, match=r"fits line 5 .* and line 6 "):
        summarise(mine, 0.9)


def test_the_table_rounds_outwards_and_says_what_is_missing():
    lines = repr(SUMMARY).split("is known:\n\n")[1].splitlines()
    assert lines[:5] == [
        "                                    best VaR             worst VaR",
        "                           proven   attained    attained    proven",
        "  0 the marginals alone     10.00 a    10.00      104.00    104.01 a",
        "  1 + <cap> $x^$            20.00 b    30.01       59.99     80.00 b",
        "  2 + other                 40.00 c     none        none     80.00 b",
    ]
    assert lines[8].split()[4:] == ["inf", "a", "inf", "inf", "inf", "a"]
    assert "In 4 of 12 cases the two are further apart than asked for." in lines
    assert {"  b  one, from rung 1", "  c  two, from rungs 1, 2"} <= set(lines)


def test_the_figure_in_text_is_to_scale():
    lines = [line[25:] for line in repr(SUMMARY).splitlines()[-8:]]
    # A character stands for 2.
    assert lines[1:4] == ["#" * 48, " " * 5 + "-" * 5 + "#" * 16 + "-" * 10, " " * 15 + "-" * 21]
    assert lines[0] == "10.00" + "104.01".rjust(43)
    assert "The ES has no finite end to draw." in repr(SUMMARY)


def test_one_law_that_is_enclosed_from_both_sides_is_drawn_as_one_value():
    found = summary_of([bracket(0, 60), bracket(40, 100)] * 2)
    assert repr(found).count("-#-") == 2


def test_an_infinite_end_is_not_called_attained_without_a_law():
    lawless = replace(bracket(INF, INF), attained_by="")
    found = summary_of([lawless, bracket(INF, INF)] * 2)
    row = next(line for line in repr(found).splitlines() if line.startswith("  0 "))
    assert row.split()[4:] == ["inf", "a", "none", "inf", "inf", "a"]


def test_the_figure_shows_large_numbers_in_a_unit():
    [axes, _] = summary_of([bracket(1.2349e7, 2e7), bracket(3e7, 4.5671e7)] * 2).figure().axes
    assert [text.get_text() for text in axes.texts] == ["12.34", "45.68"]
    assert axes.get_xlabel().endswith("in millions")


def test_an_end_without_a_bound_is_shown_as_such():
    found = summary_of([bracket(-INF, 1), bracket(2, INF)] * 2)
    rows = [line.split()[4:] for line in repr(found).splitlines() if line.startswith("  0 ")]
    assert rows[0] == ["none", "a", "1.0000", "2.0000", "none", "a"]
    assert rows[2] == ["<---" + "#" * 40 + "--->"]
    assert [text.get_text() for text in found.figure().axes[0].texts] == ["-∞", "∞"]


@pytest.mark.parametrize(
    ("unit", "ends"),
    [
        (1e9, ["1,234,500,000", "1,234,600,000"]),
        (-1, ["-1.2346", "-1.2345"]),
        (1e-9, ["1.23456e-09", "1.23457e-09"]),
        (1e20, ["1.23456e+20", "1.23457e+20"]),
    ],
)
def test_any_unit_keeps_its_digits(unit, ends):
    found = summary_of([bracket(*[1.234567 * unit] * 2)] * 4)
    row = next(line for line in repr(found).splitlines() if line.startswith("  0 ")).split()
    assert [row[4], row[6]] == ends


def test_a_notebook_gets_the_same_table():
    page = SUMMARY._repr_html_()
    assert "&lt;cap&gt; $x^$</th><td>20.00 <sup>b</sup></td><td>30.01</td><td>59.99</td>" in page


def test_the_figure_has_the_bars_and_draws_names_as_they_are():
    figure = SUMMARY.figure()
    figure.draw_without_rendering()
    spans = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in figure.axes[0].patches]
    expected = [(10, 104.002), (10, 104.001), (20.009, 80), (30.001, 59.999), (40, 80)]
    assert np.allclose(spans, expected, rtol=1e-9)
    assert figure.axes[0].get_yticklabels()[1].get_text() == "+ <cap> $x^$"


def test_only_a_long_run_shows_progress_and_it_wipes_its_line(load, capsys, monkeypatch):
    mine = load(COINS)
    for quiet, progress in [(INF, True), (0, False), (0, True)]:
        assert not capsys.readouterr().err
        monkeypatch.setattr(_progress, "_QUIET", quiet)
        summarise(mine, 0.9, progress=progress)
    err = capsys.readouterr().err
    assert "\rRung 2 of 2, worst ES: " in err
    assert (err.split("\r")[-2].strip(), err[-1], "\n" in err) == ("", "\r", False)


@pytest.mark.sweep
def test_each_rung_of_the_example_narrows_both_ranges():
    mine = read(Path(__file__).parents[2] / "examples/dependence.yaml")
    ladder = summarise(mine, 0.99).ladder
    for count, (before, after) in enumerate(pairwise(ladder), start=1):
        for best, worst in (CASES[:2], CASES[2:]):
            old, new = (getattr(r, worst).upper - getattr(r, best).lower for r in (before, after))
            assert new < 0.95 * old
        for case in CASES:
            assert rb.verify(getattr(after, case), mine.risks, given=mine.given[:count])
