import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import Comonotonic, JointMix, MutuallyExclusive, OrdinalSum

UNIFORM, ALIKE = [stats.uniform()] * 3, np.zeros(3, int)


def test_the_worst_var_of_three_lomax_risks(whole, totals):
    # The top sixth of each tail is exclusive, and the rest mixes to 2 sqrt(6 / mass) - 3.
    risks, path = [stats.lomax(2)] * 3, 0.01 * (1 - np.linspace(1, 0, 3001) ** 2)
    coupling = OrdinalSum(0, 0.06, MutuallyExclusive(ALIKE, path[:, None], JointMix()))
    assert coupling.tail_probability(whole(risks), 17 - 1e-5) == 0.06
    assert coupling.tail_probability(whole(risks), 17 + 1e-5) == pytest.approx(0.03, abs=1e-3)
    assert np.mean(totals(coupling, risks) > 17 - 1e-4) == pytest.approx(0.06, abs=0.006)


def test_groups_that_spend_at_different_times(keeps, whole):
    # On the top half, one risk falls from 1 to 0.9 while two others rise from 0.5 to 0.6. Then
    # each of those falls to 0.95, beside risks from 0.6 and from 0.5 on. The rest mixes to 2.35.
    path = np.array([[0, 0], [0.1, 0], [0.1, 0.05]])
    coupling = OrdinalSum(0, 0.5, MutuallyExclusive(np.array([1, 0, 1]), path, JointMix()))
    drawn = keeps(coupling, UNIFORM, 0.9 + 0.5 + 0.5, 0.5)
    found = [coupling.tail_probability(whole(UNIFORM), s) for s in (2.05, 2.06, 2.35, 2.36)]
    assert found == pytest.approx([0.4, 0.3, 0.3, 0])
    assert np.mean(np.isclose(drawn, 2.35, atol=1e-4)) == pytest.approx(0.3, abs=0.015)


def test_the_shortfall(whole, totals):
    # With probability 0.3 the total is uniform on [1, 1.3], and otherwise 1.65.
    coupling = MutuallyExclusive(ALIKE, np.linspace(0, 0.1, 201)[:, None], JointMix())
    assert 1.6 <= coupling.shortfall(whole(UNIFORM), 0.8, 1.2).upper < 1.6 + 1e-5
    assert np.sort(totals(coupling, UNIFORM))[4000:].mean() == pytest.approx(1.6, abs=0.005)


@pytest.mark.parametrize(
    ("groups", "path", "fault"),
    [
        ([0, 0], [0, 0.1], "no group for each risk"),
        ([False] * 3, [0, 0.1], "no group for each risk"),
        ([0, 0, 0], [0.05, 0.1], "turns back"),
        ([0, 0, 0], [0, 0.2, 0.1], "turns back"),
        ([0, 0, 0], [0, 0.34], "spends more than there is"),
    ],
)
def test_forgeries(bracket, refuses, groups, path, fault):
    coupling = MutuallyExclusive(np.array(groups), np.array(path)[:, None], JointMix())
    forged = bracket("worst_var", UNIFORM, 0.9, (-math.inf, math.inf), coupling=coupling)
    refuses(forged, UNIFORM, fault)


def test_a_centre_that_goes_by_the_uniform_number(keeps):
    coupling = MutuallyExclusive(ALIKE, np.array([[0], [0.1]]), Comonotonic())
    keeps(coupling, UNIFORM, 0.6, 1)
