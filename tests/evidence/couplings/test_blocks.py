import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import Block, Blocks, JointMix, OrdinalSum, Rearrangement

RISKS = [stats.uniform(), stats.uniform(0, 2), stats.uniform(), stats.uniform(0, 2)]
OPPOSED = Rearrangement(np.array([[0, 1], [1, 0]]))


def blocks(value, second=(1, 3), coupling=OPPOSED):
    both = Block(np.array([0, 2]), 1.5, JointMix()), Block(np.array(second), value, coupling)
    return OrdinalSum(0, 0.5, Blocks(both))


def test_the_values_add_up(keeps):
    keeps(blocks(2.5), RISKS, 4, 0.5)


def test_a_block_that_falls_short_is_taken_off(whole):
    together = Rearrangement(np.array([[0, 1], [0, 1]]))
    assert blocks(2.5, coupling=together).tail_probability(whole(RISKS), 4) == 0.25
    assert blocks(2.6).tail_probability(whole(RISKS), 4) == 0


@pytest.mark.parametrize("second", [(1, 1), (1, 2), (1, -1)])
def test_a_risk_counted_twice_is_refused(bracket, refuses, second):
    forged = bracket("worst_var", RISKS, 0.9, (-math.inf, math.inf), coupling=blocks(0, second))
    refuses(forged, RISKS, "not in exactly one block")


def test_no_block_reaches_an_infinite_value(whole):
    assert blocks(math.inf).tail_probability(whole(RISKS), 100) == 0
