import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal, as_marginals
from riskbounds.evidence.certificates import Countermonotonicity, Subadditivity

PAIR = [stats.uniform(), stats.uniform(0, 3)]


def test_the_sum_of_the_own_shortfalls():
    laws = as_marginals([stats.expon(), stats.expon(), stats.uniform()])
    expected = (-math.inf, 2 * (1 + math.log(10)) + 0.95)
    assert Subadditivity().shortfall(laws, 0.1) == pytest.approx(expected)


@pytest.mark.parametrize(("nodes", "expected"), [([0, 0.5], 2.5), ([0, 0.1, 0.5], 2.9)])
def test_averaging_over_cells_lowers_the_shortfall(nodes, expected):
    # Countermonotonic, the total is uniform on [1, 3].
    bounds = Countermonotonicity(np.array(nodes)).shortfall(as_marginals(PAIR), 0.1)
    assert bounds == pytest.approx((expected, math.inf))


def test_tails_without_a_mean_prove_nothing():
    laws = as_marginals([stats.cauchy()] * 2)
    assert Countermonotonicity(np.array([0, 0.5])).shortfall(laws, 0.1).lower == -math.inf


@pytest.mark.parametrize(
    ("risks", "nodes", "fault"),
    [
        ([*PAIR, stats.uniform()], [0, 0.5], "two risks only"),
        (PAIR, [0.1, 0.5], "leaves cells out"),
        (PAIR, [0, 0.4], "leaves cells out"),
        (PAIR, [0, 0.3, 0.1, 0.5], "leaves cells out"),
    ],
)
def test_forgeries(bracket, refuses, risks, nodes, fault):
    refuses(
        bracket("best_es", risks, 0.9, (0, 9), Countermonotonicity(np.array(nodes))), risks, fault
    )


def test_a_lower_tail_without_a_mean_does_not_reach_the_top():
    # Both are -1 / T^2, whose mean from a to b is -1 / (a b). The total is highest in the middle.
    laws = as_marginals([as_marginal(stats.pareto(0.5)).negated()] * 2)
    bounds = Countermonotonicity(np.array([0, 0.4, 0.5])).shortfall(laws, 0.1)
    assert bounds.lower == pytest.approx(-1 / (0.4 * 0.5) - 1 / (0.5 * 0.6))
