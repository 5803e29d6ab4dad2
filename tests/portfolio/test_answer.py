"""The observed total, each risk's figures, and tables whose numbers keep their order."""

import math
import time
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskbounds.distributions import Discrete
from riskbounds.portfolio import Entry, Portfolio, Rung, Summary, _progress, summarise
from riskbounds.portfolio._ladder_table import ladder_layout
from riskbounds.portfolio._order import Number, in_order, value_of
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._summary_table import total_layout


def bracket(lower, upper):
    told = {"converged": True, "reason": "", "method": "", "used": (), "attained_by": "a law"}
    return SimpleNamespace(lower=lower, upper=upper, gap=upper - lower, **told)


def table_of(*columns):
    risks = list(np.array(columns, float))
    return Portfolio(list("abc")[: len(risks)], risks, observed_total=sum(risks))


def test_the_observed_total_has_the_left_quantile_and_the_mean_beyond_it():
    found = summarise(table_of([0, 1, 2, 9], [5, 0, 1, 3]), 0.5)
    assert (found.observed_var, found.observed_es) == (3, 8.5)
    assert [row[0] for row in total_layout(found)[1]][1:3] == ["best", "observed"]
    assert "Observed: " in repr(found)


def test_rounding_does_not_put_the_observed_total_outside():
    found = summarise(table_of([0.1], [0.2]), 0.9)
    assert found.observed_var == found.worst_var.upper == 0.3


def test_a_total_of_other_risks_is_left_out_with_a_warning():
    found = summarise(Portfolio(["a"], [np.arange(100.0)], observed_total=np.ones(9)), 0.5)
    assert (found.observed_var, found.observed_es) == (None, None)
    assert "does not fit" in found.warnings[-1]


def test_each_risk_has_its_own_mean_var_and_es():
    risks = [stats.expon(scale=2), stats.norm()]
    waiting, normal = summarise(Portfolio(["a", "b"], risks), 0.9).contributions
    expected = [2, 2 * math.log(10), 2 * math.log(10) + 2]
    assert [waiting.mean, waiting.var, waiting.es] == pytest.approx(expected)
    assert (normal.name, normal.mean) == ("b", 0)
    assert normal.es == pytest.approx(10 * stats.norm.pdf(stats.norm.ppf(0.9)))


def test_means_that_are_infinite_or_undefined_stop_nothing():
    found = summarise(Portfolio(["a", "b"], [stats.lomax(0.5), stats.cauchy()]), 0.9)
    lines = [line.split() for line in repr(found).splitlines()]
    assert ["a", "inf", "99", "inf"] in [line[:4] for line in lines]
    assert ["b", "n/a", "3.07768", "inf"] in [line[:4] for line in lines]
    parts = sum(risk.worst_var for risk in found.contributions)
    assert parts == pytest.approx(found.worst_var.lower)


def test_a_long_list_keeps_the_largest_risks_and_the_sum_of_all():
    names = [f"<{k}>" for k in range(1, 31)]
    found = summarise(Portfolio(names, [np.array([k]) for k in range(1, 31)]), 0.5)
    lines = [line.split() for line in repr(found).splitlines()]
    assert ["<30>", *["30"] * 4] in lines
    assert ["15", "others", *["120"] * 4] in lines
    assert ["sum", *["465"] * 4] in lines
    assert "<th>&lt;30&gt;</th>" in found._repr_html_()


def test_scenarios_come_as_arrays():
    found = summarise(table_of([0, 0, 0, 1], [0, 0, 0, 2]), 0.75).scenarios()
    assert (found.exact, found.var) == (True, 1)
    assert found.weights @ found.losses == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize(
    ("law", "size", "words"),
    [
        (Discrete([0, 20, 40], [0.98, 0.01, 0.01]), 100, "takes 1,000 periods or scenarios"),
        (Discrete([0, 10, 100], [0.995, 0.004, 0.001]), 3, "losses there, 'a' has 2."),
        (Discrete(range(21), [0.991] + [0.00045] * 20), 21, None),
        (Discrete([0, 10, 100], [0.995, 0.004, 0.001]), None, None),
    ],
)
def test_the_warning_of_a_short_sample_counts_periods_and_minds_weights(law, size, words):
    warnings = summarise(Portfolio(["a"], [law], sample_sizes=[size]), 0.99).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_the_best_es_is_not_shown_above_the_worst():
    best, worst = bracket(1_071_539.0, 1_071_541.0), bracket(1_071_543.0, 1_071_543.0)
    found = Summary(0.9, bracket(1, 1), 2.0, bracket(3, 3), best, worst.upper, worst, [])
    shortfalls = [row[2] for row in total_layout(found)[1][1:]]
    assert shortfalls == ["1,071,530 to 1,071,541", "1,071,543", "1,071,543"]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(-300, 300), st.sampled_from([-1, 0, 1])), min_size=2, max_size=9
    ),
    st.sampled_from([(1_071_540, None), (-1.07154e-7, None), (999_999.9, None), (107.154, 2)]),
)
def test_rounding_keeps_the_order_and_the_ranges(steps, about):
    centre, places = about
    numbers = [Number(centre * (1 + step * 1e-7), way) for step, way in steps]
    shown = list(zip(numbers, map(value_of, in_order(numbers, places)), strict=True))
    for (value, way), text in shown:
        assert way * (text - value) >= -1e-11 * abs(value)
        assert text == pytest.approx(value, rel=1e-4)
    assert all(x <= y for (a, x), (b, y) in product(shown, shown) if a.value < b.value)


def test_an_exact_number_is_shown_as_itself_and_a_ladder_keeps_its_order():
    ten, zero = bracket(10 - 1e-8, 10 + 1e-8), bracket(-2e-3, 1e-5)
    near = bracket(20.0001, 20.0002), bracket(20.0006, 20.0007)
    found = Summary(0.9, zero, 10.0, ten, ten, 10.0, ten, [])
    assert total_layout(found)[1][1] == ["best", "0", "10"]
    rows = ladder_layout([Rung(Entry("a", ()), ten, ten, *near)], 0.9).rows
    assert rows["VaR"][0][:4] == ["10.000"] * 4
    assert rows["ES"][0][:4] == ["20.000", "20.0002", "20.0006", "20.001"]


def test_a_silent_step_shows_life_on_the_line_of_the_outer_run(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_QUIET", 0)
    monkeypatch.setattr(_progress, "_TICK", 0.001)
    monkeypatch.setenv("COLUMNS", "20")
    with Status(True):
        with Status(True) as inner:
            inner.say("火" * 30)
        assert capsys.readouterr().err.count("\r火火火火火火 (")
        while not (err := capsys.readouterr().err):
            time.sleep(0.001)
        assert "火" in err
    assert capsys.readouterr().err.endswith(" \r")
