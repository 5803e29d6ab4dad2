import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginals
from riskbounds.evidence.certificates import TailUnion, TwoUnions

RISKS = [stats.uniform(), stats.uniform(), stats.uniform(0, 10)]


@pytest.mark.parametrize(
    ("shares", "sign", "tail", "expected"),
    [
        ([0, 0, 0], 1, 0.1, 6),
        ([0, 0, 0.2], 1, 0.2, 9 + 0.1 + 0.1),
        ([0, 0, 0.2], 1, 0.1, 9.2),
        # The chord from G(0.2) = 1.84 to G(1) = 6.
        ([0, 0, 0.2], 1, 0.6, (1.84 + 6) / 2 / 0.6),
        ([0.1, 0.1, 0], 1, 0.2, 2 * (0.95 + 0.05) / 2 + 1),
        # The lowest 0.2 of the total have a mean of at most 1 + 0.9 + 0.9.
        ([0, 0, 0.2], -1, 0.8, (6 - 0.2 * 2.8) / 0.8),
    ],
)
def test_uniform_risks_by_hand(shares, sign, tail, expected):
    bounds = TailUnion(np.array(shares, float), sign < 0).shortfall(as_marginals(RISKS), tail)
    assert bounds == pytest.approx((expected, math.inf))


@pytest.mark.parametrize("shares", [[-0.1, 0, 0.2], [0.5, 0.5, 0.5], [0.1, 0.1]])
def test_the_event_must_exist(bracket, refuses, shares):
    forged = bracket("best_es", RISKS, 0.9, (0, 20), TailUnion(np.array(shares)))
    refuses(forged, RISKS, "spends more than there is")


def test_a_share_that_the_sum_rounds_away_still_counts():
    # Countermonotonic, the two cancel.
    union = TailUnion(np.array([0.05, 3e-18]))
    assert union.shortfall(as_marginals([stats.t(1.1)] * 2), 0.05).lower < 1e-9


def test_two_unions_by_hand():
    # The chord from G(0.2) = 1.84 to G(0.8) = 6 - 0.2 * 2.8.
    shares = np.array([0, 0, 0.2])
    both = TwoUnions(TailUnion(shares), TailUnion(shares, negated=True))
    expected = (1.84 + (5.44 - 1.84) / 3) / 0.4
    assert both.shortfall(as_marginals(RISKS), 0.4) == pytest.approx((expected, math.inf))


@pytest.mark.parametrize("level", [0.1, 0.9])
def test_a_chord_proves_nothing_beyond_its_ends(bracket, refuses, level):
    shares = np.array([0, 0, 0.2])
    both = TwoUnions(TailUnion(shares), TailUnion(shares, negated=True))
    refuses(bracket("best_es", RISKS, level, (0, 20), both), RISKS, "on either side of the tail")


@pytest.mark.parametrize("shares", [[1, 1e-17, 0], [1 - 2**-53, 1e-17, 1e-16]])
def test_a_heavy_top_is_not_counted_twice(bracket, refuses, shares):
    risks = [stats.norm(), stats.pareto(1.01), stats.norm()]
    forged = bracket("best_es", risks, 0.01, (103, np.inf), TailUnion(np.array(shares)))
    refuses(forged, risks, "(spends more|does not prove)")


def test_a_union_of_lower_tails_cannot_come_first(bracket, refuses):
    risks = [stats.beta(2, 3, loc=shift) for shift in range(3)]
    both = TwoUnions(TailUnion(np.array([0.5, 0.25, 0.25]), True), TailUnion(np.zeros(3), True))
    refuses(bracket("best_es", risks, 1 - 1e-15, (5, np.inf), both), risks, "either side")
