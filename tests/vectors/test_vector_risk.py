import numpy as np
import pytest
from scipy import stats

from riskbounds import vectors
from riskbounds.vectors._empirical import Empirical

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
EXP = stats.expon()


@pytest.mark.parametrize("k", [1, 2, 3])
def test_boxes_and_complements_against_counting(k):
    rows = np.random.default_rng(k).random((60, k))
    law = Empirical(rows)
    assert law._box([0.2] * k, [0.9] * k) == pytest.approx(
        np.all((rows > 0.2) & (rows <= 0.9), axis=1).mean()
    )
    assert law._outside(*[0.7] * k) == pytest.approx(np.any(rows > 0.7, axis=1).mean())


def test_a_small_complement_is_not_lost():
    assert vectors.Joined([EXP] * 3)._outside(50, 50, 50) == pytest.approx(
        3 * np.exp(-50), rel=1e-9, abs=0
    )


@pytest.mark.parametrize(("x", "message"), [([1], "2 arguments"), ([1, np.nan], "NaN")])
def test_refusals(x, message):
    with pytest.raises(ValueError, match=message):
        SQUARE.cdf(*x)
