import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.sums.outer import _windows
from riskbounds.sums.outer._crowd import is_crowd


def test_uniform_risks_are_a_crowd_once_their_mean_deviations_exceed_one_range():
    # The upper half of a uniform risk lies a quarter of the range above the mean.
    assert not is_crowd(Marginals.of([stats.uniform()] * 7), 0.1)
    assert is_crowd(Marginals.of([stats.uniform()] * 9), 0.1)
    assert not is_crowd(Marginals.of([stats.uniform()] * 90 + [stats.expon()]), 0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_full_search_finds_nothing_better_for_the_smallest_crowd(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    risks = [rng.gamma(rng.uniform(0.3, 3), size=rng.integers(5, 40)) for _ in range(200)]
    portfolios = (Marginals.of(risks[:count]) for count in range(3, 200))
    crowd = next(one for one in portfolios if is_crowd(one, 0.3))
    quick = _windows.ceiling(crowd, _windows.best_windows(crowd, 0.3))
    monkeypatch.setattr(_windows, "is_crowd", lambda *_: False)
    assert quick == pytest.approx(_windows.ceiling(crowd, _windows.best_windows(crowd, 0.3)))


def test_many_samples_come_close_to_the_sum_of_their_tail_means():
    losses = np.round(np.random.default_rng(0).lognormal(size=(150, 400)), 2)
    bracket = rb.worst_var(list(losses), 0.9)
    assert bracket.converged
    assert rb.verify(bracket, list(losses))
    assert bracket.upper == pytest.approx(np.sort(losses)[:, -40:].sum() / 40, abs=0.01)
