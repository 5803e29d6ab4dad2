"""Scenario tables and contributions, checked as an outsider would: from the rows alone."""

import math
from collections import Counter
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import Discrete
from riskbounds.evidence.couplings import (
    Block,
    Blocks,
    Comonotonic,
    ExtremeNegative,
    JointMix,
    OrdinalSum,
)
from riskbounds.evidence.internal import attaining_table, lowest_tail_means
from riskbounds.evidence.tail import _choice

RNG = np.random.default_rng(5)
LOAN = np.array([0.0] * 997 + [1] * 3)


def listed(bracket):
    table = attaining_table(bracket)
    weights, losses = zip(*table.blocks(), strict=True)
    return table, np.concatenate(weights), np.vstack(losses)


def left_quantile(weights, totals, level):
    """In fractions, with each weight read as the decimal that a file would show."""
    below = Fraction(0)
    for total, weight in sorted(zip(totals.tolist(), weights.tolist(), strict=True)):
        if (below := below + Fraction(repr(weight))) >= Fraction(repr(level)):
            return total
    raise AssertionError("the weights fall short of the level")


def kind_of(bracket):
    coupling = bracket._evidence.coupling
    while isinstance(coupling, OrdinalSum):
        coupling = coupling.inner
    return type(coupling).__name__


def assert_exact(samples, level, bracket):
    table, weights, losses = listed(bracket)
    assert table.exact
    assert sum(Fraction(repr(weight)) for weight in weights.tolist()) == 1
    for sample, column in zip(samples, losses.T, strict=True):
        values, index = np.unique(column, return_inverse=True)
        found = dict(zip(values, np.bincount(index, weights), strict=True))
        law = {value: count / len(sample) for value, count in Counter(sample).items()}
        assert found == pytest.approx(law, abs=1e-13)
    totals = losses.sum(axis=1)
    assert np.all(np.diff(totals) <= 1e-12)
    assert left_quantile(weights, totals, level) == pytest.approx(table.var)
    # A reader who adds the weights up in floats must not find a lower VaR.
    assert weights[totals >= table.var - 1e-9].sum() > 1 - level + 1e-9
    return table


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.lists(st.integers(-3, 9), min_size=4, max_size=4), min_size=1, max_size=3),
    st.sampled_from([0.25, 0.5, 0.6, 0.75]),
)
def test_small_tables_attain_at_least_what_any_permutation_does(columns, level):
    samples = [np.array(column) / 10 for column in columns]
    bracket = rb.worst_var(samples, level)
    orders = product(*map(permutations, samples[1:]))
    best = max(np.sort(sum(map(np.array, o), samples[0]))[math.ceil(4 * level) - 1] for o in orders)
    assert best - 1e-9 <= assert_exact(samples, level, bracket).var == pytest.approx(bracket.lower)
    assert lowest_tail_means(bracket).sum() == pytest.approx(bracket.lower)


@pytest.mark.parametrize(
    ("kind", "samples", "level"),
    [
        ("Comonotonic", [RNG.random(100), np.full(3, 7.5)], 0.9),
        ("Countermonotonic", [RNG.lognormal(size=size) for size in (100, 37)], 0.9),
        ("Rearrangement", list(RNG.lognormal(size=(4, 600)).round(1)), 0.9),
        ("WeightedScenarios", list(np.random.default_rng(2).lognormal(size=(4, 100))), 0.9),
        ("ExtremeNegative", [LOAN] * 100, 0.99),
    ],
)
def test_each_kind_of_coupling_gives_an_exact_table(kind, samples, level):
    bracket = rb.worst_var(samples, level)
    assert kind_of(bracket) == kind
    assert assert_exact(samples, level, bracket).var == pytest.approx(bracket.lower, rel=1e-12)


def test_contributions_follow_from_the_table():
    bracket = rb.worst_var(list(np.random.default_rng(1).lognormal(size=(3, 2000))), 0.9)
    table, weights, losses = listed(bracket)
    excess = losses.sum(axis=1) - table.var
    tied = (excess > -1e-9) & (excess <= bracket.gap)
    assert 1 < tied.sum() < tied.size / 2
    expected = np.average(losses[tied], axis=0, weights=weights[tied])
    assert lowest_tail_means(bracket) == pytest.approx(expected)


def test_a_law_with_endless_atoms_is_listed_as_far_as_floats_tell():
    table, weights, losses = listed(rb.worst_var([stats.poisson(3), stats.binom(9, 0.3)], 0.99))
    found = np.bincount(losses[:, 0].astype(int), weights)
    assert table.exact
    assert found == pytest.approx(stats.poisson(3).pmf(np.arange(found.size)), abs=2e-15)


