import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import riskbounds as rb
from riskbounds import exact, negative

samples = st.lists(st.integers(-5, 12), min_size=1, max_size=5)
GAPPED = stats.rv_histogram(([9, 0, 1], [0, 1, 10, 11]), density=False)


@given(samples, st.integers(1, 4), st.sampled_from([0.2, 0.5, 0.75, 0.9]))
def test_bounds_enclose_the_linear_programme(values, count, level):
    risks = [values] * count
    for bound, side in ((negative.end_worst_var, "upper"), (negative.end_best_var, "lower")):
        ends = bound(values, count, level)
        assert ends.lower - 1e-9 <= exact.var(risks, level, side=side) <= ends.upper + 1e-9
    ends = negative.end_convex_expectation(values, count, np.square)
    least = exact.expectation(lambda *x: sum(x) ** 2, risks, side="lower").value
    assert ends.lower - 1e-7 <= least <= ends.upper + 1e-7
    assert negative.EndSequence(values).variance(1) == pytest.approx(np.var(values), abs=1e-12)


@pytest.mark.parametrize("law", [stats.beta(0.5, 0.5), stats.lognorm(1), stats.binom(10, 0.3)])
def test_brackets_for_many_equal_risks_are_at_least_as_tight(law):
    for search, bound in (
        (rb.worst_var, negative.end_worst_var),
        (rb.best_var, negative.end_best_var),
    ):
        found, ends = search([law] * 5000, 0.9, rtol=1e-3), bound(law, 5000, 0.9)
        assert ends.lower <= found.upper
        assert found.lower <= ends.upper
        assert found.gap <= max(1.01 * (ends.upper - ends.lower), 1e-3 * found.upper)


def test_ratios_and_best_es():
    ends = negative.superadditivity_ratio(stats.lomax(2), 100, 0.99)
    assert ends.lower < (2 * np.sqrt(9900 / 0.01) - 100) / 900 < ends.upper == pytest.approx(19 / 9)
    assert 0.9 < negative.var_es_ratio(stats.expon(), 100, 0.99).lower < 1
    ends = negative.end_best_es(stats.uniform(), 10, 0.9)
    assert (ends.lower, ends.upper) == pytest.approx((5, 5.95))


def test_the_ends_hold_where_the_quantile_is_in_doubt():
    # By symmetry the median is 50, but no table of the distribution function shows that.
    law = stats.Mixture([stats.Normal(), stats.Normal(mu=100)])
    for found in (negative.end_worst_var(law, 1, 0.5), negative.end_best_var(law, 1, 0.5)):
        assert found.lower <= 50 <= found.upper
    with pytest.raises(ValueError, match="too flat"):
        negative.superadditivity_ratio(law, 2, 0.5)


@pytest.mark.parametrize("count", [3, 1000])
def test_the_cut_is_the_best_one(count):
    def worst(log):
        beyond = np.exp(log)
        mean = (special.entr(0.1) + 0.1 - special.entr(beyond) - beyond) / (0.1 - beyond)
        return np.log(0.1 / beyond) - count * mean

    best = optimize.minimize_scalar(worst, bounds=(-30, np.log(0.0999)))
    found = negative.end_worst_var(stats.expon(), count, 0.9)
    assert found.lower == pytest.approx(max(-best.fun, count * np.log(10)), rel=1e-8)
    assert found.upper == pytest.approx(count * (1 + np.log(10)))
    assert 1 - found.cut == pytest.approx(np.exp(best.x), rel=1e-3)
    mirrored = negative.end_best_var(stats.weibull_max(1), count, 0.1)
    assert (-mirrored.upper, -mirrored.lower) == pytest.approx((found.lower, found.upper))
    assert mirrored.cut == pytest.approx(1 - found.cut, rel=1e-3)


