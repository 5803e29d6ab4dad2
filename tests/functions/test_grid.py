import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskbounds import copulas
from riskbounds.functions import PBox, cdf_bounds, grid_bounds, var_bounds
from riskbounds.functions._monotone import _NAMES

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
PAIR = [EXP, stats.lomax(2)]


@pytest.mark.parametrize(("name", "worst"), [("sum", 16.34806), ("product", 63.15431)])
def test_no_tail_is_cut_off(name, worst):
    assert var_bounds(name, PAIR, 0.99).upper == pytest.approx(worst, abs=1e-5)
    for steps in (1, 7, 100, 200, 5000):
        assert grid_bounds(name, PAIR, steps=steps).var(0.99).upper >= worst - 1e-5
    assert grid_bounds(name, PAIR, steps=5000).var(0.99).upper < 1.001 * worst
    assert grid_bounds(name, PAIR).support == (0, np.inf)


@settings(max_examples=25)
@given(st.sampled_from(sorted(_NAMES)), st.integers(0, 10**6), st.integers(1, 60))
def test_a_random_coupling_lies_within_the_bounds(plain, name, seed, steps):
    rng = np.random.default_rng(seed)
    x = rng.normal(rng.choice([-5, 0, 5]), size=30)
    y = rng.lognormal(size=30) - (0 if name == "ratio" else rng.choice([0, 1]))
    result = np.sort(plain[name](np.sort(x), np.roll(np.sort(y)[:: rng.choice([1, -1])], seed)))
    lower, upper = grid_bounds(name, [x, y], steps=steps).var(np.arange(0.5, 30) / 30)
    # As the manual says, a result within 1e-15 of a decimal of 12 digits counts as that decimal.
    near = 1e-15 * abs(result)
    assert np.all((lower <= result + near) & (result - near <= upper))
    exact = var_bounds(name, [x, y], 20.5 / 30)
    assert lower[20] <= exact.lower <= result[20] <= exact.upper <= upper[20]


def test_a_finite_end_of_the_grid_bounds_only_the_capped_risks():
    q = EXP.ppf([0, 0.25, 0.5, 0.75, 0.8])
    capped = grid_bounds("product", [PBox(q[:-1], q[1:])] * 2, steps=4)
    assert capped.upper == pytest.approx(q[1:] * q[4])
    true = 1 - 2 * 0.2
    assert grid_bounds("product", [EXP] * 2, steps=4).cdf(q[4] ** 2).lower <= true
    assert cdf_bounds("product", [EXP] * 2, q[4] ** 2).lower == pytest.approx(true)
    assert capped.cdf(q[4] ** 2).lower == 1


def test_the_grid_is_that_of_williamson_and_downs():
    x, y = np.array([1.0, 2, 4, 9]), np.array([0.0, 5, 6, 8])
    box = grid_bounds("sum", [x, y], steps=4)
    assert box.upper.tolist() == [min(x[k:] + y[k:][::-1]) for k in range(4)]
    assert box.lower.tolist() == [max(x[: k + 1] + y[: k + 1][::-1]) for k in range(4)]


def test_a_cell_that_fits_but_for_rounding_is_used():
    x = np.arange(1.0, 11)
    box = grid_bounds("max", [x, x], steps=10, copula_at_least=copulas.Comonotonic())
    assert box.upper.tolist() == x.tolist()


def test_limits_of_the_grid():
    with pytest.raises(ValueError, match="at most 200,000"):
        grid_bounds("sum", PAIR, steps=200_001)
    with pytest.raises(ValueError, match="must rise in every risk"):
        grid_bounds(lambda x, y: -x - y, [EXP] * 3, copula_at_least=FREE)
    with pytest.raises(ValueError, match="not monotone in the result so far"):
        grid_bounds(lambda x, y: (x - 1.5) ** 2 + y, [UNIFORM] * 3)


@settings(max_examples=15)
@given(
    st.sampled_from([FREE, copulas.Clayton(2), copulas.Frank(-4), copulas.Comonotonic()]),
    st.sampled_from(["sum", "product", "max"]),
    st.integers(1, 300),
)
def test_under_a_copula_no_better_pair_is_passed_over(plain, copula, name, steps):
    x, y = np.sort(np.random.default_rng(steps).lognormal(size=(2, steps)))
    u = np.arange(1, steps + 1) / steps
    values, levels = plain[name](x[:, None], y), copula.cdf(u[:, None], u)
    best = [values[levels >= level - 1e-13].min() for level in u]
    box = grid_bounds(name, [x, y], steps=steps, copula_at_least=copula)
    assert box.upper == pytest.approx(best, rel=1e-14)
