from itertools import product

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems import _leaves
from riskbounds.systems._leaves import Cells, Leaf, each_isf, each_sf

EXP, FREE = stats.expon(), copulas.Independence()


def cells_at(rests):
    return Cells(np.full(len(rests), 0.4), np.full(len(rests), 0.5), np.array(rests, float), True)


def leaves_of(laws, upper=True):
    return [Leaf(rb.as_marginal(law), FREE, upper) for law in laws]


@pytest.mark.parametrize(
    "copula",
    [
        copulas.Gaussian(-0.6),
        copulas.Clayton(2),
        copulas.StudentT(0.3, 2),
        copulas.StudentT(-0.3, 2),
    ],
)
@pytest.mark.parametrize(("upper", "optimistic"), list(product([True, False], repeat=2)))
def test_a_leaf_is_the_extreme_conditional_law_of_its_cell(copula, upper, optimistic):
    leaf, sign = Leaf(rb.as_marginal(EXP), copula, upper), 1 if upper else -1
    cells, x = (
        Cells(np.array([0.05]), np.array([0.95]), np.zeros(1), optimistic),
        np.array([[0.1], [0.7], [3]]),
    )
    tails = 1 - copula.conditional_cdf(EXP.cdf(x), np.linspace(0.05, 0.95, 401))
    extreme = (np.max if optimistic else np.min)(
        tails if upper else 1 - tails, axis=1, keepdims=True
    )
    assert leaf.sf(sign * x, cells) == pytest.approx(extreme, abs=1e-5)
    assert each_isf([leaf], leaf.sf(sign * x, cells), cells)[0] == pytest.approx(sign * x)


@pytest.mark.parametrize(
    ("law", "upper", "mean"),
    [(EXP, True, (2 - np.exp(-3)) / 4), ([0, 1, 5], True, 7 / 12), ([0, -1, -5], False, 7 / 12)],
)
def test_the_mean_tail_over_a_window(law, upper, mean):
    found = leaves_of([law], upper)[0].mean_sf(
        np.array([-1.0]), np.array([4.0]), cells_at([0]), np.array([1e-9])
    )
    assert mean - 1e-15 <= found[0] < mean + 1e-8


def test_the_law_given_an_atom():
    law = Leaf(rb.as_marginal(stats.uniform()), copulas.Clayton(1), True).given_atom(0.2, 0.5)
    x = np.array([0.1, 0.9])
    truth = (1 / (1 / 0.8 + 1 / x - 1) - 1 / (1 + 1 / x)) / 0.3
    assert law.cdf(x) == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize("upper", [True, False])
@pytest.mark.parametrize(
    ("scales", "slopes"), [((1, 1, 1), (2, 2, 2)), ((1, 2, 1), (2, 2, 2)), ((1, 1, 1), (2, -3, 2))]
)
def test_leaves_share_only_the_work_that_they_have_in_common(scales, slopes, upper):
    laws, joins = [stats.expon(scale=k) for k in scales], [copulas.Frank(k) for k in slopes]
    leaves = _leaves.leaves_of(rb.distributions.as_marginals(laws), joins, upper)
    assert len(set(leaves)) == len(set(zip(scales, slopes, strict=True)))
    cells, sign = Cells(np.array([0.3]), np.array([0.3]), np.zeros(1), True), 1 if upper else -1
    values = np.array(each_isf(leaves, np.array([0.2]), cells))
    for law, copula, value in zip(laws, joins, values, strict=True):
        assert copula.conditional_cdf(law.cdf(sign * value), 0.7) == pytest.approx(0.5 + 0.3 * sign)
    assert each_sf(leaves, values, cells) == pytest.approx(0.2)
