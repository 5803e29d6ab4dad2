from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import as_marginals
from riskbounds.evidence.certificates import PriceList, Prices, PricesByVaR, TailPrices

# Two of three such loans must default for a loss of 2, which leaves 3 * 0.2 / 2.
LOANS = [[0, 0, 0, 0, 1]] * 3
EDGES = (np.array([0, 0.2, 1]),) * 3


def listed(*prices, cap=100):
    return PriceList(tuple(np.array(own) for own in prices), cap)


ONE_EACH = listed([1, 0], [1, 0], [1, 0])


@given(st.integers(0, 10**6), st.sampled_from([3, 40, 10**14]))
def test_the_least_price_is_that_of_a_search_of_all_scenarios(seed, dearest):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 6, rng.integers(1, 6))
    values = [rng.integers(-9, 9, size) / 10 for size in sizes]
    prices = [rng.integers(-dearest, dearest, size) for size in sizes]
    threshold, cap = rng.integers(-15, 15) / 10, int(rng.integers(-dearest, 3 * dearest))
    reaching = [
        sum(paid)
        for paid, taken in zip(product(*prices), product(*values), strict=True)
        if round(sum(taken), 6) >= threshold
    ]
    assert listed(*prices, cap=cap).least(values, threshold) == min([cap, *reaching])


def test_infinite_values_count_on_the_safe_side():
    prices = listed([7, 1], [2, 0])
    assert prices.least([np.array([np.inf, 0]), np.array([1.0, 0])], 50) == 7
    assert prices.least([np.array([np.inf, np.nan]), np.array([1.0, 0])], 50) == 1


@pytest.mark.parametrize(
    ("threshold", "bound"), [(0, 1), (1, 0.6), (1.01, 0.3), (2, 0.3), (3, 0.2), (3.01, 0.006)]
)
def test_the_mean_price_is_divided_by_the_least(threshold, bound):
    found = Prices(EDGES, ONE_EACH).tail_probability(as_marginals(LOANS), threshold)
    assert found == pytest.approx(bound)


def test_a_cell_counts_at_its_highest_value():
    certificate = Prices(EDGES, ONE_EACH)
    laws = as_marginals([stats.uniform()] * 3)
    assert certificate.tail_probability(laws, 2.39) == 1
    assert certificate.tail_probability(laws, 2.59) == pytest.approx(0.6)
    assert certificate.tail_probability(laws, 2.61) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("edges", "prices", "reason"),
    [
        (EDGES, listed([1, 0], [1, 0], [0, 0]), "does not prove"),
        (EDGES, replace(ONE_EACH, cap=1), "does not prove"),
        (EDGES, listed([1, 0], [1, 0], [0, -1]), "a price is negative"),
        (EDGES, listed([1, 0], [1, 0]), "no whole-number price"),
        (EDGES, listed([1, 0], [1, 0], [1]), "no whole-number price"),
        (EDGES, listed([1, 0], [1, 0], [0.9, 0]), "no whole-number price"),
        (EDGES, listed([2**62, 0], [2**62, 0], [1, 0]), "too large"),
        (EDGES, replace(ONE_EACH, cap=np.nan), "too large"),
        ((np.float32([0, 0.2, 1]),) * 3, ONE_EACH, "do not cover"),
        (EDGES[:2], ONE_EACH, "do not cover"),
        ((np.array([0.1, 0.2, 1]),) * 3, ONE_EACH, "do not cover"),
        ((np.array([0, 0.2, 0.9]),) * 3, ONE_EACH, "do not cover"),
        ((np.array([0, -0.2, 1]),) * 3, ONE_EACH, "do not cover"),
    ],
)
def test_forged_prices_are_refused(bracket, refuses, edges, prices, reason):
    def claim(certificate):
        return bracket("max_tail_probability", LOANS, 2, (0, 0.3), certificate)

    assert rb.verify(claim(Prices(EDGES, ONE_EACH)), LOANS)
    refuses(claim(Prices(edges, prices)), LOANS, reason)


