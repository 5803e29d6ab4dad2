import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import negative

GAPPED = stats.rv_histogram(([9, 0, 1], [0, 1, 10, 11]), density=False)


def test_z_of_a_uniform_law_is_uniform():
    z, at = negative.EndSequence(stats.uniform(3, 2)).residual, np.array([0, 0.2, 0.7, 1])
    assert z.support == (0, 2)
    for quantile in (z.ppf(at), z.ppf_right(at), z.isf(1 - at), z.isf_right(1 - at)):
        assert quantile == pytest.approx(2 * at)
    x = np.array([-1, *2 * at, 3])
    for cdf in (z.cdf(x), z.cdf_left(x), 1 - z.sf(x), 1 - z.sf_left(x)):
        assert cdf == pytest.approx([0, *at, 1])
    assert z.sample(500).mean() == pytest.approx(1, abs=0.1)
    assert np.isnan([z.isf(1.5), z.isf(-0.5), z.sf(np.nan)]).all()


def test_a_gap_at_the_mean_keeps_z_from_zero():
    assert negative.EndSequence(GAPPED).residual.support == pytest.approx((9, 11))


def test_quantiles_on_a_jump_take_their_own_side():
    z = negative.EndSequence(rb.as_marginal([-3, -1, 1, 3]).negated()).residual
    assert (z.isf(0.5), z.isf_right(0.5)) == (2, 6)
    assert [z.sf(2), z.sf_left(2), z.sf(6), z.sf_left(6)] == pytest.approx([0.5, 1, 0, 0.5])
