from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskbounds.numerics.decimals import (
    Lattice,
    add,
    common_unit,
    least_to_reach,
    nearest_decimal,
    onto_unit,
    tidy_probabilities,
)

CENTS = st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=5)
ODD = np.array([np.pi, 1e308, -np.inf, np.nan, 1e-320, 0])


@given(CENTS)
def test_cents_add_up_as_whole_numbers_do(cents):
    assert add([k * 0.01 for k in cents]) == sum(cents) / 100
    assert nearest_decimal(np.array(cents) * 0.01).tolist() == [k / 100 for k in cents]


def test_any_other_float_stands_for_itself():
    np.testing.assert_array_equal(add([ODD, ODD]), [2 * np.pi, np.inf, -np.inf, np.nan, 2e-320, 0])
    for same in (nearest_decimal(ODD), onto_unit(ODD, 100, ODD), Lattice(0, 1, 1).floor(ODD[1:4])):
        assert np.isin(same[~np.isnan(same)], ODD).all()
    assert Lattice.of(np.array([0.1, np.pi])) is None
    assert add([0.1 + 1e-15, 0.2]) != 0.3


@given(CENTS, CENTS, st.integers(-(10**12), 10**12))
def test_a_lattice_holds_the_sums_and_rounds_to_its_neighbours(first, second, point):
    one, two = Lattice.of(np.array(first) / 100), Lattice.of(np.array(second) / 8)
    both = Lattice.of_sum([one, two])
    total = float(Fraction(first[-1], 100) + Fraction(second[0], 8))
    assert both.floor(total) == both.ceil(total) == -both.negated().floor(-total) == total
    low, high = both.floor(point / 997), both.ceil(point / 997)
    assert low <= point / 997 <= high
    assert high == low or high - low == pytest.approx(both.spacing, abs=1e-6)


def test_the_lattice_is_the_coarsest():
    assert Lattice.of(np.array([0.3, 0.7, 1.5])) == Lattice(3, 4, 10)
    assert Lattice.of(np.append(np.arange(99.0), 0.001)) == Lattice(0, 1, 1000)
    assert Lattice.of(np.array([0.5, 2])).binary
    assert Lattice.of_sum([Lattice(0, 1, 1), None]) is None


def test_a_threshold_is_a_decimal_unless_the_atoms_are_binary():
    assert least_to_reach(0.1 + 0.2, None) == least_to_reach(0.1 + 0.2, Lattice(0, 1, 10)) == 0.3
    assert least_to_reach(np.nextafter(1, 2), Lattice(0, 1, 1)) == 2


def test_weighted_sums_have_a_unit_if_the_weights_are_fractions():
    tenths = Lattice(0, 1, 10)
    assert common_unit([tenths, None, Lattice(0, 1, 4)], [1 / 3, 0, 2]) == 60
    assert common_unit([tenths], [np.pi]) is common_unit([None], [1]) is None
    assert onto_unit([1000.3 - 1000, 0.31], 10, 2000).tolist() == [0.3, 0.31]
    assert onto_unit(1000.3 - 1000, 10, 1) != 0.3 != onto_unit(0.31, 10, 1e15)


def test_a_probability_near_a_decimal_level_is_that_level():
    tails = np.array([1 - 0.9, 0.1 + 1e-13, 1e-17, 1 - 1e-16])
    assert tidy_probabilities(tails, 1e-15).tolist() == [0.1, *tails[1:]]
