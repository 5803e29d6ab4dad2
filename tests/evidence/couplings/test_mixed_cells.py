import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import MixedCells, OrdinalSum

UNIFORM = [stats.uniform()] * 3
ONE = MixedCells(np.array([1.0]), np.zeros((3, 1), int))
TWO = MixedCells(np.array([1.0, 3.0]), np.array([[0, 1], [1, 0], [1, 0]]))


def test_uniform_risks_mix_to_their_mean(keeps):
    assert np.ptp(keeps(ONE, UNIFORM, 1.5, 1)) < 1e-9


def test_a_cell_higher_than_the_others_together_is_offset_only_by_those(keeps):
    drawn = keeps(ONE, [stats.uniform(0, 5), *UNIFORM[:2]], 2, 1)
    assert drawn.max() == pytest.approx(5, abs=0.1)


def test_cells_are_as_wide_as_their_weights(keeps, whole):
    # The light scenario has the middles 7/8, 1/8 and 1/8, and the heavy one 3/8, 5/8 and 5/8.
    drawn = keeps(TWO, UNIFORM, 9 / 8, 1)
    assert TWO.tail_probability(whole(UNIFORM), 13 / 8) == 0.75
    assert np.mean(drawn > 1.6) == pytest.approx(0.75, abs=0.015)


def test_a_rising_density_lies_above_its_chord(keeps):
    keeps(ONE, [stats.beta(2, 1)] * 3, 1.5, 1)


def test_a_falling_density_lies_above_the_chord_beyond_its_cell(keeps):
    # The cell ends at log 4, and the chord beyond it falls by log 1.4 in 0.4 of its width.
    keeps(OrdinalSum(0, 0.25, ONE), [stats.expon()] * 3, 3 * math.log(4 * 1.4**1.25), 0.25)


@pytest.mark.parametrize("risk", [stats.norm(), stats.cosine(), stats.poisson(2.5)])
def test_a_mode_an_undeclared_density_and_atoms_count_at_their_feet(keeps, risk):
    keeps(OrdinalSum(0, 0.6, ONE), [risk] * 3, 3 * risk.isf(0.6) - 1e-9, 0.6)


@pytest.mark.parametrize("seed", range(8))
def test_no_scenario_falls_below_what_is_claimed(whole, totals, seed):
    rng = np.random.default_rng(seed)
    risks = [stats.t(3), stats.gamma(3), stats.lognorm(0.5), stats.weibull_min(0.8), stats.norm()]
    order = np.array([rng.permutation(12) for _ in risks])
    coupling = MixedCells(rng.uniform(1, 30, 12), order)
    drawn = totals(coupling, risks)
    for threshold in np.quantile(drawn, np.linspace(0.02, 0.98, 25)):
        assert (
            coupling.tail_probability(whole(risks), threshold) < np.mean(drawn >= threshold) + 0.015
        )


@pytest.mark.parametrize(
    ("weights", "order", "fault"),
    [
        ([5, -1], TWO.order, "no positive weight"),
        ([1, 3], TWO.order[:2], "lacks a cell"),
        ([1, 3], [[0, 1], [1, 0], [0, 0]], "lacks a cell"),
    ],
)
def test_forged_cells(bracket, refuses, weights, order, fault):
    coupling = MixedCells(np.array(weights, float), np.array(order))
    refuses(bracket("worst_var", UNIFORM, 0.9, (0, math.inf), coupling=coupling), UNIFORM, fault)
