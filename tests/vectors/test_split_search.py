import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, vectors
from riskbounds.vectors import _split_search as search
from riskbounds.vectors._aggregation import Sum
from riskbounds.vectors._exchange import exchange
from riskbounds.vectors._split_descent import descend_split
from riskbounds.vectors._split_problem import SplitProblem

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)


def test_the_search_finds_an_unequal_split():
    law = vectors.Joined([stats.norm()])
    # Below the median it pays to give one risk nearly all: equal shares would give 0.
    assert vectors.standard_min_cdf([SQUARE] * 2, [1.5, 1.5]) == pytest.approx(0.25)
    assert 1 - vectors.standard_min_cdf(
        [law, vectors.Joined([stats.expon()])], [4]
    ) == pytest.approx(rb.max_tail_probability([stats.norm(), stats.expon()], 4).upper, rel=1e-5)


SIZES = np.arange(1.0, 9)


def exponentials(threshold):
    laws = [vectors.Joined([stats.expon(scale=size)] * 2, copulas.Comonotonic()) for size in SIZES]
    counts = np.ones(8)
    return SplitProblem(
        laws,
        counts,
        [Sum(counts)] * 2,
        np.full((1, 2), threshold),
        lambda law, *u: sum(law._tails(*u)) / 2,
    )


def lagrange(threshold):
    """At the best split, each tail is in proportion to its scale."""
    return SIZES.sum() * np.exp(-(threshold + SIZES @ np.log(SIZES)) / SIZES.sum())


def test_the_start_gives_all_risks_one_tail_up_to_the_tilt():
    tilt = np.outer(np.arange(8) % 2, [0, 1.0])
    split = search._level_split(exponentials(360), tilt[None])[0]
    assert split[:, 0] == pytest.approx(10 * SIZES, rel=1e-4)
    assert split[:, 1] / SIZES - tilt[:, 1] == pytest.approx(340 / 36, rel=1e-4)


def test_the_descent_alone_reaches_the_optimum():
    problem = exponentials(360)
    split = search._level_split(problem, np.zeros((1, 8, 2)))
    found = descend_split(problem, split, problem.costs(split), 0)
    assert problem.costs(found).sum() == pytest.approx(lagrange(360), rel=1e-9)
    assert search.least_cost(problem) == pytest.approx(lagrange(360), rel=1e-9)


def test_an_exchange_alone_reaches_the_optimum_of_its_pair():
    problem = exponentials(360)
    found, costs = exchange(problem, np.outer(SIZES, [10, 10])[None], 0, 3)
    assert costs.sum() == pytest.approx(5 * np.exp(-(50 + 4 * np.log(4)) / 5), rel=2e-3)
    assert found.sum(axis=1) == pytest.approx(360)


def test_many_blocks_exchange_with_their_neighbours_and_the_costliest():
    pairs = [divmod(code, 7) for code in search._turns(exponentials(1), np.arange(7.0)[None]).flat]
    assert {pair for pair in pairs if 2 in pair} == {(2, 1), (1, 2), (2, 3), (3, 2), (2, 6), (6, 2)}
    assert len(search._turns(exponentials(1), np.ones((1, 6)))) == 30


def test_two_large_samples_against_all_splits():
    first, second = np.sort(np.random.default_rng(0).lognormal(size=(2, 150)))
    best = np.max(np.arange(1, 151) + np.searchsorted(second, 7 - first)) / 150 - 1
    assert vectors.standard_min_cdf([first[:, None], second[:, None]], 7) == pytest.approx(best)
