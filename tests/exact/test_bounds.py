from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


def rare(chance, value=1):
    return rb.Discrete([0, value], [1 - chance, chance])


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_two_risks_agree_with_the_best_permutation_and_the_duals_prove_it(seed):
    gains = np.random.default_rng(seed).normal(size=(5, 5))
    means = [gains[range(5), order].mean() for order in permutations(range(5))]
    for side, sign, best in (("upper", 1, max(means)), ("lower", -1, min(means))):
        found = exact.expectation(
            lambda i, j: gains[i.astype(int), j.astype(int)], [range(5)] * 2, side=side
        )
        assert (found.value, found.lower, found.upper) == pytest.approx((best,) * 3)
        assert np.sum(found.coupling * gains) == pytest.approx(best)
        assert np.all(sign * (np.add.outer(*found.potentials) - gains) >= -1e-12)
        assert np.mean(found.potentials, axis=1).sum() == pytest.approx(best)


def test_discretisation_says_what_it_proves():
    lomax = [stats.lomax(2)] * 3
    found = exact.tail_probability(lomax, 6, steps=20)
    assert found.kind == "enclosure"
    assert 0.15 < found.lower <= 24 / 81 <= found.upper < 0.45
    found = exact.tail_probability([UNIFORM] * 3, 0.9, side="lower", steps=20)
    assert 0.25 < found.lower <= 0.4 <= found.upper < 0.55
    pair = exact.BlockLaw((0, 1), copulas.Independence())
    found = exact.tail_probability([UNIFORM] * 2, 1.5, steps=40, given=pair)
    assert (found.kind, found.lower) == ("bound", 0)
    assert 1 / 8 <= found.upper < 0.15
    found = exact.expectation(np.multiply, [UNIFORM] * 2, steps=40)
    assert (found.kind, found.lower, found.upper) == ("approximation", -np.inf, np.inf)
    assert found.value == pytest.approx(1 / 3, abs=1e-3)


def test_refusals():
    opposed = [exact.BlockLaw(at, copulas.Countermonotonic()) for at in ((0, 1), (1, 2), (0, 2))]
    for information in (opposed, exact.VarianceCap(0.2)):
        with pytest.raises(ValueError, match="no such distribution"):
            exact.tail_probability([COIN] * 3, 2, given=information)
    with pytest.raises(ValueError, match="100,000,000 joint values"):
        exact.tail_probability([np.arange(100)] * 4, 2)
    with pytest.raises(ValueError, match="give steps"):
        exact.tail_probability([UNIFORM] * 2, 1)


def test_var_far_out_and_on_jumps():
    risks = [rare(1e-10)] * 3
    tails = [3e-10, 2.9e-10, 1.5e-10, 1.4e-10, 1e-10, 1e-11]
    assert [exact.var(risks, 1 - tail) for tail in tails] == [0, 1, 1, 2, 2, 3]
    assert [exact.var(risks, 1 - tail, side="lower") for tail in (1e-10, 9e-11)] == [0, 1]
    low = [rb.Discrete([0, 1], [1e-12, 1 - 1e-12])] * 2
    assert [exact.var(low, level, side="lower") for level in (1e-12, 1.5e-12, 3e-12)] == [0, 1, 2]
    coins = [stats.bernoulli(0.25)] * 2
    assert [exact.var(coins, level) for level in (0.75, 0.75 + 1e-12)] == [1, 2]
    law = stats.binom(7, 1 / np.e)
    assert [exact.var([law, 0], law.cdf(k)) for k in range(7)] == [*range(7)]


def test_a_solution_prints_its_kind_and_its_reason():
    found = exact.tail_probability([COIN] * 3, 3)
    assert repr(found) == "<Solution: [0.499999999, 0.500000001], exact, value 0.5>"
    assert 0.5 in found
    assert found.gap < found.width < 1e-14
    assert repr(exact.tail_probability([DIE] * 3, 15, time_limit=1e-9)).endswith(
        "; the time limit was reached>"
    )


@pytest.mark.parametrize(("side", "sign"), [("upper", 1), ("lower", -1)])
def test_the_multipliers_complete_the_dual(side, sign):
    x = np.ix_(*[DIE] * 3)
    found = exact.expectation(
        lambda *x: 40 * np.maximum(sum(x) - 11, 0) * sign,
        [DIE] * 3,
        side=side,
        given=exact.VarianceCap(3),
    )
    dual = sum(np.ix_(*found.potentials)) + found.multipliers[0] * (sum(x) - 10.5) ** 2
    assert np.all(sign * dual >= 40 * np.maximum(sum(x) - 11, 0) - 1e-9)
    assert np.mean(found.potentials, axis=1).sum() + 3 * found.multipliers[0] == pytest.approx(
        found.value
    )
    assert sign * found.multipliers[0] > 0


def test_a_level_that_was_computed_is_allowed_its_own_rounding():
    # Near 1, floats are too coarse to hold 1 - p to the digits of p.
    for chance in np.pi * np.array([1e-9, 2e-9, 3e-9, 4e-9]):
        assert exact.var([rare(chance), 0], 1 - chance) == 0
        assert exact.var([rare(chance), 0], 1 - 0.999 * chance) == 1
