import itertools

import numpy as np
import pytest
from scipy import stats

from riskbounds import standard_var
from riskbounds.distributions.internal import Marginals
from riskbounds.sums.outer._allocation import allocate, coarse_nodes, zoom
from riskbounds.sums.outer._knapsack import knapsack


def quantiles(portfolio, shares):
    return portfolio.call("isf", shares)


def test_convex_costs_reach_their_optimum():
    scales = np.array([1.0, 1.0, 2.0, 6.0])
    portfolio = Marginals.of([stats.expon(scale=scale) for scale in scales])
    coarse = allocate(portfolio, quantiles, coarse_nodes(portfolio, 0.1), 0.1)
    fine = zoom(portfolio, quantiles, coarse, 0.1)
    assert coarse.shares == pytest.approx(scales / 100, rel=0.3)
    assert fine.shares == pytest.approx(scales / 100, rel=1e-4)
    assert fine.value == pytest.approx(-scales @ np.log(scales / 100), rel=1e-9)
    assert [coarse.shares.sum(), fine.shares.sum()] == pytest.approx([0.1, 0.1])


def test_concave_costs_give_all_to_one_of_equal_risks():
    portfolio = Marginals.of([stats.beta(3, 1)] * 3)
    found = allocate(portfolio, quantiles, coarse_nodes(portfolio, 0.6), 0.6)
    assert sorted(found.shares) == pytest.approx([0, 0, 0.6])
    assert found.value == pytest.approx(2 + 0.4 ** (1 / 3))


def test_equal_risks_take_a_step_one_after_another():
    portfolio = Marginals.of([[0, 0, 0, 0, 0, 0, 0, 1]] * 5)
    assert allocate(portfolio, quantiles, np.array([[0, 0.125, 0.4]]), 0.4).value == 2


@pytest.mark.parametrize("seed", range(3))
def test_the_knapsack_against_all_choices(seed):
    risks = -np.sort(-np.random.default_rng(seed).lognormal(size=(4, 8)))
    found = knapsack(Marginals.of(list(risks)), quantiles, np.tile(np.arange(6) / 8, (4, 1)), 0.7)
    splits = [k for k in itertools.product(range(6), repeat=4) if sum(k) <= 5]
    assert found.value == pytest.approx(min(risks[range(4), k].sum() for k in splits))
    assert found.shares.sum() <= 0.7


def test_the_zoom_goes_on_where_no_cheaper_atom_is_in_reach():
    """The standard bound on the best VaR shares out 989 ranks, which a recursion does exactly."""
    samples = np.sort(np.random.default_rng(4).lognormal(size=(6, 1000)))
    best = samples[0, :990]
    for sample in samples[1:]:
        best = np.array([np.max(best[: k + 1] + sample[k::-1]) for k in range(990)])
    assert standard_var(list(samples), 0.99, side="lower") == pytest.approx(best[-1], rel=1e-9)
