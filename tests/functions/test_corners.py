import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.functions import cdf_bounds, grid_bounds, var_bounds

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()


def test_many_risks_by_search_and_by_iteration():
    risks = [EXP, stats.lomax(2), stats.lognorm(1)]
    exact = [rb.standard_var(risks, 0.9, side=side) for side in ("lower", "upper")]
    assert var_bounds(lambda x, y, z: x + y + z, risks, 0.9) == pytest.approx(exact, rel=1e-5)
    assert cdf_bounds(np.add, risks, exact[1]).lower == pytest.approx(0.9, rel=1e-5)
    chained = grid_bounds("sum", [grid_bounds("sum", risks[:2]), risks[2]])
    assert chained.var(0.9) == grid_bounds("sum", risks).var(0.9) == pytest.approx(exact, rel=0.01)


def test_six_unequal_risks_reach_the_lagrange_point():
    scales = np.arange(1.0, 7)
    found = var_bounds("sum", [stats.expon(scale=scale) for scale in scales], 0.9)
    assert found.upper == pytest.approx(-scales @ np.log(0.1 * scales / scales.sum()), rel=1e-6)
    assert found.lower == pytest.approx(6 * np.log(10))


@pytest.mark.parametrize(
    "law",
    [
        stats.poisson(30),
        stats.zipf(2.5),
        stats.rv_histogram(([9, 0, 1], [0, 1, 100, 101]), density=False),
    ],
)
def test_a_level_on_a_jump_of_either_risk_is_found(law):
    x = np.arange(200)
    x = x[law.sf(x) < 0.15]
    best = np.min(x + EXP.isf(0.15 - law.sf(x)))
    for risks in ([law, EXP], [EXP, law]):
        assert var_bounds("sum", risks, 0.85).upper == pytest.approx(best, rel=1e-8)


def test_a_bound_that_needs_no_probability_is_exact():
    assert cdf_bounds("sum", [UNIFORM] * 2, 2.5) == (1, 1)
    assert cdf_bounds("sum", [UNIFORM] * 2, -0.5) == (0, 0)
