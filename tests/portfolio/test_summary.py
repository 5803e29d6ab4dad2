"""A summary against closed forms, and as people read it."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from riskbounds.portfolio import Portfolio, Summary, summarise


def bracket(lower, upper, reason=""):
    gap = 0 if lower == upper else upper - lower
    return SimpleNamespace(lower=lower, upper=upper, gap=gap, converged=not reason, reason=reason)


SUMMARY = Summary(
    0.9,
    best_var=bracket(-1.2345641, 1.2345641, "raise max_memory"),
    comonotonic_var=1234567.8,
    worst_var=bracket(2.0, 2.0 + 1e-9),
    best_es=bracket(math.inf, math.inf),
    comonotonic_es=300.0,
    worst_es=bracket(299.9999, 300.0001),
    warnings=["'<b>' has a gap."],
)


@pytest.mark.parametrize("names", [["a", "b"], ["a", "a"]])
def test_two_uniform_risks(names):
    found = summarise(Portfolio(names, [stats.uniform()] * 2), 0.9)
    brackets = found.best_var, found.worst_var, found.best_es, found.worst_es
    assert [b.upper for b in brackets] == pytest.approx([0.9, 1.9, 1, 1.9], rel=2e-3)
    assert (found.comonotonic_var, found.comonotonic_es) == pytest.approx((1.8, 1.9))
    assert not found.warnings


def test_a_sample_needs_ten_losses_beyond_the_var():
    mine = Portfolio(["short", "enough"], [np.ones(99), np.ones(100)], warnings=["Mine."])
    own, short = summarise(mine, 0.9).warnings
    assert own == "Mine."
    assert "it takes 100 losses to see 10 beyond the VaR, and 'short' has 99. The" in short
    many = Portfolio(list("abcdef"), [np.ones(1)] * 6)
    assert "'e' has 1, among others." in summarise(many, 0.9).warnings[0]


def test_a_terminal_gets_a_table_with_ends_rounded_outwards():
    assert repr(SUMMARY).splitlines() == [
        "The total at level 0.9, over all dependence between the risks:",
        "",
        "                                VaR                   ES",
        "  best          -1.23457 to 1.23457                  inf",
        "  comonotonic             1,234,570                  300",
        "  worst                           2   299.999 to 300.001",
        "",
        "Where a range is shown, the exact value lies within it.",
        "The range of the best VaR holds, but is wider than asked for: raise max_memory.",
        "Warning: '<b>' has a gap.",
    ]


@pytest.mark.parametrize(("upper", "text"), [(301, "299 to 301"), (math.inf, "299 to inf")])
def test_the_comonotonic_es_is_shown_no_surer_than_the_worst(upper, text):
    assert repr(replace(SUMMARY, worst_es=bracket(299, upper))).count(text) == 2


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_whether_the_ends_agree_does_not_hang_on_the_unit(unit):
    for gap, ranges in [(1e-9, 2), (1e-5, 3)]:
        summary = replace(SUMMARY, worst_var=bracket(unit, unit * (1 + gap)))
        assert repr(summary).count(" to ") == ranges


def test_a_notebook_gets_the_same_table_in_which_names_stay_text():
    page = SUMMARY._repr_html_()
    assert "<tr><th>best</th><td>-1.23457 to 1.23457</td><td>inf</td></tr>" in page
    assert "&lt;b&gt;" in page
