import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal
from riskbounds.distributions.copulas import Comonotonic, Countermonotonic, Gaussian
from riskbounds.distributions.internal import cell_means, covariance, graded_edges, variance


def encloses(bounds, value, width):
    return bounds.lower <= value <= bounds.upper <= bounds.lower + width * abs(value)


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(1e4, 2),
        stats.norm(0, 1e-100),
        stats.norm(0, 1e100),
        stats.lognorm(2),
        stats.pareto(2.5),
        stats.t(3),
        stats.beta(0.5, 2),
        stats.poisson(3),
        stats.geom(0.01),
    ],
)
def test_variances_against_scipy(law):
    assert encloses(variance(as_marginal(law)), law.var(), 1e-6)


@pytest.mark.parametrize("law", [stats.pareto(2), stats.t(1.5), stats.cauchy()])
def test_an_infinite_variance_gets_no_ceiling(law):
    assert variance(as_marginal(law)).upper == math.inf


def test_only_a_constant_has_no_variance():
    assert variance(as_marginal([3.0])).upper == 0
    assert variance(as_marginal([0, 1e-200])).upper > 0
    assert variance(as_marginal(stats.norm(0, 1e-200))).upper > 0


@pytest.mark.parametrize(
    ("copula", "rho"),
    [(Gaussian(0.5), 0.5), (Gaussian(-0.9), -0.9), (Comonotonic(), 1), (Countermonotonic(), -1)],
)
def test_covariances_against_closed_forms(copula, rho):
    first, second, coin = map(as_marginal, [stats.lognorm(0.5), stats.lognorm(1.2), [0, 1]])
    exact = math.exp((0.25 + 1.44) / 2) * math.expm1(0.6 * rho)
    assert encloses(covariance(first, second, copula), exact, 1e-5)
    assert encloses(covariance(coin, coin, copula), math.asin(rho) / (2 * math.pi), 1e-9)
    normal = as_marginal(stats.norm())
    assert encloses(covariance(coin, normal, copula), rho / math.sqrt(2 * math.pi), 0.1)


def test_cells_of_atoms():
    law = as_marginal([1, 2, 2, 7])
    assert graded_edges(law, 10).tolist() == [0, 0.25, 0.75, 1]
    assert cell_means(law, np.array([0, 0.5, 1])) == pytest.approx([1.5, -1.5])
