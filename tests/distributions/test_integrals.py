import numpy as np
import pytest
from scipy import integrate

import riskbounds as rb
from riskbounds.distributions.internal import QuantileIntegrals

A, B = np.array([[0, 0, 1e-9, 0.01, 0.3, 1e-300], [1e-40, 0.5, 0.2, 0.0101, 0.5, 1e-290]])


def enclosure(table, a, b):
    return [table.integrate(np.asarray(a, float), np.asarray(b, float), way) for way in (-1, 0, 1)]


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("k", [0.2, 0.98])
def test_a_power_tail(k, sign):
    low, value, high = enclosure(
        QuantileIntegrals(lambda t: sign * t**-k, None, sign * np.inf), A, B
    )
    exact = sign * (B ** (1 - k) - A ** (1 - k)) / (1 - k)
    assert value == pytest.approx(exact, rel=1e-10, abs=0)
    assert np.all((low <= exact + 1e-14 * abs(exact)) & (exact - 1e-14 * abs(exact) <= high))
    assert low[1:5] == pytest.approx(high[1:5], rel=1e-9, abs=0)


@pytest.mark.parametrize("k", [1, 1.5, 200])
def test_a_tail_without_a_mean(k):
    table = QuantileIntegrals(lambda t: t**-k, None, np.inf)
    assert table.integrate(np.array(0.0), np.array(0.1)) == np.inf
    exact = integrate.quad(lambda t: t**-k, 0.1, 0.4)[0]
    assert table.integrate(np.array(0.1), np.array(0.4)) == pytest.approx(exact)


def test_below_the_floor_a_bounded_quantile_lies_between_its_last_value_and_its_end():
    table = QuantileIntegrals(lambda t: 3 - t, None, 3.0, floor=2.0**-10)
    found = np.array(enclosure(table, 0, 2.0**-10)) * 2**10
    assert found == pytest.approx([3 - 2.0**-10, 3 - 2.0**-10, 3], rel=1e-12)


def test_a_tail_that_is_one_minus_the_cdf_ends_the_table():
    table = QuantileIntegrals(lambda t: (1 - (1 - t)) ** -0.5, lambda x: x**-2.0, np.inf)
    low, _, high = enclosure(table, 0, 0.25)
    assert 1 - 1e-6 < low <= 1 <= high < 1 + 1e-6


def test_a_quantile_that_reads_its_argument_coarsely():
    table = QuantileIntegrals(lambda t: -np.round(t, 9), None, 0.0, resolution=1e-9)
    low, _, high = enclosure(table, 0.1, 0.3)
    assert -0.04 - 1e-7 < low < -0.04 - 2e-10 < -0.04 + 2e-10 < high < -0.04 + 1e-7


def test_evenly_spaced_jumps_do_not_cancel_in_the_estimate_of_the_error():
    bracket = rb.worst_es([lambda p: p + np.floor(300 * p)], 0.9)
    assert 285.45 - 1e-5 < bracket.lower <= 285.45 <= bracket.upper < 285.45 + 1e-5
