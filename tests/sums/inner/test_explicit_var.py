"""Each construction closes its cases to rounding, with no memory for a grid."""

import math

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb


@pytest.mark.parametrize("function", [rb.worst_var, rb.max_tail_probability])
def test_a_few_samples_among_many_heavy_tails_do_not_keep_the_gap_open(function):
    risks = [stats.lomax(1.5)] * 1000 + [stats.poisson(3), np.arange(500) / 100]
    bracket = function(risks, 0.99 if function is rb.worst_var else 70_000)
    assert bracket.converged
    assert rb.verify(bracket, risks)


@pytest.mark.parametrize(
    ("risks", "value"),
    [
        # Rising densities: the mean of the tops, or what one wide risk falls to beside them.
        ([stats.uniform(), stats.uniform(0, 2), stats.uniform(0, 1.5)], 4.5 * 0.95),
        ([stats.uniform(), stats.uniform(), stats.uniform(0, 5)], 2 + 4.5),
        ([stats.lomax(2)] * 4, 2 * math.sqrt(12 / 0.1) - 4),
        ([stats.lomax(2, loc=-50)] * 4, 2 * math.sqrt(12 / 0.1) - 204),
        # A light tail's optimal window is the whole tail.
        ([stats.expon()] * 200, 200 * (1 + math.log(10))),
        ([stats.expon()] * 2, 2 * math.log(20)),
    ],
)
def test_closed_forms(risks, value):
    bracket = rb.worst_var(risks, 0.9, max_memory=1)
    assert value in bracket
    assert bracket.gap < 2e-8 * abs(value)
    assert rb.verify(bracket, risks)


def test_many_risks_of_any_law_stay_within_one_step_of_their_mean():
    bracket = rb.worst_var([stats.binom(2, 0.5)] * 1001, 0.6, max_memory=1)
    assert (bracket.lower, bracket.upper) == (1626, 1626)


def test_a_comonotonic_top_takes_an_unbounded_tail_off():
    risks = [stats.poisson(1)] * 500
    bracket = rb.worst_var(risks, 0.9, max_memory=1)
    assert 0 <= rb.worst_es(risks, 0.9).upper - bracket.lower < 8
