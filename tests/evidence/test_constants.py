import math
from fractions import Fraction

import pytest
from scipy import stats

from riskbounds.distributions import as_marginals
from riskbounds.evidence.internal import Constants


def among(*risks):
    return Constants.among(as_marginals(risks))


def test_decimals_are_added_and_taken_off_exactly():
    constants = among(0.1, [0, 0.5], 0.2)
    assert (constants.positions, constants.others(3), constants.total) == ((0, 2), [1], 0.3)
    assert [constants.added(0.5, way) for way in (-1, 1)] == [0.8, 0.8]
    assert constants.removed(0.8) == 0.5
    assert (constants.reach(0.4, 1), constants.reach(0.4, -1)) == (0.5, 0)


@pytest.mark.parametrize("value", [-7.3, 0.0, 1e6 / 3])
def test_other_sums_are_rounded_outwards(value):
    constants = among(math.pi, stats.norm(), -math.e)
    truth = Fraction(value) + Fraction(math.pi) - Fraction(math.e)
    low, high = constants.added(value, -1), constants.added(value, 1)
    assert low < truth < high < low + 1e-14 * (abs(value) + 6)
    assert constants.removed(float(truth)) == pytest.approx(value, abs=1e-9)
    for sign in (1, -1):
        assert sign * value - 1e-8 < constants.reach(float(truth), sign) < sign * value


def test_one_constant_stays_a_risk_if_there_is_no_other():
    assert among([1], [2, 2]).positions == (1,)
    assert among(stats.norm()).reach(3, -1) == -3
    assert among(stats.norm(), 1).added(math.inf, -1) == math.inf
