import mpmath
import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal


@pytest.mark.parametrize("t", [1e-20, 1e-100, 1e-250])
def test_far_tail(t):
    with mpmath.workdps(40):
        student = as_marginal(stats.t(3)).isf(t)
        tail = mpmath.betainc(1.5, 0.5, 0, 3 / (3 + mpmath.mpf(float(student)) ** 2), True) / 2
    assert float(tail / t) == pytest.approx(1, rel=1e-10)
    assert as_marginal(stats.lomax(2)).integrate_isf(0, t) / (2 * t**0.5 - t) == pytest.approx(1)
    assert as_marginal(stats.expon()).integrate_isf(0, t) / t == pytest.approx(1 - np.log(t))


@pytest.mark.parametrize("width", [1e-12, 4e-4, 0.04, 0.06, 30])
@pytest.mark.parametrize("shape", [0.05, 1.0, 3])
def test_a_window_of_any_width_keeps_its_digits(shape, width):
    law, a = as_marginal(stats.pareto(shape)), 1e-3
    b = a * (1 + width)
    with mpmath.workdps(40):
        x, y, decay = mpmath.mpf(a), mpmath.mpf(b), 1 - 1 / mpmath.mpf(shape)
        exact = (y**decay - x**decay) / decay if decay else mpmath.log(y / x)
    assert law.integrate_isf(a, b) == pytest.approx(float(exact), rel=2 * law.accuracy, abs=0)


def test_the_rounding_of_a_shift_is_allowed_for():
    assert 1e-7 < as_marginal(stats.expon(-1e6))._noise < 1e-6
    assert 1e-7 < as_marginal(stats.norm(1e5, 2e5))._noise < 1e-6
