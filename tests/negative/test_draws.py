from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from riskbounds import negative


def test_a_path_of_a_million_terms_stays_within_z():
    draws = negative.EndSequence(stats.expon()).sample(5)
    assert np.all(abs(np.cumsum(draws.paths(10**6) - 1, axis=1)).max(axis=1) <= draws.bound + 1e-6)


@pytest.mark.parametrize("mean", [1.75, 4.25])
def test_terms_and_sums_against_fractions(mean):
    phases, counts = np.array([0.01, 0.4, 0.95]), [1, 5, 11]
    draws = negative.EndDraws(np.full(3, 1.0), np.full(3, 5.0), phases, mean)
    share = (Fraction(mean) - 1) / 4
    highs = np.array([[int(Fraction(phase) + k * share) for k in range(12)] for phase in phases])
    assert draws.paths(11).tolist() == (1 + 4 * np.diff(highs)).tolist()
    assert draws.total(counts).tolist() == (counts + 4 * highs[:, counts]).tolist()
    assert draws.deviation(counts) == pytest.approx(draws.total(counts) - np.multiply(counts, mean))
    assert draws.bound.tolist() == [4] * 3
