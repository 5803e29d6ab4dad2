import numpy as np
import pytest
from scipy import special, stats

from riskbounds.distributions import Discrete, as_marginal
from riskbounds.distributions._reference import reference_of

X = np.array([-0.7, 0.4, 1.6, 2.7, 30])


class ByMass(stats.rv_discrete):
    def _pmf(self, k):
        return stats.poisson.pmf(k, 2)


class ByCdf(stats.rv_discrete):
    def _cdf(self, k):
        return stats.poisson.cdf(k, 2)


class ByDensity(stats.rv_continuous):
    def _pdf(self, x):
        return np.exp(-np.logaddexp(0, x) - np.logaddexp(0, -x))


@pytest.mark.parametrize(
    ("risk", "same"),
    [
        (stats.poisson(2, loc=0.5), stats.poisson(2, loc=0.5)),
        (ByMass()(loc=0.5), stats.poisson(2, loc=0.5)),
        (ByCdf()(loc=-0.5), stats.poisson(2, loc=-0.5)),
        (stats.rv_discrete(values=([0, 1], [0.75, 0.25]))(loc=1), stats.bernoulli(0.25, loc=1)),
        ([2, 1, 1, 1], stats.bernoulli(0.25, loc=1)),
        (stats.Normal(mu=1, sigma=2), stats.norm(1, 2)),
        (special.logit, stats.logistic()),
        (Discrete([1, 2]), stats.bernoulli(0.5, loc=1)),
    ],
)
def test_the_tails_are_those_of_the_object(risk, same):
    reference = reference_of(risk, as_marginal(risk))
    assert reference.tail(X, True) == pytest.approx(same.sf(X), rel=1e-9, abs=1e-15)
    assert reference.tail(X, False) == pytest.approx(same.cdf(X), rel=1e-9, abs=1e-15)
    assert 0 < reference.relative <= 1e-6
    assert 0 <= reference.absolute < 2e-9


def test_a_density_is_integrated_afresh_where_quad_misses_the_mass():
    reference, x = reference_of(ByDensity()(), as_marginal(stats.logistic())), np.array([1, 200.0])
    for upper, points in ((True, x), (False, -x)):
        assert reference.tail(points, upper) == pytest.approx(special.expit(-x), rel=1e-7, abs=0)
    assert reference.relative == pytest.approx(1e-3)
