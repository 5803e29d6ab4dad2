import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions.from_scipy import by_quadrature, cost_of, family_of, functions_of

SKEWED = stats.make_distribution(stats.skewnorm)(a=2)
SLOW = stats.make_distribution(stats.ksone)(n=5)


class Wrapper(stats.rv_continuous):
    dist = _dist = stats.norm

    def _pdf(self, x):
        return self.dist.pdf(x)


@pytest.mark.parametrize(
    ("risk", "rough"),
    [
        (stats.norm(), False),
        (stats.Normal(), False),
        (stats.skewnorm(2), True),
        (stats.exp(SKEWED), True),
        (Wrapper(), True),
        (stats.truncate(stats.Normal(), lb=0), True),
        (stats.Mixture([stats.Normal(), SKEWED]), True),
        (stats.truncate(SLOW, lb=0.1), False),
    ],
)
def test_whose_tails_are_a_quadrature(risk, rough):
    assert by_quadrature(risk) == rough


def test_what_a_law_can_be_trusted_with():
    assert (family_of(stats.norm), family_of(Wrapper(name="norm"))) == ("norm", None)
    assert cost_of(stats.Mixture([stats.Normal(), 2 * SLOW])) == (0, 100)
    assert functions_of(stats.kstwo, 5).pdf is None
    assert functions_of(stats.vonmises, 1).support == (-np.pi, np.pi)
    assert functions_of(stats.exp(stats.Normal())).own_ppf
    assert not functions_of(stats.truncate(stats.Normal(), lb=0)).own_ppf
    assert not functions_of(Wrapper()).own_ppf
