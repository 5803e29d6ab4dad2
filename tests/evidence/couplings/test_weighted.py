import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import WeightedScenarios

# One scenario takes the top quarter of the first risk and the lowest quarter of the second.
WEIGHTS, ORDER = np.array([1.0, 3.0]), np.array([[0, 1], [1, 0]])
UNIFORM = [stats.uniform(0, 4), stats.uniform(0, 8)]


def test_the_cells_tile_each_risk_in_its_own_order(keeps, whole):
    coupling = WeightedScenarios(WEIGHTS, ORDER)
    keeps(coupling, UNIFORM, 2, 1)
    keeps(coupling, UNIFORM, 3, 0.25)
    expected = [[0.25, 0.75], [3, 2], [4.5, 6.5], [6, 11]]
    assert coupling.pieces(whole(UNIFORM)) == pytest.approx(np.array(expected))


def test_a_weight_that_overdraws_an_atom_lowers_its_scenario(whole):
    risks = whole([[0, 0, 0, 5], [1, 3, 3, 3]])
    assert WeightedScenarios(WEIGHTS, ORDER).tail_probability(risks, 6) == 0.25
    overdrawn = WeightedScenarios(WEIGHTS * [1 + 1e-12, 1], ORDER)
    assert overdrawn.tail_probability(risks, 6) == 0


def test_a_cell_that_rounding_empties_leaves_the_es_finite(whole):
    coupling = WeightedScenarios(np.array([1, 1e-20]), np.array([[0, 1], [1, 0]]))
    assert np.isfinite(coupling.pieces(whole([stats.norm(), [1, 2]]))[:, 1]).all()


@pytest.mark.parametrize(
    ("weights", "order", "reason"),
    [
        ([2.0, -1], ORDER, "no positive weight"),
        ([1.0, 0], ORDER, "no positive weight"),
        ([2**62, 2**62], ORDER, "no positive weight"),
        ([1e308, 1e308], ORDER, "no positive weight"),
        ([1, np.nan], ORDER, "no positive weight"),
        ([1, np.inf], ORDER, "no positive weight"),
        ([[1.0, 3]], ORDER, "no positive weight"),
        (WEIGHTS, [[0, 0], [1, 0]], "lacks a cell"),
        (WEIGHTS, [[0, 1]], "lacks a cell"),
        (WEIGHTS, [[False, True], [True, False]], "lacks a cell"),
        ([1.0, 1, 1], ORDER, "lacks a cell"),
    ],
)
def test_forged_scenarios_are_refused(bracket, refuses, weights, order, reason):
    coupling = WeightedScenarios(np.array(weights), np.array(order))
    forged = bracket("max_tail_probability", UNIFORM, 2, (0.5, 1), coupling=coupling)
    refuses(forged, UNIFORM, reason)
