from itertools import product

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems._leaves import Cells, Leaf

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
    assert leaf.isf(leaf.sf(sign * x, cells), cells) == pytest.approx(sign * x)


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
