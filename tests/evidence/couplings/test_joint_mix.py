import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import JointMix, OrdinalSum


@pytest.mark.parametrize(
    ("risks", "total"),
    [
        ([stats.beta(1, 2)] * 3, 1),
        (
            [stats.beta(1, 2, loc=1), stats.uniform(), stats.beta(1, 3), stats.uniform(0, 0.5)],
            7 / 3,
        ),
        ([stats.beta(2, 1), stats.beta(3, 1), stats.beta(1.5, 1), stats.beta(2, 1)], 161 / 60),
    ],
)
def test_the_sum_is_constant(keeps, whole, risks, total):
    assert abs(keeps(JointMix(), risks, total, 1) - total).max() < 1e-4
    assert JointMix().shortfall(whole(risks), 0.1, total).upper == pytest.approx(total)


def test_a_slice_that_is_too_wide_makes_the_sum_stray(keeps, whole):
    risks = [stats.uniform(), stats.uniform(0, 5), stats.uniform()]
    drawn = keeps(JointMix(), risks, 2, 1)
    assert (drawn.min(), drawn.max()) == pytest.approx((2, 5), abs=0.01)
    assert JointMix().shortfall(whole(risks), 0.5, 3.5).upper == pytest.approx(3.5 + 0.75 / 0.5)


def test_a_density_need_only_fall_on_its_slice(keeps):
    mean = 5 * (stats.norm.pdf(stats.norm.isf(0.5)) - stats.norm.pdf(stats.norm.isf(0.1))) / 0.4
    keeps(OrdinalSum(0.1, 0.5, JointMix()), [stats.norm()] * 5, mean, 0.5)


@pytest.mark.parametrize(
    "risks",
    [
        [stats.beta(2, 2)] * 3,
        [stats.beta(1, 2), stats.beta(2, 1)] * 2,
        [np.arange(2)] * 3,
        [stats.expon()] * 3,
    ],
)
def test_other_laws_are_refused(bracket, refuses, risks):
    forged = bracket("worst_var", risks, 0.5, (-math.inf, math.inf), coupling=JointMix())
    refuses(forged, risks, "needs bounded, monotone densities")


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_scale_does_not_matter(totals, scale):
    drawn = totals(JointMix(), [stats.beta(1, 2, scale=scale)] * 3, size=2000)
    assert abs(drawn / scale - 1).max() < 1e-4
