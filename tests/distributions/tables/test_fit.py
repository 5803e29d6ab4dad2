"""Tails that are hard in one way each: how far the fit gets, how true it is, and what it costs."""

import numpy as np
import pytest
from scipy import special

from riskbounds.distributions.tables._fit import AtomError, Side, fit_tail
from riskbounds.distributions.tables._knots import table_of
from riskbounds.distributions.tables._table import integral, quantile, tail


def power(x):
    return (1 + x) ** -2.0


def kinked(x):
    return np.minimum(power(x), 4 * (1 + x) ** -3.0)


def table_for(function, end=np.inf, noise=0.0, density=None, breaks=(), panels=None):
    """Return the table from 0.5 on, and at how many points the function was called."""
    sizes = []

    def counted(x):
        sizes.append(x.size)
        with np.errstate(over="ignore"):
            return function(x), np.full(x.shape, noise)

    side = Side(counted, density, 0.5, 0.0, end, np.array(breaks, float), panels)
    return table_of(fit_tail(side), None), sum(sizes)


def assert_true(table, function):
    x = np.geomspace(0.5, min(table.x[-1], 1e9), 3000)
    x = np.append(x, (table.x[1:] + table.x[:-1]) / 2)
    x = x[x < table.end * (1 - 1e-3)]
    exact = function(x)
    assert np.all(abs(tail([table], x[None])[0] - exact) <= table.relative * exact + table.absolute)
    low, high = (quantile([table], exact[None], way)[0] for way in (-1, 1))
    assert np.all((low <= x * (1 + 1e-14)) & (x * (1 - 1e-14) <= high))


@pytest.mark.parametrize(
    ("function", "options", "most"),
    [
        (power, {"density": lambda x: 2 * (1 + x) ** -3.0}, 250),
        (lambda x: np.exp(-x), {}, 180),
        (special.erfc, {}, 160),
        (lambda x: (2 - x) ** 3 / 8, {"end": 2.0}, 180),
        (kinked, {}, 1300),
        (kinked, {"breaks": [0.1, 3]}, 250),
    ],
)
def test_an_exact_tail_is_followed_to_its_end_at_little_cost(function, options, most):
    table, calls = table_for(function, **options)
    assert (table.relative, table.absolute, table.cause) == (1e-9, 0, "")
    assert table.unknown < 1e-250
    assert calls < most
    assert table.x.size < 5000
    assert_true(table, function)


@pytest.mark.parametrize(
    ("function", "options", "reach", "cause", "most"),
    [
        (lambda x: 1 - (1 - power(x)), {"noise": 2.0**-52}, 1e-11, "lose their digits", 450),
        (lambda x: 1 - (1 - power(x)), {}, 1e-11, "too irregular|lose their digits", 2500),
        (
            lambda x: power(x) + 1e-11 * np.sin(1e9 * x),
            {"noise": 1e-11, "panels": 20},
            1e-6,
            "lose",
            150,
        ),
        (lambda x: np.where(x < 999, power(x), np.nan), {}, 1.1e-6, "fail", 600),
        (lambda x: np.where(x < 999, power(x), 0), {}, 1.1e-6, "fail", 600),
        (lambda x: np.where(x < 999, power(x), 0.1), {}, 1.1e-6, "stop falling", 600),
        (
            power,
            {"density": lambda x: np.where(x < 999, 2, 2.02) * (1 + x) ** -3.0},
            1e-4,
            "density",
            250,
        ),
    ],
)
def test_a_table_ends_where_its_tail_fails_and_says_why(function, options, reach, cause, most):
    table, calls = table_for(function, **options)
    assert reach / 30 < table.unknown < reach
    assert any(words in table.cause for words in cause.split("|"))
    assert (table.end, calls < most) == (np.inf, True)
    assert_true(table, power)
    a, b = np.array([[[0, 1e-300, 1e-3]], [[0.25, 1e-200, 0.01]]])
    low, high = (integral([table], a, b, way)[0] for way in (-1, 1))
    exact = (2 * (b**0.5 - a**0.5) - (b - a))[0]
    assert np.all((low <= exact) & (exact <= high))
    assert low[[0, 2]] == pytest.approx(high[[0, 2]], rel=3 * reach**0.5)


def test_noise_is_declared_and_not_chased_for_ever():
    table, calls = table_for(lambda x: power(x) * (1 + 1e-7 * np.sin(1e9 * x)))
    assert 1e-7 < table.relative < 1e-4
    assert calls < 18_000
    assert_true(table, power)


def test_a_tail_that_runs_out_has_found_its_end():
    table, _ = table_for(lambda x: np.maximum(2 - x, 0) / 2)
    assert (table.end, table.unknown, table.ends_in_atom) == (pytest.approx(2, rel=1e-13), 0, False)


def test_a_jump_is_an_atom_unless_it_is_tiny_or_a_steep_density():
    with pytest.raises(AtomError, match=r"atom at 2\.345"):
        table_for(lambda x: power(x) * np.where(x < 2.345, 1, 0.9))
    table, _ = table_for(lambda x: power(x) * np.where(x < 2.345, 1, 1 - 1e-7))
    assert 9e-8 < table.relative < 1e-6
    table_for(lambda x: power(x) * (1 - 0.1 * np.sign(x - 3) * np.minimum(abs(x - 3), 1) ** 0.2))


def test_a_gap_lies_between_two_kinks():
    table, _ = table_for(lambda x: power(np.where(x < 3, x, np.maximum(x - 4, 3))))
    assert table.inside_gaps() == pytest.approx([5])
    t = np.array([[1 + 1e-13, 1 - 1e-13]]) / 16
    for way in (-1, 0, 1):
        assert quantile([table], t, way)[0] == pytest.approx([3, 7], rel=1e-7)
    table, _ = table_for(lambda x: 0.99 * special.ndtr(-x) + 0.01 * special.ndtr(100 - x))
    assert not table.inside_gaps().size
