import numpy as np
import pytest

from riskbounds.distributions._power_law import power_integral, powers

Z, EXACT = np.linspace(0, 100, 101), np.zeros(100)


def test_a_pure_power_is_known_but_for_the_errors_of_the_table():
    assert powers(0.5 * Z, Z, EXACT) == pytest.approx([0.5] * 3, rel=2e-7)
    assert powers(0.5 * Z, Z, EXACT + 0.05) == pytest.approx([0.495, 0.5, 0.505])


@pytest.mark.parametrize(
    ("k", "expected"), [(0.51, (0.48, 0.51, 0.61)), (0.49, (0.39, 0.49, 0.52))]
)
def test_a_change_may_go_on_or_be_undone(k, expected):
    assert powers(0.5 * Z + (k - 0.5) * np.maximum(Z - 90, 0), Z, EXACT) == pytest.approx(expected)


def test_a_short_table_may_end_at_once_and_a_doubtful_mean_is_infinite():
    assert powers(0.05 * Z, 0.1 * Z, EXACT) == pytest.approx([0, 0.5, 0.5])
    assert powers(0.999 * Z, Z, EXACT + 0.05).fitted == 1
    assert powers(Z, np.minimum(Z, 50), EXACT).steepest > 1


def test_the_integral_of_a_power():
    a, b, k = np.array([[0, 0.1, 0, 0.25, 0], [0.25, 1, 1, 0.5, 0], [0.5, 1, 1, 2, 2]])
    assert power_integral(a, b, k) == pytest.approx([1, np.log(10), np.inf, 2, 0])
