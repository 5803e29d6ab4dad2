import math

import numpy as np
import pytest
from scipy import integrate, stats

from riskbounds.evidence.couplings import ExtremeNegative, OrdinalSum

END = ExtremeNegative()


def test_the_total_stays_within_one_step_of_its_mean(keeps):
    risks = [stats.binom(2, 0.3)] * 7 + [stats.uniform(1, 3)] * 3 + [stats.beta(2, 5)]
    mean = 7 * 0.6 + 3 * 2.5 + 2 / 7
    assert keeps(END, risks, mean - 3, 1).max() < mean + 3


def test_on_a_slice_of_unbounded_laws(keeps):
    mean = integrate.quad(stats.expon.isf, 0.1, 0.6)[0] / 0.5
    keeps(OrdinalSum(0.1, 0.6, END), [stats.expon()] * 12, 12 * mean - math.log(6), 0.6)


def test_an_atom_on_the_mean_stays_there(totals):
    assert set(totals(END, [stats.binom(2, 0.5)] * 4)) == {4}


@pytest.mark.parametrize("shift", [0, 0.3, 2])
def test_the_shortfall_of_uniform_risks(whole, shift):
    # The two values are Z apart, with Z uniform on [0, 1].
    excess = integrate.quad(lambda z: (z - shift) ** 2 / (4 * z), min(shift, 1), 1)[0]
    found = END.shortfall(whole([stats.uniform(1)] * 5), 0.1, 7.5 + shift).upper
    assert -1e-12 <= found - (7.5 + shift + excess / 0.1) < 5e-3


def test_the_shortfall_of_a_skewed_law_is_at_least_that_of_the_scenarios(whole, totals):
    risks = [stats.expon()] * 6
    drawn = 6.5 + np.maximum(totals(END, risks) - 6.5, 0).mean() / 0.1
    assert drawn < END.shortfall(whole(risks), 0.1, 6.5).upper < 1.25 * drawn


@pytest.mark.parametrize(
    ("risks", "pivot", "fault"),
    [
        ([stats.uniform(), stats.uniform(0, 9)], 6, "needs equal risks"),
        ([stats.uniform()] * 4, 1.9, "below the mean"),
    ],
)
def test_forgeries(bracket, refuses, risks, pivot, fault):
    refuses(
        bracket("best_es", risks, 0.9, (-math.inf, 99), coupling=END, pivot=pivot), risks, fault
    )


def test_the_pairs_beyond_the_grid_are_charged_their_moment(whole):
    # The top 1e-30 of the grid holds a moment of about 1e-30^(1 / 21) for each of the risks.
    found = END.shortfall(whole([stats.lomax(1.05)] * 2), 0.5, 1e6).upper
    assert found > 1e6 + 2 * 21 * 1e-30 ** (1 / 21) / 0.5
