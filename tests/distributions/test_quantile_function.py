import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal

T = np.array([1e-12, 1e-6, 0.01, 0.3, 0.8])


@pytest.mark.parametrize(
    ("function", "same"),
    [
        (lambda p: (1 - p) ** -0.5 - 1, stats.lomax(2)),
        (lambda p: -math.log1p(-p) if p < 1 else math.inf, stats.expon()),
        (lambda p: np.tan(np.pi * (p - 0.5)), stats.cauchy()),
        (lambda p: 5 + 2 * p, stats.uniform(5, 2)),
    ],
)
def test_a_smooth_function_is_tabulated_with_a_true_and_tight_enclosure(function, same):
    law = as_marginal(function)
    assert (law.support, law._stack_key) == (same.support(), "tables")
    low, high = (law._enclose(T, "isf", way) for way in (-1, 1))
    assert np.all((low <= same.isf(T) + law._noise) & (same.isf(T) - law._noise <= high))
    assert low[1:] == pytest.approx(high[1:], rel=3e-8)
    assert law.cdf(same.ppf(T[1:])) == pytest.approx(T[1:], rel=1e-8)


def test_steps_become_a_table_of_atoms():
    law = as_marginal(lambda p: np.floor(10 * p) ** 2)
    assert law.values.tolist() == [k * k for k in range(10)]
    assert law.cdf(law.values) == pytest.approx(np.arange(1, 11) / 10, rel=1e-15)


@pytest.mark.parametrize("beyond", [np.greater, np.greater_equal])
def test_on_a_jump_the_functions_own_value_does_not_matter(beyond):
    law = as_marginal(lambda p: p + 5 * beyond(p, 0.3) + 2 * beyond(p, 0.9))
    assert (law.continuous, law.support, law._reach) == (True, (0, 8), (0, 0))
    assert law._gaps == pytest.approx([2.8, 6.9])
    for left, right in [
        (law.ppf([0.3, 0.9]), law.ppf_right([0.3, 0.9])),
        (law.isf([0.7, 0.1]), law.isf_right([0.7, 0.1])),
    ]:
        assert [*left, *right] == pytest.approx([0.3, 5.9, 5.3, 7.9])
    assert law.cdf([-1, 2, 7, 9]).tolist() == [0, 0.3, 0.9, 1]
    assert law.sf([2, 5.5, 7]).tolist() == [0.7, pytest.approx(0.5), 0.1]
    assert law.mean == pytest.approx(4.2, rel=1e-11)


def test_a_flat_part_is_an_atom_and_the_far_tail_is_enclosed():
    law = as_marginal(lambda p: np.maximum((1 - p) ** -0.5 - 2, 0))
    assert (law.continuous, law.support) == (False, (0, np.inf))
    assert (law.cdf_left(0), law.cdf(0), law.sf_left(8)) == pytest.approx((0, 0.75, 0.01))
    assert 1e-15 < law._reach[True] < 1e-13
    t = np.array([1e-20, 1e-13, 1e-3])
    low, high = (law._enclose(t, "isf", way) for way in (-1, 1))
    assert np.all((low < t**-0.5 - 2) & (t**-0.5 - 2 < high))
    assert low[1:] == pytest.approx(high[1:], rel=0.01)
    low, high = (law._enclose_integral(0, 1, True, way) for way in (-1, 1))
    assert 0.5 - 1e-6 < low <= 0.5 <= high < 0.5 + 1e-6


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: np.where(p < 0.4, p, p - 0.01), "must be monotone"),
        (lambda p: np.floor(10 * p) - 3 * (abs(p - 0.30001) < 2e-5), "must be monotone"),
        (lambda p: np.log(p - 0.3), "is -inf|is nan"),
        (lambda p, q: p, "must map 0.5 to a number"),
    ],
)
def test_what_is_no_quantile_function_is_refused(function, message):
    with pytest.raises(ValueError, match=message):
        as_marginal(function)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_the_losses_does_not_matter(unit):
    smooth = as_marginal(lambda p: unit * (p - 3))
    assert smooth._stack_key == "tables"
    assert smooth.isf(0.1) == pytest.approx(-2.1 * unit, rel=1e-9, abs=0)
    gapped = as_marginal(lambda p: unit * (p - 7 + 0.01 * (p > 0.4)))
    assert gapped._gaps == pytest.approx([unit * (0.005 - 6.6)], rel=1e-12, abs=0)
    assert gapped._reach == (0, 0)
    assert 1e-12 < gapped._noise / unit < 1e-11
    noisy = as_marginal(lambda p: unit * (1 + np.floor(4 * p) + 1e-14 * np.sin(99 * p)))
    assert noisy.mean / unit == pytest.approx(2.5)


def test_a_table_allows_for_the_distance_between_levels():
    law = as_marginal(lambda p: -np.log1p(-p))
    low, high = (law._enclose(1e-12, "isf", way) for way in (-1, 1))
    assert 2e-4 < high - low < 2e-3
