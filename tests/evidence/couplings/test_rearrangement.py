import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import Layer, NestedRearrangement, OrdinalSum, Rearrangement

UNIFORM = [stats.uniform()] * 3
# In every scenario the numbers of the cells add up to 3.
LATIN = np.array([[0, 1, 2], [2, 0, 1], [1, 2, 0]])
# The upper half of one risk meets the lower half of the other; the rest is cut into quarters.
LAYERS = Layer(2, np.array([[0], [1]])), Layer(4, np.array([[2, 3], [1, 0]]))


def test_each_cell_counts_at_its_foot(keeps, whole):
    drawn = keeps(OrdinalSum(0, 0.3, Rearrangement(LATIN)), UNIFORM, 2.4, 0.3)
    assert drawn.max() == pytest.approx(2.7, abs=0.01)
    together = Rearrangement(np.tile(np.arange(3), (3, 1)))
    assert together.tail_probability(whole(UNIFORM), 0.9) == pytest.approx(2 / 3)


def test_the_shortfall_is_that_of_the_ends_of_each_piece(whole):
    # The total is 1.5 on average, and lies in [1, 2].
    assert Rearrangement(LATIN).shortfall(whole(UNIFORM), 0.8, 1.2).upper == pytest.approx(1.7)


def test_layers(whole, totals):
    # The total is 1 on average: in [0.5, 1.5] on one half, and in [0.75, 1.25] on the other.
    coupling = NestedRearrangement(LAYERS)
    assert coupling.shortfall(whole(UNIFORM[:2]), 0.5, 1).upper == pytest.approx(1 + 0.375)
    assert np.mean(abs(totals(coupling, UNIFORM[:2]) - 1) > 0.25) == pytest.approx(0.25, abs=0.015)


@pytest.mark.parametrize("quantity", ["worst_var", "best_es"])
@pytest.mark.parametrize(
    ("order", "fault"),
    [
        ([[0, 1, 2], [2, 0, 1], [1, 2, 1]], "a cell is not used once"),
        ([[0, 1, 2], [2, 0, 1], [1, -1, 0]], "a cell is not used once"),
        ([[False]] * 3, "no cells for each risk"),
        ([*LATIN, LATIN[0]], "no cells for each risk"),
    ],
)
def test_forged_grids(bracket, refuses, quantity, order, fault):
    coupling = Rearrangement(np.array(order))
    refuses(
        bracket(quantity, UNIFORM, 0.9, (-math.inf, math.inf), coupling=coupling), UNIFORM, fault
    )


@pytest.mark.parametrize(
    ("quantity", "layers", "fault"),
    [
        ("best_es", (LAYERS[0], Layer(4, np.array([[2, 3], [1, 1]]))), "overlap or leave a hole"),
        ("best_es", (LAYERS[0], Layer(4, np.array([[2], [1]]))), "overlap or leave a hole"),
        ("best_es", (Layer(1, np.zeros((3, 1), int)),), "no cells for each risk"),
        ("best_es", (*LAYERS, Layer(2**60, np.empty((2, 0), int))), "no common grid"),
        ("best_es", (*LAYERS, Layer(-4, np.empty((2, 0), int))), "no common grid"),
        ("worst_var", LAYERS[:1], "bounds no tail probability"),
    ],
)
def test_forged_layers(bracket, refuses, quantity, layers, fault):
    risks, coupling = UNIFORM[:2], NestedRearrangement(layers)
    refuses(bracket(quantity, risks, 0.9, (-math.inf, math.inf), coupling=coupling), risks, fault)
