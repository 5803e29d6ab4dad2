import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.vectors._line_integral import line_mean, tail_mean
from riskbounds.vectors._logit_scale import LogitScale

EXP = stats.expon()


def scale_of(law):
    return LogitScale(rb.as_marginal(law))


@pytest.mark.parametrize("width", [1e-3, 5, 1e12])
def test_a_heavy_tail_over_any_length(width):
    truth = 2 / (np.sqrt(3 + width) + np.sqrt(3))
    line = scale_of(stats.lomax(0.5)), np.array([[2.0]]), np.array([[width]])
    assert truth * (1 - 1e-15) <= tail_mean(*line, True)[0] < truth * (1 + 1e-9)
    assert tail_mean(*line, False) == pytest.approx(truth, rel=0.3 if width > 5 else 1e-9)


def test_a_kink_on_a_falling_line_errs_upwards():
    found = line_mean(
        lambda x: abs(x - 1), [scale_of(EXP)], [np.array([3.0])], [np.array([-3.0])], True
    )
    assert 5 / 6 <= found[0] < 5 / 6 + 1e-9
