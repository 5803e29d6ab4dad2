import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import negative


@pytest.mark.parametrize("size", [300, 6000])
def test_pairs_lie_on_the_closed_curve(size):
    # For Pareto(2) the two ends of a balanced cut satisfy 1 / W1 + 1 / W2 = 1.
    draws = negative.EndSequence(stats.pareto(2)).sample(size)
    assert 1 / draws.low + 1 / draws.high == pytest.approx(1, rel=1e-8)


def test_a_law_of_unlisted_atoms_rests_at_its_mean():
    law = rb.as_marginal(stats.binom(2, 0.5)).negated()
    end = negative.EndSequence(law)
    assert np.mean(end.sample(2000).bound == 0) == pytest.approx(0.5, abs=0.04)
    assert end.variance([1, 2]) == pytest.approx([0.5, 0])
    assert end.residual.cdf([0, 1, 2]) == pytest.approx([0.5, 0.5, 1])