@pytest.mark.parametrize(
    ("risks", "level", "expected"),
    [
        ([stats.expon(), 4.0], 0.9, [math.log(10), 4]),
        # -log(t) - 3 log(0.01 - t) is least at t = 0.0025.
        ([stats.expon(), stats.expon(scale=3)], 0.99, [-math.log(0.0025), -3 * math.log(0.0075)]),
        ([stats.uniform(0, width) for width in (2, 3, 4)], 0.9, [1.9, 2.85, 3.8]),
        ([stats.lomax(2)] * 8, 0.99, [(2 * math.sqrt(5600) - 8) / 8] * 8),
        # Without a mean: two equal risks share the tail in halves.
        ([stats.lomax(0.5)] * 2, 0.9, [399, 399]),
        # The wide risk is at its VaR where the others are at their tops.
        ([stats.uniform(0, width) for width in (1, 2, 10)], 0.9, [1, 2, 9]),
        # The loss of 100 fills the tail exactly, so the lowest scenarios have no probability.
        ([Discrete([0, 100], [0.99, 0.01]), stats.uniform()], 0.99, [0, 1]),
    ],
)
def test_contributions_match_closed_forms(risks, level, expected):
    assert lowest_tail_means(rb.worst_var(risks, level)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("risks", "level"),
    [
        ([stats.norm(), stats.norm(0, 2), stats.t(3)], 0.5),
        ([stats.lognorm(1), stats.poisson(3), stats.gamma(2)], 0.99),
        ([Discrete([0, 100], [0.995, 0.005])] * 2 + [stats.uniform()], 0.99),
        ([stats.lomax(0.8), stats.expon()], 0.99999),
    ],
)
def test_a_sample_has_the_marginals_and_a_var_within_the_bracket(risks, level):
    bracket = rb.worst_var(risks, level, rtol=0.01)
    table, weights, losses = listed(bracket)
    assert not table.exact
    assert np.array_equal(losses, listed(bracket)[2])
    assert weights.sum() == pytest.approx(1)
    order = np.argsort(totals := losses.sum(axis=1))
    var = totals[order][np.cumsum(weights[order]).searchsorted(level - 1e-10)]
    assert bracket.lower * (1 - 1e-8) <= var == table.var <= bracket.upper * (1 + 1e-8)
    assert lowest_tail_means(bracket).sum() == pytest.approx(var, rel=0.01)
    for risk, column in zip(risks, losses.T, strict=True):
        for x in risk.ppf([0.1, 0.7, 0.995]):
            assert weights[column <= x].sum() == pytest.approx(risk.cdf(x), abs=0.004)


def test_blocks_and_extreme_negative_dependence_give_the_means_of_their_slices(bracket):
    risks = [stats.uniform(0, 2)] * 3 + [
        stats.uniform(1e4, 1),
        stats.uniform(1e4, 2),
        stats.expon(),
    ]
    parts = [([0, 1, 2], JointMix()), ([3, 4], ExtremeNegative()), ([5], Comonotonic())]
    blocks = Blocks(tuple(Block(np.array(at), 0.0, coupling) for at, coupling in parts))
    found = bracket("worst_var", risks, 0.5, (0, math.inf), coupling=OrdinalSum(0, 0.5, blocks))
    expected = [1.5] * 3 + [1e4 + 0.75, 1e4 + 1.5, math.log(2)]
    assert lowest_tail_means(found) == pytest.approx(expected, rel=1e-9)


def test_too_large_a_table_is_sampled_and_its_contributions_come_from_the_cells(monkeypatch):
    samples = list(np.random.default_rng(2).lognormal(size=(4, 600)).round(1))
    bracket = rb.worst_var(samples, 0.9)
    for name in ("_QUICK", "_AFFORDABLE"):
        monkeypatch.setattr(_choice, name, 10)
    assert not attaining_table(bracket).exact
    assert lowest_tail_means(bracket).sum() == pytest.approx(bracket.lower, rel=1e-3)


def test_losses_that_overflow_get_no_contributions_and_no_table():
    bracket = rb.worst_var([np.array([1e290, 1e300])] * 2, 0.9)
    assert np.isnan(lowest_tail_means(bracket)).all()
    with pytest.raises(ValueError, match="too large"):
        attaining_table(bracket)
