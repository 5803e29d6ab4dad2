import numpy as np
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems._cell_couplings import attained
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
