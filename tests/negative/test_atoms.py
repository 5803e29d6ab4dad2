import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds import negative

samples = st.lists(st.integers(-5, 12), min_size=1, max_size=5)


@given(samples)
def test_z_bounds_every_stretch_and_the_support_bounds_the_variance(values):
    end = negative.EndSequence(values)
    draws = end.sample(20)
    drift = np.pad(np.cumsum(draws.paths(60) - np.mean(values), axis=1), [(0, 0), (1, 0)])
    assert np.all(np.ptp(drift, axis=1) <= draws.bound + 1e-9)
    assert end.variance(np.arange(1, 61)).max() <= np.ptp(values) ** 2 / 4 + 1e-9


def test_decimals_add_up():
    worst = negative.end_worst_var([0, 0.1], 3, 0.9)
    assert (worst.lower, worst.upper) == (0.3, 0.3)
    assert negative.EndSequence([0.1, 0.3]).residual.support == (0.2, 0.2)


def test_pairs_of_atoms_by_hand():
    # Weights 0.4 and 0.2 below the mean meet 0.3 and 0.3 above it, from the inside out.
    end = negative.EndSequence(rb.Discrete([-2, -1, 1, 3], [0.2, 0.2, 0.3, 0.1] / np.float64(0.8)))
    assert end.residual.values.tolist() == [2, 3, 5]
    assert end.residual.probabilities == pytest.approx(np.array([0.4, 0.15, 0.25]) / 0.8)
    assert end.variance_bound == pytest.approx((0.4 * 4 + 0.15 * 9 + 0.25 * 25) / 0.8 / 4)


def test_rare_atoms_keep_their_digits():
    law = rb.Discrete([-1e9, 1e-3, 1, 1e12], [1e-20, 0.5, 0.5, 1e-22])
    variance = law.probabilities @ (law.values - law.mean) ** 2
    assert negative.EndSequence(law).variance(1) == pytest.approx(variance, rel=1e-9)
    assert negative.EndSequence(stats.poisson(3)).residual.support == (0, np.inf)