def test_a_cut_ends_an_atom_or_lies_on_a_gap():
    found = negative.end_worst_var([0, 1, 2, 100], 10, 0.25)
    assert (found.lower, found.upper, found.cut) == pytest.approx((1030 / 3 - 100, 1030 / 3, 1))
    found = negative.end_worst_var(GAPPED, 3, 0.09)
    assert found.cut == pytest.approx(0.9)
    assert found.lower == pytest.approx(3 * 0.55 - 0.9)


def test_a_convex_function_and_a_negative_es():
    found = negative.end_convex_expectation([1, 3], 5, np.square)
    assert (found.lower, found.upper) == (100, 104)
    assert negative.end_convex_expectation(
        [0.1, 0.7], 5, lambda x: 3 * x - 6
    ).lower == pytest.approx(0)
    found = negative.var_es_ratio(stats.uniform(-2), 10, 0.5)
    assert (found.lower, found.upper) == pytest.approx((1, 13 / 12.5))
    assert negative.superadditivity_ratio([1, 2], 4, 0.5).lower == 7 / 4


def test_the_error_of_the_mean_widens_the_best_es():
    found = negative.end_best_es(lambda u: np.expm1(-np.log1p(-u) / 3), 10, 0.9)
    closed = negative.end_best_es(stats.lomax(3), 10, 0.9)
    assert found.lower <= 5 < found.lower + 1e-4
    assert found.upper == pytest.approx(closed.upper, rel=1e-4)


def test_bounds_print_like_brackets():
    found = negative.EndBounds(1 / 3, 2 / 3, 0.95)
    assert repr(found) == "<EndBounds: [0.333333333, 0.666666667], cut at level 0.95>"
    assert repr(negative.EndBounds(1, 2)) == "<EndBounds: [1, 2]>"
    assert 0.5 in found


@pytest.mark.parametrize(
    ("bound", "risk", "last", "message"),
    [
        (negative.end_convex_expectation, stats.expon(), abs, "bounded support"),
        (negative.end_convex_expectation, [1, 2], np.sqrt, "must be convex"),
        (negative.end_convex_expectation, [1, 2], 2, "callable"),
        (negative.superadditivity_ratio, [-1, 2], 0.5, "positive VaR"),
        (negative.var_es_ratio, stats.lomax(1), 0.5, "finite, non-zero"),
        (negative.var_es_ratio, [0], 0.5, "finite, non-zero"),
    ],
)
def test_refusals(bound, risk, last, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bound(risk, 3, last)


@pytest.mark.parametrize(
    "bound",
    [
        negative.end_worst_var,
        negative.end_best_var,
        negative.end_best_es,
        negative.superadditivity_ratio,
        negative.var_es_ratio,
    ],
)
def test_lists_of_counts_and_levels_give_lists(bound):
    risk, counts, levels = [1, 2, 4, 9], [30, 2**53], [0.9, 0.3]
    table = [[bound(risk, count, level) for level in levels] for count in counts]
    assert bound(risk, np.c_[counts], levels) == table
    assert bound(risk, counts, levels) == [table[0][0], table[1][1]]
    assert bound(risk, counts[0], levels) == table[0]
    assert bound(risk, [], 0.5) == []


def test_a_convex_expectation_takes_a_list_of_counts():
    found = negative.end_convex_expectation([0, 2], [3, 1], np.square)
    assert [(ends.lower, ends.upper) for ends in found] == [(9, 13), (1, 5)]


@pytest.mark.parametrize(
    ("count", "level", "message"),
    [
        ([2, 2.5], 0.5, r"count\[1\] must be an integer"),
        ([2**53 + 1], 0.5, r"count\[0\] must be at most"),
        (2, [0.5, 1], r"level\[1\] must lie"),
        ([2, 3], [0.1, 0.2, 0.3], "must broadcast"),
    ],
)
def test_bad_lists_are_refused(count, level, message):
    with pytest.raises((TypeError, ValueError), match=message):
        negative.end_worst_var([1, 2], count, level)
