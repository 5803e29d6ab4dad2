import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.sums import _reasons
from riskbounds.sums._goal import Goal
from riskbounds.sums._problem import Problem


@pytest.mark.parametrize(
    ("function", "risks", "argument", "cause"),
    [
        (rb.worst_var, [stats.lomax(2)] * 3, 0.9, "rounding"),
        (rb.worst_var, [stats.norm()], 0.9, "rounding"),
        (rb.worst_es, [stats.lomax(2)] * 3, 0.9, "rounding"),
        (rb.best_es, [stats.uniform()] * 3, 0.9, "rounding"),
        (rb.max_tail_probability, [stats.lomax(2)] * 3, 30, "rounding"),
        (rb.max_tail_probability, [stats.expon()] * 3, 1900, "too small for floating point"),
        (rb.min_tail_probability, [stats.lomax(2)] * 3, 1e7, "1 - P"),
        (rb.min_tail_probability, [[0, 1], [0, 2]], 1, "1 - P"),
        (rb.best_es, [stats.cauchy()] * 3, 0.9, "both ends"),
        (rb.best_es, [stats.norm()] * 3 + [stats.uniform(-1, 2)], 0.9, "holds 0"),
        (
            rb.worst_es,
            [lambda p: (1 - p) ** -0.9, stats.norm()],
            0.9,
            "where it matters (the upper tail of risks[0]",
        ),
        (rb.max_tail_probability, [lambda p: -np.log1p(-p)] * 2, 99, "known only down to"),
    ],
)
def test_the_cause_of_an_open_gap_is_named(function, risks, argument, cause):
    bracket = function(risks, argument, rtol=0, max_memory=2**15)
    assert not bracket.converged
    assert cause in bracket.reason


@pytest.mark.parametrize(
    ("count", "inner", "expected"),
    [(1, 9, "ROUNDING"), (2, 9, "PARTITION"), (3, 9, None), (3, 10 - 1e-9, "ROUNDING")],
)
def test_no_grid_is_tried_where_none_can_help(count, inner, expected):
    portfolio, expected = Marginals.of([stats.norm()] * count), vars(_reasons).get(expected, "")
    assert _reasons.no_grid_helps_var(portfolio, inner, 10) == expected
    assert _reasons.no_grid_helps_var(portfolio, -10, -inner) == expected
    if count > 1:
        assert _reasons.no_grid_helps_probability(portfolio, inner / 20, 0.5, Goal()) == expected
    if count > 2:
        assert _reasons.no_grid_helps_es(10, inner) == expected


def test_a_lower_tail_is_blamed_for_the_best_es_alone():
    risks = [stats.uniform(), lambda p: -(p**-0.95) * (1 + 0.3 * np.sin(np.log(p)))]
    problem = Problem.of(risks)
    assert _reasons.cause_in_es(problem, 1, 0.1, 1e-5) == ""
    assert "the law of risks[1]" in _reasons.cause_in_es(problem, -1, 0.1, 1e-5)
