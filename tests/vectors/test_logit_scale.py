import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.vectors._logit_scale import LogitScale


def scale_of(law):
    return LogitScale(rb.as_marginal(law))


def test_the_scale_of_a_logistic_law_is_its_own():
    scale, x = scale_of(stats.logistic()), np.array([-3.2, 0.1, 150])
    assert scale.logit(x) == pytest.approx(x)
    assert scale.value(x) == pytest.approx(x)
    spread = scale.spread(np.array([-2.0, 3]), np.array([4.0, 100]), 4)
    assert pytest.approx(np.array([[-2, 0, 2, 4], [3, 12, 21, 30]])) == spread.T


def test_knots_rise_and_are_finite():
    assert scale_of([1, 2, 5]).knots.tolist() == [1, 2, 5]
    assert scale_of([1, 2, 5]).value([-0.1, 0.1]).tolist() == [2, 2]
    knots = scale_of(stats.lomax(0.01)).knots
    assert knots[0] == 0 < 1e200 < knots[-1] < np.inf
