import numpy as np
import pytest
from scipy import stats

from riskbounds import exact
from riskbounds.exact._totals import exceeding, reaching


def assert_proved(found, truth):
    assert found.kind == "exact"
    assert found.lower <= truth <= found.upper
    assert found.value == pytest.approx(float(truth), rel=1e-9, abs=0)


def test_money_is_decimal():
    cents = [[0, 19.99], [0, 5.01], [0, 75.1]]
    assert_proved(exact.tail_probability(cents, 100.10), 0.5)
    assert_proved(exact.tail_probability([[0.1], [0.2]], 0.3, side="lower"), 0)
    assert exact.var(cents, 0.9) == 100.1
    assert exact.var([stats.binom(10, 0.3, loc=0.1)] * 2, 0.8, side="lower") == 6.2
    assert_proved(exact.tail_probability([[0, 1e15], [0, 1], [0, 1]], 1e15 + 3), 0)
    assert_proved(exact.tail_probability([[1e15], [0, 1]], 1e15, side="lower"), 0.5)
    assert_proved(exact.tail_probability([[5 / 6], [-1 / 3], [-1 / 2]], 0, side="lower"), 0)
    known = exact.CdfBounds([[0.3, 0]], lower=0.5)
    assert_proved(exact.tail_probability([[0.1 + 0.2, 1], [0, 1]], 1, given=known), 0.5)


def test_three_rounded_values_reach_what_is_within_the_rounding_of_their_sum():
    values = [np.array([np.pi]), np.array([np.e]), np.array([0.0, -np.sqrt(2)])]
    total = np.pi + np.e
    assert reaching(values)(total + 2e-15).tolist() == [True, False]
    assert not exceeding(values)(total - 2e-15).any()
    assert not reaching(values)(total + 1e-14).any()
    assert not reaching(values[:2])(total + 2e-15).any()
