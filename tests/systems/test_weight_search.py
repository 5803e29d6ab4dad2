import numpy as np
import pytest
from scipy import optimize, stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems import System
from riskbounds.systems._weight_search import WeightSearch, _Surrogate

EXP, FREE = stats.expon(), copulas.Independence()


NORMAL = System.series([stats.norm(0, size) for size in (1, 2, 3)], FREE)


@pytest.mark.parametrize("upper", [True, False])
def test_the_gradient_is_that_of_the_surrogate(upper):
    bound = _Surrogate(NORMAL, 0.1, upper, 4181)
    roots, split = NORMAL._free * [[1, 0.6, 0], [0, 1.1, 1]], np.array([0.9, 0.5, 0.7])
    value, (by_weight, by_split), _ = bound(roots, split)
    step = 1e-7 * np.array([[0, 1, 0], [0, -2, 0]])
    assert bound(roots + step, split)[0] - value == pytest.approx(
        np.sum(by_weight * step), rel=1e-3
    )
    slopes = optimize.approx_fprime(split, lambda at: bound(roots, at)[0])
    assert slopes == pytest.approx(by_split, rel=1e-3)


def test_the_descent_reaches_the_dual_bound():
    # The two sums have the least total deviation, sqrt(4^2 + 2^2), for a share of a quarter.
    bound = _Surrogate(NORMAL, 0.1, True, 4181)
    value, _ = bound.descend((1.0 * NORMAL._free, np.ones(3)), 100)
    deviations = np.sqrt(20) * np.array([0.25, 0.75])
    assert value == pytest.approx(
        rb.dual_var([stats.norm(0, size) for size in deviations], 0.9), rel=0.01
    )
    found = WeightSearch(NORMAL, True).propose(0.1, NORMAL.equal_weights)
    best = optimize.minimize_scalar(
        lambda w: rb.dual_var(
            [stats.norm(0, np.hypot(1, 2 * w)), stats.norm(0, np.hypot(3, 2 - 2 * w))], 0.9
        ),
        bounds=(0, 1),
        options={"xatol": 1e-3},
    )
    assert found[:, 1] == pytest.approx([best.x, 1 - best.x], abs=0.02)


def test_the_starts_lie_inside_and_favour_each_block():
    incumbent = np.array([[1.0, 1, 0], [0, 0, 1]])
    starts = WeightSearch(NORMAL, True)._starts(_Surrogate(NORMAL, 0.1, True, 89), incumbent)
    shares = [NORMAL._share_out(roots**2)[0, 1] for roots, _ in starts]
    assert shares == pytest.approx([0.5, 1.005 / 1.01, 1 / 51, 50 / 51])
    assert starts[0][1] ** 2 == pytest.approx([2, 0.5, 0.5])
