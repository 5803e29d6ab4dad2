"""A table that is put together by hand, with errors so large that each of their terms shows."""

import numpy as np
import pytest

from riskbounds.distributions.tables import Axis
from riskbounds.distributions.tables._table import Knots, TailTable, integral, quantile, tail

Z = np.linspace(np.log(2), np.log(1e6), 41)


def table(end=np.inf, relative=0.0, absolute=0.0):
    """The tail x^-2, or 1 - x where the end is 1."""
    x = np.exp(Z / 2) if np.isinf(end) else -np.expm1(-Z)
    slopes = np.full(Z.size, 2.0) if np.isinf(end) else x
    knots = Knots(x, Z, np.array([slopes[:-1], slopes[1:]]), relative + absolute * np.exp(Z[:-1]))
    return TailTable(Axis((0.0, end)), knots, end, "why", np.empty(0, int))


def row(*values):
    return np.array([values], float)


def test_the_table_goes_on_as_a_power():
    t = row(0.3, 1e-4, 1e-20)
    assert quantile([table()], t) == pytest.approx(t**-0.5)
    assert tail([table()], t**-0.5) == pytest.approx(t, abs=0, rel=1e-9)
    assert integral([table()], t / 4, t) == pytest.approx(t**0.5, abs=0, rel=1e-9)
    assert tail([table(1.0)], 1 - row(1e-4, 1e-9, 0)) == pytest.approx(
        row(1e-4, 1e-9, 0), abs=0, rel=1e-3
    )


@pytest.mark.parametrize("way", [-1, 1])
def test_the_enclosure_moves_a_probability_by_its_doubt(way):
    rough, t = table(relative=0.9e-3), row(0.3, 1e-4)
    assert (rough.relative, rough.absolute) == (pytest.approx(1e-3), 0)
    assert quantile([rough], t, way) == pytest.approx((t * (1 - way * 1e-3)) ** -0.5)
    assert integral([rough], t / 4, t, way) == pytest.approx((t / (1 - way * 1e-3)) ** 0.5)
    assert quantile([rough], row(1e-7), way) == pytest.approx(np.inf if way > 0 else 1e3)
    noisy = table(absolute=1e-6)
    assert 1e-4 <= noisy.reach < 1.5e-4
    assert "lose their digits" in noisy.cause
    assert quantile([noisy], row(1e-3), way) == pytest.approx((1e-3 - way * 1e-6) ** -0.5)


def test_beyond_the_reach_a_bounded_tail_lies_between_its_last_knot_and_its_end():
    found = [1 - integral([table(1.0)], row(0), row(1e-6), way).item() / 1e-6 for way in (-1, 0, 1)]
    assert found == pytest.approx([1e-6, 0.5e-6, 0], rel=1e-3, abs=1e-14)