# Of the worst half of the totals, 0.3 are 1 at best. If the VaR is 0, no loan defaults in the body,
# and its prices of 2 say so. If it is higher, so is the ES.
RARE, HALF = [[0] * 9 + [1]] * 3, 0.5
IN_TAIL = TailPrices(
    (np.array([0, 0.1, 1]),) * 3, 0.5, listed(*[[0, 0]] * 3), listed(*[[-2, 0]] * 3)
)
BY_VAR = PricesByVaR((0.9,), (IN_TAIL,))


def test_the_es_is_the_least_over_the_ranges():
    def bound(cuts, prices):
        return PricesByVaR(cuts, prices).shortfall(as_marginals(RARE), HALF).lower

    assert bound((0.9,), (IN_TAIL,)) == pytest.approx(0.6)
    assert bound((0.5,), (IN_TAIL,)) == 0.5
    assert bound((0.4, 0.9), (IN_TAIL, None)) == 0.4
    assert bound((0.4, 0.9), (None, IN_TAIL)) == -np.inf
    # Now a default may lie in the body, and these prices lose half a unit for it.
    assert bound((1.0,), (IN_TAIL,)) == pytest.approx(-0.4)


@given(st.integers(0, 10**6))
def test_any_prices_stay_below_the_es_of_every_permutation(seed):
    rng = np.random.default_rng(seed)
    table, edges = rng.integers(0, 9, (3, 3)), (np.array([0, rng.uniform(0.1, 0.9), 1]),) * 3
    low, high = np.sort(rng.integers(0, 24, 2))
    u, v = rng.integers(-4, 12, (2, 3, 2))
    prices = TailPrices(edges, 0.5, listed(*u), listed(*(-v)))
    bound = prices.shortfall(as_marginals(list(table)), 0.5, low, high)
    for second, third in product(permutations(table[1]), permutations(table[2])):
        _, var, top = np.sort(table[0] + second + third)
        assert bound <= (2 * top + var) / 3 or not low <= var <= high


def test_large_prices_gain_nothing_by_rounding():
    laws = as_marginals(RARE)
    for shift in 2**55 + 12345 * np.arange(20):
        moved = replace(
            IN_TAIL,
            tail=listed(*[[shift, shift]] * 3, cap=2**58),
            body=listed(*[[shift - 2, shift]] * 3, cap=2**58),
        )
        assert moved.shortfall(laws, HALF, -np.inf, 0.9) <= 0.6


@pytest.mark.parametrize(
    ("cuts", "prices", "reason"),
    [
        ((1.0,), (IN_TAIL,), "does not prove"),
        ((), (), "do not cover every VaR"),
        ((0.5, 0.9), (IN_TAIL,), "do not cover every VaR"),
        ((0.9, 0.8), (IN_TAIL, None), "do not cover every VaR"),
        ((np.nan,), (IN_TAIL,), "do not cover every VaR"),
        ((0.9,), (replace(IN_TAIL, unit=-0.5),), "no positive unit"),
        ((0.9,), (replace(IN_TAIL, unit=np.float32(0.5)),), "no positive unit"),
        ((0.9,), (replace(IN_TAIL, edges=(np.array([0, 0.1, 0.5]),) * 3),), "do not cover each"),
    ],
)
def test_forged_ranges_are_refused(bracket, refuses, cuts, prices, reason):
    def claim(certificate):
        return bracket("best_es", RARE, HALF, (0.6, np.inf), certificate)

    assert rb.verify(claim(BY_VAR), RARE)
    refuses(claim(PricesByVaR(cuts, prices)), RARE, reason)


@pytest.mark.parametrize("miss", [-9e-15, 9e-15])
def test_large_prices_gain_nothing_by_an_edge_next_to_a_jump(miss):
    edges = (np.array([0, 0.5 * (1 + miss), 1]), np.array([0.0, 1]))
    step, none = ([0, 1], [1, 0])[miss < 0], listed([0, 0], [0], cap=0)
    sides = (listed(step, [0], cap=1), none)[:: 1 if miss < 0 else -1]
    ends = (50, 1e6) if miss < 0 else (-np.inf, 50)
    laws = as_marginals([[0, 100], [0, 1]])
    assert TailPrices(edges, 1e30, *sides).shortfall(laws, 0.5, *ends) <= 101
