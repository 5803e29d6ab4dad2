"""The six bounds and the classical ones at many levels or thresholds."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds import sums
from riskbounds.bounds import _choice
from riskbounds.evidence.given.parts import _joint
from riskbounds.sums.outer import _balance

LOMAX = [stats.lomax(2)] * 4
DICE = {"a": [1, 2, 3, 4, 5, 6], "b": [0, 0, 2, 9], "c": [1, 5], "fee": 0.5}
BY_LEVEL = [rb.worst_var, rb.best_var, rb.worst_es, rb.best_es]
BY_THRESHOLD = [rb.max_tail_probability, rb.min_tail_probability]
CLASSICAL = [name for name in dir(sums) if name.endswith(("_var", "_probability"))]


def ends(brackets):
    return np.array([(one.lower, one.upper) for one in brackets])


@pytest.mark.parametrize("risks", [LOMAX, DICE], ids=["smooth", "atoms"])
@pytest.mark.parametrize("bound", BY_LEVEL + BY_THRESHOLD)
def test_a_list_gives_the_brackets_of_its_points_in_their_order(bound, risks):
    points = [0.9, 0.5, 0.75, 0.9] if bound in BY_LEVEL else [14, -1, 8.5, 100, 14]
    found = bound(risks, points)
    assert [one.level if bound in BY_LEVEL else one.threshold for one in found] == points
    assert all(rb.verify(one, risks) for one in found)
    assert ends(found) == pytest.approx(ends(bound(risks, point) for point in points), rel=1e-8)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(3, 30), st.lists(st.floats(0.01, 0.9999), min_size=2, max_size=5))
def test_curves_of_equal_lomax_risks_have_their_closed_form(count, levels):
    risks, tails = [stats.lomax(2)] * count, 1 - np.array(levels)
    sharp = 2 * np.sqrt(count * (count - 1) / tails) - count
    for found, truth in (
        (rb.worst_var(risks, levels), sharp),
        (rb.max_tail_probability(risks, sharp), tails),
    ):
        lower, upper = ends(found).T
        assert np.all(lower <= truth * (1 + 1e-12))
        assert np.all(truth * (1 - 1e-12) <= upper)
        assert upper == pytest.approx(truth, rel=1e-8)


def test_a_curve_starts_from_its_neighbours(monkeypatch):
    calls, means = [], _balance.window_means
    monkeypatch.setattr(_balance, "window_means", lambda *a, **k: calls.append(1) or means(*a, **k))
    thresholds = np.linspace(40, 20, 8)
    for threshold in thresholds:
        rb.dual_tail_probability(LOMAX, threshold)
    apart = len(calls)
    rb.dual_tail_probability(LOMAX, thresholds)
    assert len(calls) - apart < apart / 2


def test_knowledge_is_checked_once_and_may_come_from_a_generator(monkeypatch):
    checked = []
    monkeypatch.setattr(_choice, "refuse_contradictions", checked.append)
    risks, known = [[0, 1], [0, 1], [0, 10]], [rb.IndependentGroups([[0], [1], [2]])]
    found = rb.max_tail_probability(iter(risks), [11, 2, 12], given=iter(known))
    assert ends(found) == pytest.approx(np.array([[3, 3], [5, 5], [1, 1]]) / 8)
    assert len(checked) == 1
    assert all(rb.verify(one, risks, given=known) for one in found)


@pytest.mark.parametrize("kind", [tuple, np.array, pd.Series])
def test_any_sequence_is_a_list(kind):
    assert [one.level for one in rb.worst_es(LOMAX, kind([0.9, 0.5]))] == [0.9, 0.5]


def test_the_shape_of_the_answer_is_that_of_the_question():
    assert isinstance(rb.worst_es(LOMAX, np.array(0.9)), rb.Bracket)
    assert len(rb.worst_es(LOMAX, [0.9])) == 1
    assert rb.worst_es(LOMAX, []) == []
    with pytest.raises(ValueError, match="risks is empty"):
        rb.worst_es([], [])


@pytest.mark.parametrize(
    ("levels", "error", "message"),
    [
        ([0.9, 99], ValueError, r"level\[1\] must lie strictly between 0 and 1.*write 0.99"),
        ([0.9, np.nan], ValueError, r"level\[1\] must be a finite number"),
        ([0.9, "0.95"], TypeError, r"level\[1\] must be one real number, got str"),
        ([0.9, [0.95]], TypeError, r"level\[1\] must be one real number, got list"),
        ([[0.9, 0.95]], TypeError, "a number or a flat list"),
        ({0.9, 0.95}, TypeError, "got set"),
        (np.ma.array([0.9, 0.5], mask=[0, 1]), ValueError, "masked"),
    ],
)
def test_a_bad_point_is_named_before_any_work(levels, error, message):
    with pytest.raises(error, match=message):
        rb.worst_var(LOMAX, levels, progress=pytest.fail)


@pytest.mark.parametrize("name", CLASSICAL)
def test_classical_bounds_give_arrays(name):
    bound, risks = getattr(sums, name), [stats.gamma(2)] * 3 + [1.5]
    points = np.array([[0.9, 0.2], [0.5, 0.9]] if name.endswith("var") else [[14, 0], [4, 9]])
    for side in [{}] if name == "comonotonic_var" else [{"side": "upper"}, {"side": "lower"}]:
        apart = [[bound(risks, point, **side) for point in row] for row in points]
        assert type(apart[0][0]) is float
        assert bound(risks, points, **side) == pytest.approx(np.array(apart), rel=1e-8)
    assert bound(risks, []).shape == (0,)


def test_the_sum_of_a_known_pair_is_computed_once(monkeypatch):
    calls = []
    monkeypatch.setattr(_joint, "pair_sum", lambda *a, **k: calls.append(a) or rb.pair_sum(*a, **k))
    risks, pair = [stats.expon()] * 3, rb.BlockLaw((0, 1), rb.copulas.Independence())
    found = rb.max_tail_probability(risks, [9, 6, 12], given=pair)
    truth = rb.standard_tail_probability([stats.gamma(2), stats.expon()], [9, 6, 12])
    assert ends(found) == pytest.approx(np.c_[truth, truth], rel=1e-3)
    assert len(calls) == 1
