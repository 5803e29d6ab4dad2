import numpy as np
import pytest
from scipy import stats

from riskbounds import vectors

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
EXP = stats.expon()


@pytest.mark.parametrize(
    ("risks", "threshold", "message"),
    [
        (SQUARE, [1, 1], "a list or a dict"),
        ({SQUARE, PARETO}, [1, 1], "a list or a dict"),
        ([SQUARE], [1, 1], "at least two"),
        ([SQUARE, EXP], [1, 1], r"risks\[1\] must be a VectorRisk"),
        ([SQUARE, [1, 2]], [1, 1], "one row per"),
        ([SQUARE, np.ones((2, 3))], [1, 1], "same number"),
        ([SQUARE] * 2, 1, "one entry per"),
        ([SQUARE] * 2, [1, -1], "negative"),
        ([SQUARE] * 2, [1, np.inf], "finite"),
    ],
)
def test_refusals(risks, threshold, message):
    with pytest.raises((TypeError, ValueError), match=message):
        vectors.dual_min_cdf(risks, threshold)


def test_equal_laws_need_not_be_one_object():
    assert (
        vectors.uniform_min_cdf({"a": SQUARE, "b": vectors.Joined([stats.uniform()] * 2)}, [1.5, 2])
        == 0.5
    )
