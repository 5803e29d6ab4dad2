from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskbounds import copulas
from riskbounds.functions import cdf_bounds, grid_bounds, var_bounds
from riskbounds.functions._monotone import _NAMES

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()


def test_the_ratio_of_exponentials_has_its_closed_form():
    risks = [stats.expon(scale=20), EXP]
    assert cdf_bounds("ratio", risks, 40) == pytest.approx((0.25, 1))
    assert cdf_bounds("ratio", risks, 10) == pytest.approx((0, 0.75))


@settings(max_examples=25)
@given(
    st.sampled_from(sorted(_NAMES)),
    st.lists(st.integers(0, 5), min_size=4, max_size=4),
    st.lists(st.integers(1, 5), min_size=4, max_size=4),
    st.sampled_from([1, -1]),
    st.sampled_from([0.25, 0.5, 0.6, 0.75]),
)
def test_atoms_agree_with_brute_force(plain, name, x, y, sign, level):
    x, y = np.array(x, float), sign * np.array(y, float)
    results = np.array([plain[name](x, np.array(order)) for order in permutations(y)])
    quantiles = np.quantile(results, level, axis=1, method="inverted_cdf")
    assert var_bounds(name, [x, y], level) == (quantiles.min(), quantiles.max())
    box = grid_bounds(name, [x, y], steps=4)
    assert box.var(level) == (quantiles.min(), quantiles.max())
    shares = np.mean(results <= results[0, 0], axis=1)
    assert cdf_bounds(name, [x, y], results[0, 0]) == pytest.approx((shares.min(), shares.max()))
    assert box.cdf(results[0, 0]) == pytest.approx((shares.min(), shares.max()))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flat_part_at_the_threshold_counts_in_full(sign):
    def retained(x, y):
        return sign * (np.minimum(x + y, 0.5) + np.maximum(x + y - 1.25, 0))

    # The event is that the total is at most 1.25, or for the falling function at least 0.5.
    closed = (0.25, 1) if sign > 0 else (0.5, 1)
    assert cdf_bounds(retained, [UNIFORM] * 2, sign * 0.5) == pytest.approx(closed)


def test_a_tail_that_is_not_known_has_no_finite_bound():
    risks = [lambda u: np.expm1(-np.log1p(-u) / 2), 0]
    lower, upper = var_bounds("sum", risks, 1 - 1e-16)
    assert lower <= 1e8 - 1
    assert upper == np.inf


def test_too_many_risks_are_refused():
    with pytest.raises(ValueError, match="up to 30 risks"):
        var_bounds("sum", [EXP] * 31, 0.5)


@pytest.mark.parametrize(
    ("name", "risks", "known"),
    [
        ("product", [stats.norm(), EXP], {}),
        ("sum", [EXP, stats.poisson(3)], {"copula_at_least": FREE}),
        ("difference", [[0.1, 0.4, 0.7], [0.2, 0.3]], {}),
        ("sum", [EXP, UNIFORM, [0, 2]], {}),
    ],
)
def test_an_array_gives_what_its_entries_give(name, risks, known):
    for bounds, points in ((var_bounds, [0.9, 0.05, 0.5]), (cdf_bounds, [4, -0.1, 0.2])):
        found = bounds(name, risks, np.c_[points], **known)
        assert found.lower.shape == (3, 1)
        assert np.hstack(found).tolist() == [list(bounds(name, risks, x, **known)) for x in points]
        assert bounds(name, risks, [], **known).upper.shape == (0,)


def test_a_long_curve_has_its_closed_form():
    s = np.random.default_rng(0).uniform(0, 12, 200)
    lower, upper = cdf_bounds("sum", [EXP] * 2, s)
    assert lower == pytest.approx(np.maximum(1 - 2 * np.exp(-s / 2), 0), abs=1e-11)
    assert upper == pytest.approx(1 - np.exp(-s), abs=1e-11)
    assert np.all((lower <= np.maximum(1 - 2 * np.exp(-s / 2), 0)) & (upper >= -np.expm1(-s)))


def test_a_function_may_overwrite_its_arguments():
    def total(x, y):
        x += y
        return x

    assert var_bounds(total, [EXP] * 2, 0.9) == var_bounds("sum", [EXP] * 2, 0.9)
    assert cdf_bounds(total, [EXP] * 2, 3) == cdf_bounds("sum", [EXP] * 2, 3)


def test_a_bad_entry_is_named():
    with pytest.raises(ValueError, match=r"level\[1\] must lie strictly between"):
        var_bounds("sum", [EXP] * 2, [0.5, 99])
    with pytest.raises(ValueError, match=r"threshold\[0\] must be a finite"):
        cdf_bounds("sum", [EXP] * 2, [np.nan])
