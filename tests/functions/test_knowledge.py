import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas
from riskbounds.exact import OrthantDependence, expectation
from riskbounds.functions import cdf_bounds, grid_bounds, var_bounds
from riskbounds.functions._knowledge import Knowledge
from riskbounds.functions._monotone import _NAMES

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
PAIR = [EXP, stats.lomax(2)]


@pytest.mark.parametrize("name", sorted(_NAMES))
@pytest.mark.parametrize("rho", [-0.6, 0.6])
def test_knowledge_of_the_copula_tightens_and_stays_true(plain, name, rho):
    copula = copulas.Gaussian(rho)
    normal = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 20_000)
    x, y = (risk.ppf(stats.norm.cdf(z)) for risk, z in zip(PAIR, normal.T, strict=True))
    levels = np.array([0.1, 0.5, 0.9])
    known = grid_bounds(name, PAIR, steps=100, copula_at_least=copula, copula_at_most=copula)
    free = grid_bounds(name, PAIR, steps=100)
    shares = [np.mean(plain[name](x, y) <= end[:, None], axis=1) for end in known.var(levels)]
    assert np.all((shares[0] <= levels + 0.015) & (levels - 0.015 <= shares[1]))
    assert np.all((free.lower <= known.lower) & (known.upper <= free.upper))
    assert np.any(known.upper < free.upper) or np.any(known.lower > free.lower)


@pytest.mark.parametrize("threshold", [2, 6, 12, 20])
def test_quadrant_dependence_agrees_with_a_linear_programme(threshold):
    risks = [[1, 2, 2, 3, 5, 8], [0.5, 1, 3, 4, 4]]
    extremes = [
        expectation(lambda x, y: x * y <= threshold, risks, side=side, given=OrthantDependence())
        for side in ("lower", "upper")
    ]
    found = cdf_bounds("product", risks, threshold, copula_at_least=FREE)
    assert found == pytest.approx([end.value for end in extremes])


def test_orthant_dependence_tightens_one_side_each():
    risks, exact = [UNIFORM] * 3, (3 - 3 * 0.4 ** (1 / 3), 3 * 0.6 ** (1 / 3))
    both = {"copula_at_least": FREE, "survival_at_least": FREE}
    assert var_bounds("sum", risks, 0.6, **both) == pytest.approx(exact)
    lower, upper = grid_bounds("sum", risks, **both).var(0.6)
    assert exact[0] - 0.01 < lower <= exact[0] < exact[1] <= upper < exact[1] + 0.01
    assert grid_bounds("sum", risks, copula_at_least=FREE).var(0.6).lower < 0.6001


@pytest.mark.parametrize("signs", [(1, 1), (-1, -1), (1, -1), (-1, 1)])
@pytest.mark.parametrize("name", ["copula_at_least", "survival_at_least"])
def test_the_union_is_that_of_the_copula_itself(signs, name):
    copula, tails = copulas.Clayton(2), np.array([0.2, 0.35])
    draws = copula.sample(40_000)
    if name == "survival_at_least" and len(set(signs)) == 1:
        draws = 1 - draws
    beyond = np.where(np.array(signs) > 0, draws > 1 - tails, draws < tails)
    union = Knowledge(2, **{name: copula, "copula_at_most": copula}).union(signs)
    assert union(*tails) == pytest.approx(beyond.any(axis=1).mean(), abs=0.007)


def test_knowledge_that_is_of_no_use_is_refused():
    with pytest.raises(ValueError, match="needs copula_at_least or"):
        var_bounds("sum", PAIR, 0.5, copula_at_most=FREE)
    with pytest.raises(ValueError, match="and two risks"):
        var_bounds(lambda x, y, z: x + y - z, [EXP] * 3, 0.5, copula_at_most=FREE)
    with pytest.raises(TypeError, match="copula_at_least must be a copula"):
        var_bounds("sum", PAIR, 0.5, copula_at_least=0.5)
