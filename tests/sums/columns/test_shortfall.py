import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import PricesByVaR
from riskbounds.evidence.couplings import Comonotonic, Slices
from riskbounds.sums._goal import Attained, Ends, Goal
from riskbounds.sums.columns import priced_es


def test_unbounded_counts_close_and_can_be_sampled():
    risks = [stats.poisson(7), stats.nbinom(3, 0.49), stats.binom(40, 0.15), stats.poisson(0.6)]
    bracket = rb.best_es(risks, 0.99, rtol=1e-4)
    assert bracket.converged
    assert isinstance(bracket._evidence.certificate, PricesByVaR)
    assert rb.verify(bracket, risks)
    drawn = bracket.sample(200_000)
    assert drawn.mean(axis=0) == pytest.approx([risk.mean() for risk in risks], rel=0.01)
    assert np.sort(drawn.sum(axis=1))[-2000:].mean() == pytest.approx(bracket.upper, rel=0.01)


@pytest.mark.parametrize("shift", [0, -1e6])
def test_runs_of_atoms_are_cut_until_the_known_value_is_enclosed(shift):
    """Two samples are best in opposite orders."""
    rng = np.random.default_rng(0)
    x, y = np.sort(rng.lognormal(size=(2, 300))) + shift
    value = np.sort(x + y[::-1])[-30:].mean()
    portfolio = Marginals.of([x, y])
    start = Ends(2 * shift, None, Attained(2 * shift + 50, Comonotonic()))
    ends = priced_es(portfolio, 0.1, start, Goal(rtol=0, atol=0.1))
    assert ends.inner.value - 0.1 <= ends.outer <= value <= ends.inner.value
    assert ends.certificate.shortfall(portfolio.marginals, 0.1).lower >= ends.outer
    attained = ends.inner.coupling.shortfall(
        Slices.whole(portfolio.marginals), 0.1, ends.inner.pivot
    )
    assert attained.upper <= ends.inner.value


def test_a_risk_without_a_mean_leaves_the_ends_as_they_are():
    portfolio = Marginals.of([stats.lomax(0.5), [1, 2], [3, 5]]).signed(-1)
    start = Ends(-50, None, Attained(0, Comonotonic()), "why")
    assert priced_es(portfolio, 0.5, start, Goal()) is start
