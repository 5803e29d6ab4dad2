import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import vectors
from riskbounds.vectors._aggregation import Increasing, Sum
from riskbounds.vectors._logit_scale import LogitScale

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
EXP = stats.expon()


def scale_of(law):
    return LogitScale(rb.as_marginal(law))


@pytest.mark.parametrize("function", [None, lambda x, y, z: x + y + z])
def test_cents_that_add_up_to_the_threshold_reach_it(function):
    risks = {"fire": [[0], [0.7]], "flood": [[0], [0.1]], "theft": [[0], [0.1]]}
    assert vectors.standard_tail_probability(risks, 0.9, function=function) >= 0.5


def test_a_sum_and_a_function_leave_the_same_room():
    rows, s = np.array([[1.0, 2, 3], [0.5, 0, 0.1], [9, 0, 1]]), np.array(10.0)
    total = Sum(np.array([2.0, 4, 1]))
    function = Increasing(lambda x, y, z: 2 * x + 4 * y + z, [scale_of(EXP)] * 3)
    assert total.largest(rows, 1, s) == pytest.approx([1.25, 2.225, -2.25], rel=1e-13)
    assert function.largest(rows, 1, s) == pytest.approx([1.25, 2.225, -np.inf], rel=1e-13)
    for constraint in (total, function):
        assert constraint.holds(rows, s).tolist() == [False, True, False]
        assert constraint.largest(rows, 1, s)[0] < 1.25
    assert Sum(np.ones(3), strict=False).holds(rows, s - 4)[0]
    assert not Sum(np.ones(3)).holds(np.zeros((1, 3)), 0 * s)[0]
    many = np.linspace(6, 50, 300)
    assert function.largest(np.ones((300, 3)), 1, many) == pytest.approx((many - 3) / 4, rel=1e-13)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (np.subtract, r"falls as risks\['b'\] rises"),
        (lambda x, y: np.log(x - 0.5) + y, "NaN"),
        (max, "element by element"),
    ],
)
def test_refusals(function, message):
    with pytest.raises(ValueError, match=message):
        vectors.standard_min_cdf({"a": SQUARE, "b": SQUARE}, [1, 1], function=function)
