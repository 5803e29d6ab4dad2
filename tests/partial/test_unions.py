import numpy as np
import pytest

from riskbounds import copulas
from riskbounds.partial import _unions as unions

TAILS = np.array([0.1, 0.3, 0.1, 0.05])


def assert_rises_are_differences(union):
    low, high = 0.99 * TAILS, 1.02 * TAILS
    ends = [union(TAILS[:, None] + np.diag(end - TAILS)) for end in (low, high)]
    assert union.rises(TAILS, low, high) == pytest.approx(ends[1] - ends[0])


@pytest.mark.parametrize(
    "union",
    [
        unions.Product(),
        unions.IndependentStar(),
        unions.from_copula(copulas.Gumbel(2), 4, True),
        unions.from_function(lambda a, b, c, d: a * b**2 * c * d, 4, True),
    ],
)
def test_rises(union):
    assert_rises_are_differences(union)


def test_values_against_formulas():
    column = TAILS[:, None]
    assert unions.Product()(column) == pytest.approx(1 - 0.9 * 0.7 * 0.9 * 0.95)
    assert unions.IndependentStar()(column) == pytest.approx(0.55 - 0.3 * 0.25)
    assert unions.from_copula(copulas.Comonotonic(), 4, False)(column) == 0.3
    u = 1 / TAILS[:3] - 1
    survival = 1 - sum(1 / (1 + u)) + sum(1 / (1 + u.sum() - u)) - 1 / (1 + u.sum())
    assert unions.from_copula(copulas.Clayton(1), 3, False)(column[:3]) == pytest.approx(
        1 - survival
    )


def test_a_function_is_rounded_up_where_one_less_its_value_loses_digits():
    tails = np.full((2, 1), 1e-17)
    assert unions.from_function(np.multiply, 2, True)(tails) == 2e-17


def test_comonotonic_risks_are_tied():
    union = unions.from_function(lambda a, b, c: np.minimum(a, c) * b, 3, True)
    assert union.ties(3, 0.1).tolist() == [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
