"""The best ES of laws with two long tails, whose coupling has finer cells in the tails."""

import pickle

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb

RISKS = [stats.laplace(), stats.lognorm(0.5), stats.gamma(2)]


@pytest.fixture(scope="module")
def bracket():
    found = rb.best_es(RISKS, 0.99)
    assert found._evidence.coupling.centre.layers
    return pickle.loads(pickle.dumps(found))


def test_the_scenarios_have_the_marginals_and_the_shortfall(bracket):
    assert bracket.converged
    assert rb.verify(bracket, RISKS)
    scenarios = bracket.sample(300_000)
    for risk, column in zip(RISKS, scenarios.T, strict=True):
        assert stats.kstest(column[:30_000], risk.cdf).pvalue > 1e-3
        assert np.mean(column > risk.isf(1e-3)) == pytest.approx(1e-3, rel=0.25)
    totals = np.sort(scenarios.sum(axis=1))[-3000:]
    error = 4 * np.sqrt(np.mean((totals - totals[0]) ** 2) / totals.size)
    assert bracket.lower - error < totals.mean() < bracket.upper + error


def test_layers_close_the_gap_on_a_coarse_grid():
    seen = []
    rb.best_es(RISKS, 0.99, progress=lambda steps, *_: seen.append(steps))
    assert max(seen) <= 4096


def test_a_grid_ends_on_the_jumps_of_small_samples():
    risks = [[1, 2, 3, 4, 5, 6, 7]] * 3
    bracket = rb.best_es(risks, 0.9, rtol=1e-9)
    assert (bracket.lower, bracket.upper) == pytest.approx((12, 12))
