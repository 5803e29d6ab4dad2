from functools import reduce

import numpy as np
import pytest

import riskbounds as rb
from riskbounds import copulas, exact
from riskbounds.exact._cells import Grid
from riskbounds.exact._copula_table import copula_table


def rare(chance, value=1):
    return rb.Discrete([0, value], [1 - chance, chance])


def test_a_copula_keeps_the_digits_of_a_rare_corner():
    # Near (1, 1) the density of Frank's copula is theta / (1 - exp(-theta)).
    found = exact.tail_probability(
        [rare(1e-20)] * 2, 2, given=exact.BlockLaw((0, 1), copulas.Frank(2))
    )
    assert found.kind == "exact"
    assert found.value == pytest.approx(-2e-40 / np.expm1(-2), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("copula", "size"),
    [
        (copulas.Clayton(2), 2),
        (copulas.Gumbel(2), 3),
        (copulas.Independence(), 3),
        (copulas.Comonotonic(), 3),
        (copulas.Countermonotonic(), 2),
    ],
)
def test_the_table_holds_the_differences_of_the_copula(copula, size):
    grid = Grid([rb.Discrete([0, 1, 2], [0.2, 0.7, 0.1])] * size, None, 99)
    with grid.precision():
        table, doubt = copula_table(copula, grid.laws)
    corners = copula.cdf(*np.ix_(*[[0, 0.2, 0.9, 1]] * size))
    truth = reduce(lambda one, axis: np.diff(one, axis=axis), range(size), corners)
    assert table.astype(float) == pytest.approx(truth.ravel(), abs=1e-14)
    assert 0 <= doubt.min() <= doubt.max() < 1e-14
    assert doubt.any() == hasattr(copula, "theta")


def test_a_negative_cell_shows_how_far_off_the_copula_is():
    class Rough(copulas.Gaussian):
        def cdf(self, u, v):
            return np.minimum(u, v) + 1e-9 * ((u == 0.1) & (v == 0.2))

    grid = Grid([rb.Discrete([0, 1, 2], [0.1, 0.1, 0.8])] * 2, None, 99)
    with grid.precision():
        table, doubt = copula_table(Rough(0.5), grid.laws)
    assert table.min() == 0
    assert doubt[2] == pytest.approx(4e-9, rel=1e-6)
