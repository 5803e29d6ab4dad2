import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas, vectors

EXP = stats.expon()


def test_pareto_by_inclusion_and_exclusion():
    law = vectors.MultivariatePareto(2)
    assert law.sf(1, [2, -5]) == pytest.approx([1 / 16, 1 / 4])
    assert law.cdf(1, [2, -5, np.inf]) == pytest.approx([1 - 1 / 4 - 1 / 9 + 1 / 16, 0, 3 / 4])


@pytest.mark.parametrize("k", [1, 2, 12])
def test_the_sum_of_pareto_components_is_beta_prime(k):
    x = np.array([-1, 0, 0.3, 7, 1e9])
    assert vectors.MultivariatePareto(0.7, k)._total(x) == pytest.approx(
        stats.betaprime(k, 0.7).sf(x), rel=1e-12
    )


@pytest.mark.parametrize(
    ("copula", "below", "above"),
    [(None, 1 / 8, 1 / 8), (copulas.Comonotonic(), 0.5, 0.5), (copulas.Clayton(1), 1 / 4, 1 / 4)],
)
def test_three_components_at_their_medians(copula, below, above):
    law = vectors.Joined([EXP] * 3, copula)
    assert (law.cdf(*[np.log(2)] * 3), law.sf(*[np.log(2)] * 3)) == pytest.approx((below, above))


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (vectors.Joined, ([EXP] * 3, copulas.Gaussian(0.5)), "only two"),
        (vectors.Joined, ([EXP] * 3, copulas.Countermonotonic()), "only two"),
        (vectors.Joined, ([EXP] * 13, copulas.Clayton(1)), "at most 12"),
        (vectors.Joined, ([EXP], 0.5), "must be a Copula"),
        (vectors.MultivariatePareto, (0,), "positive"),
        (vectors.MultivariatePareto, (1, 13), "at most 12"),
        (vectors.ProductLogNormal, (700,), "mu is"),
    ],
)
def test_refusals(make, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(*arguments)
