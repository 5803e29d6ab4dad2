import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import Comonotonic, Rearrangement
from riskbounds.sums._goal import Attained, Goal
from riskbounds.sums.inner import rearranged_var


def test_the_block_of_samples_is_rearranged_when_balancing_it_is_not_enough():
    risks = [stats.lomax(1.5)] * 300 + list(np.random.default_rng(1).lognormal(size=(30, 5000)))
    bracket = rb.worst_var(risks, 0.99)
    assert bracket.converged
    assert rb.verify(bracket, risks)
    assert isinstance(bracket._evidence.coupling.inner.blocks[1].coupling, Rearrangement)
    reached = bracket.sample(20_000).sum(axis=1) >= bracket.lower * (1 - 1e-6)
    assert reached.mean() == pytest.approx(0.01, abs=0.003)


@pytest.mark.parametrize("count", [3, 5])
def test_a_grid_finds_the_constant_sum_of_symmetric_unimodal_laws(count):
    # They mix (Rüschendorf and Uckelmann 2002), so at a level near 0 the worst VaR is the mean.
    portfolio, nothing = Marginals.of([stats.beta(2, 2)] * count), Attained(0.0, Comonotonic())
    found, reason = rearranged_var(portfolio, 1.0, count / 2, Goal(rtol=2e-3), nothing)
    assert isinstance(found.coupling, Rearrangement)
    assert not reason
    assert 0.998 < found.value / (count / 2) < 1


def test_a_grid_ends_on_the_jumps_of_small_samples():
    bracket = rb.best_var([[1, 2, 3, 4, 5, 6, 7]] * 3, 0.99)
    assert (bracket.lower, bracket.upper) == (12, 12)
