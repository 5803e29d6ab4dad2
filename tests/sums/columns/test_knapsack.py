from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskbounds.sums._goal import Goal
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import Knapsack, Resolution, TooFineError
from riskbounds.sums.columns._neighbours import neighbours


def added(each, scenarios):
    return sum(own[taken] for own, taken in zip(each, scenarios.T, strict=True))


@given(st.integers(0, 10**6), st.sampled_from([5, 300, 10**12]))
def test_the_fronts_hold_what_a_search_of_all_scenarios_finds(seed, dearest):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 6, rng.integers(2, 6))
    values = [1.0 * rng.integers(-9, 9, size) for size in sizes]
    prices = [rng.integers(0, dearest, size) for size in sizes]
    every = np.array(list(product(*map(range, sizes))))
    totals, paid = added(values, every), added(prices, every)
    threshold, cap = rng.choice(totals), int(rng.choice(paid)) + 1
    knapsack = Knapsack(values, prices, cap, Effort(Goal(rng=seed)))
    assert knapsack.least(threshold) == (least := min(cap, paid[totals >= threshold].min()))
    assert knapsack.highest(cap) == totals[paid < cap].max()
    found = knapsack.cheapest(threshold, 2)
    assert len(found) <= 2
    assert np.all(added(values, found) >= threshold)
    assert added(prices, found).min(initial=cap) == least


def test_fronts_that_would_be_too_large_are_refused_before_they_are_made():
    prices = list(np.random.default_rng(0).integers(10**14, size=(12, 200)))
    with pytest.raises(TooFineError):
        Knapsack([1.0 * own for own in prices], prices, 10**15, Effort(Goal(max_memory=2**24)))


def test_prices_get_finer_until_that_is_refused():
    resolution, seen = Resolution(), []
    while resolution.finer():
        seen.append(resolution.steps)
    assert seen[-1] > 1e14
    assert all(steps % divisor == 0 for steps in seen for divisor in range(1, 9))
    assert resolution.coarser()
    assert resolution.steps == seen[-2]
    assert not resolution.finer()
    assert not Resolution().coarser()


def test_neighbours_are_cheaper_and_still_reach():
    rng = np.random.default_rng(0)
    values, prices = rng.random((2, 5, 20))
    start = rng.integers(20, size=(200, 5))
    start = start[added(values, start) >= 3]
    found = neighbours(start, list(values), list(prices), 3, Effort(Goal()))
    assert np.all(added(values, found) >= 3)
    assert np.all(added(prices, found) < added(prices, start))
