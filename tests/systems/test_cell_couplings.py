import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems._cell_couplings import _match, attained
from riskbounds.systems._leaves import Cells, Leaf

EXP, FREE = stats.expon(), copulas.Independence()


def cells_at(rests):
    return Cells(np.full(len(rests), 0.4), np.full(len(rests), 0.5), np.array(rests, float), True)


def leaves_of(laws, upper=True):
    return [Leaf(rb.as_marginal(law), FREE, upper) for law in laws]


def test_couplings_come_close_to_the_sharp_value_and_never_pass_it():
    rests = np.linspace(20, 21, 60)
    sharp = 24 / (3 + rests) ** 2
    found = attained(leaves_of([stats.lomax(2)] * 3), cells_at(rests), sharp, sharp, 400)
    assert np.all((0.985 * sharp < found) & (found < sharp))


def test_cells_that_need_no_search():
    found = attained(
        leaves_of([stats.uniform(1)] * 2),
        cells_at([2, 3, 4.1, np.inf]),
        np.array([1, 0, 0.5, 1]),
        np.ones(4),
        50,
    )
    assert found.tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("top", "rest", "reached"), [(4, 4, True), (4, 4.1, False), (np.inf, 3, True), (4, 0, True)]
)
def test_rows_are_matched_until_each_reaches_the_rest(top, rest, reached):
    values, places = np.array([[top, 3, 2, 1, 0], [4.0, 3, 2, 1, 0]]), np.tile(np.arange(5), (2, 1))
    assert _match(values + 7, places, rest + 14) == reached
    if reached:
        assert np.take_along_axis(values, np.argsort(places), axis=1).sum(axis=0).min() >= rest
