import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.functions import PBox
from riskbounds.functions._pbox import corner

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()


def test_a_box_checks_its_cells_and_draws_them():
    from matplotlib.figure import Figure

    with pytest.raises(ValueError, match="cross"):
        PBox([1, 2], [0, 3])
    lower, upper = PBox([0, 1], [1, 3]).plot(Figure().subplots()).lines
    assert upper.get_xydata().tolist() == [[1, 0], [1, 0.5], [3, 0.5], [3, 1]]
    assert lower.get_color() == upper.get_color()


def test_a_box_answers_and_prints_outwards():
    box = PBox([1 / 3, 1], [2 / 3, np.inf])
    assert box.cdf(0.5) == (0, 0.5)
    assert box.var(0.75) == (1, np.inf)
    assert repr(box) == "<PBox of 2 steps, median in [0.333333333, 0.666666667]>"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PBox([1], [1, 2]), "one length"),
        (lambda: PBox([], []), "one length"),
        (lambda: PBox([[1]], [[2]]), "one length"),
        (lambda: PBox([2, 1], [3, 3]), "decrease"),
        (lambda: PBox([1], [2]).cdf(np.nan), "NaN"),
        (lambda: PBox([1], [2]).var(1), "strictly"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("law", [EXP, stats.norm(-9)])
def test_a_corner_is_rounded_up(law):
    assert 0 < corner(rb.as_marginal(law), np.array(0.1)) - law.isf(0.1) < 1e-7
