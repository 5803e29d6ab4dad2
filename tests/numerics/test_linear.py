import numpy as np
import pytest
from scipy import sparse

from riskbounds.numerics.linear import Highs, Programme, elastic


def programme(total):
    return Programme(
        sparse.csc_array([[1.0, 1.0]]), np.array([total]), np.array([2.0, 3.0]), np.ones(2)
    )


@pytest.mark.parametrize("interior", [True, False])
def test_the_cheaper_variable_is_filled_first(interior):
    highs = Highs(np.inf)
    found = highs.run(programme(1.5), interior)
    assert (*found.x, *found.marginals) == pytest.approx((1, 0.5, 3))
    assert highs.work > 0
    assert not highs.closing


@pytest.mark.parametrize(("total", "miss"), [(2.5, 0.5), (-1.0, 1)])
def test_an_impossible_row_is_missed_by_as_little_as_can_be(total, miss):
    highs = Highs(np.inf)
    assert highs.run(programme(total), False) is None
    least = highs.run(elastic(programme(total)), False, feasible=True)
    assert least.cost == pytest.approx(miss)
    found = highs.run(elastic(programme(total), least.x[2:]), False, feasible=True)
    assert found.cost == pytest.approx(miss + 5 * (total > 0))


def test_nothing_runs_once_the_time_is_up():
    highs = Highs(1.0)
    highs.start -= 2
    assert highs.closing
    assert highs.run(programme(1.5), False) is None
