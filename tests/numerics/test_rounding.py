import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskbounds.numerics import rounding


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=300))
def test_the_allowances_cover_a_sum(terms):
    size, truth = math.fsum(map(abs, terms)), sum(map(Fraction, terms))
    assert abs(Fraction(sum(terms)) - truth) <= rounding.sum_error(len(terms)) * size
    assert abs(Fraction(np.sum(terms)) - truth) <= rounding.LONG_SUM * size


def test_the_allowances_are_in_the_order_that_their_reasons_need():
    assert 9 * rounding.EPS / 2 <= rounding.NEAR < 36 * rounding.EPS / 2 <= rounding.ROUNDING
    assert rounding.ROUNDING < rounding.SNAP < rounding.PAST_JUMP / 2 < 1e-12
    assert rounding.TINY < rounding.SMALLEST * rounding.EPS
    assert np.nextafter(1, 0) == rounding.ALMOST_ONE
    assert rounding.sum_error(1000) < 1e-12


def test_outward():
    values = np.array([-2, 0, 2, np.inf, -np.inf])
    assert rounding.outward(values, 1, 0.25).tolist() == [-1.5, 0, 2.5, np.inf, -np.inf]
    assert rounding.outward(values, -1, 0.25).tolist() == [-2.5, 0, 1.5, np.inf, -np.inf]


def test_what_is_undefined_is_nan_without_a_warning():
    found = [rounding.quotient(0, 0), rounding.difference(np.inf, np.inf)]
    found += [rounding.sum_of(np.inf, -np.inf), rounding.quotient(1, 0), rounding.sum_of(1, 2)]
    assert rounding.or_else(found, 7).tolist() == [7, 7, 7, np.inf, 3]


@pytest.mark.parametrize(
    ("counts", "values", "expected"),
    [
        ([1, 1, 1], [1e30, 1, 2], [3, 1e30, 1e30]),
        ([2, 1, 3], [1, 10, 100], [311, 302, 212]),
        ([1, 2], [-np.inf, 1], [2, -np.inf]),
    ],
)
def test_the_sum_of_the_others(counts, values, expected):
    assert rounding.sum_of_others(counts, np.array(values, float)).tolist() == expected
