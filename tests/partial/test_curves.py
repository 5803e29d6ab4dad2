import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, partial

FREE, LEVELS = copulas.Independence(), np.array([0.99, 0.31, 0.9, 0.99])
SAMPLES = [[0, 1, 3, 7, 8], [0, 2, 2.5, 6], [1, 1, 4]]


@pytest.mark.parametrize("search", ["equal", "full"])
def test_levels_in_any_order_against_a_closed_form(search):
    found = partial.improved_standard_var([stats.expon()] * 3, LEVELS, FREE, search=search)
    assert found == pytest.approx(-3 * np.log1p(-np.cbrt(LEVELS)), rel=1e-9)


@pytest.mark.parametrize("search", ["equal", "full"])
def test_thresholds_in_any_order_against_a_closed_form(search):
    at = np.array([1.5, 2.5, 0.4, -1])
    found = partial.improved_standard_tail_probability(
        [stats.uniform()] * 2, at, FREE, search=search
    )
    assert found == pytest.approx(1 - np.clip(at / 2, 0, 1) ** 2, abs=1e-9)


def test_searches_in_step_end_where_they_do_alone():
    risks, copula = [stats.expon(scale=4), stats.lomax(1.5), stats.norm()], copulas.Gumbel(2)
    alone = [partial.bonferroni_var(risks, level, copula) for level in LEVELS[:2]]
    assert partial.bonferroni_var(risks, LEVELS[:2], copula) == pytest.approx(alone, rel=1e-8)


def test_all_splits_of_atoms_serve_all_points():
    totals = sum(np.ix_(*SAMPLES))
    a, b, c = np.ix_(*(np.searchsorted(x, x, "right") / len(x) for x in SAMPLES))
    below, at = a * b * c, [12, 1, 19, 4.5]
    assert partial.orthant_var(SAMPLES, LEVELS).tolist() == [
        totals[below >= level].min() for level in LEVELS
    ]
    assert partial.orthant_tail_probability(SAMPLES, at) == pytest.approx(
        [1 - below[totals < s].max(initial=0) for s in at]
    )


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_without_knowledge_all_splits_give_the_standard_bound(side):
    unknown, at = copulas.Countermonotonic(), [12, 1, 18, 4.5]
    assert partial.bonferroni_tail_probability(SAMPLES, at, unknown, side=side) == pytest.approx(
        [rb.standard_tail_probability(SAMPLES, s, side=side) for s in at]
    )


def test_the_answer_has_the_shape_of_the_question():
    assert type(partial.orthant_var(SAMPLES, np.array(0.9))) is float
    assert partial.orthant_var(SAMPLES, LEVELS.reshape(2, 2)).shape == (2, 2)
    assert partial.orthant_var([stats.expon()] * 2, []).shape == (0,)
    assert partial.bonferroni_tail_probability(SAMPLES, [], FREE).shape == (0,)
    assert partial.orthant_tail_probability([stats.uniform()] * 2, [3, 4]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("levels", "message"),
    [([0.9, 99], r"level\[1\] must lie"), ([0.9, "0.5"], "real number"), ([[0.1], 0.2], "real")],
)
def test_a_bad_entry_is_named(levels, message):
    with pytest.raises((TypeError, ValueError), match=message):
        partial.orthant_var(SAMPLES, levels)
