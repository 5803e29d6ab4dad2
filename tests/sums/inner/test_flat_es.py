"""The best ES of risks that offset each other, so that the total is all but constant."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.evidence.couplings import NestedRearrangement

RISKS = [stats.norm(1, 2), stats.laplace(0, 1), stats.logistic(0, 1), stats.norm(0, 1.5)]


def test_the_scenarios_have_the_marginals_and_a_total_near_the_mean():
    seen = []
    found = rb.best_es(RISKS, 0.99, atol=0.01, progress=lambda steps, *_: seen.append(steps))
    assert isinstance(found._evidence.coupling, NestedRearrangement)
    assert found.converged
    assert max(seen) <= 8192
    assert found.lower == pytest.approx(1)
    found = pickle.loads(pickle.dumps(found))
    assert rb.verify(found, RISKS)
    scenarios = found.sample(100_000)
    for risk, column in zip(RISKS, scenarios.T, strict=True):
        assert stats.kstest(column[:30_000], risk.cdf).pvalue > 1e-3
        assert np.mean(column > risk.isf(1e-3)) == pytest.approx(1e-3, rel=0.35)
    assert np.sort(scenarios.sum(axis=1))[-1000:].mean() < found.upper


def test_the_layers_keep_within_the_memory():
    rb.best_es(RISKS, 0.99, atol=1)
    tracemalloc.start()
    found = rb.best_es(RISKS, 0.99, rtol=1e-9, max_memory=2**24)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "max_memory" in found.reason
    assert peak < 2**24


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(k, marks=pytest.mark.sweep) for k in range(3, 40))]
)
def test_random_books_of_gains_and_losses_verify(seed):
    rng = np.random.default_rng(seed)
    kinds = [
        lambda scale: stats.t(rng.uniform(2.5, 8), scale=scale),
        lambda scale: stats.norm(rng.normal(), scale),
        lambda scale: stats.gumbel_l(0, scale),
        lambda scale: stats.uniform(0, 4 * scale),
        lambda scale: stats.poisson(3 * scale),
        lambda scale: rng.normal(0, scale, 300),
    ]
    risks = [kinds[k](rng.uniform(1, 2)) for k in [0, *rng.integers(6, size=rng.integers(3, 8))]]
    found = rb.best_es(risks, rng.choice([0.5, 0.9, 0.99]), atol=0.05, max_memory=2**26)
    assert rb.verify(found, risks)
