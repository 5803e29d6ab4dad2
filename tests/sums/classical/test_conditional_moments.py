import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import sums

UNIFORM, LOMAX = [stats.uniform()] * 3, [stats.lomax(2)] * 3


def test_conditional_moments_are_sharp_for_uniform_risks():
    assert sums.conditional_moment_tail_probability(UNIFORM, 2.4) == pytest.approx(0.4)
    assert sums.conditional_moment_tail_probability(UNIFORM, 0.9, side="lower") == pytest.approx(
        0.4
    )
    assert sums.conditional_moment_var(UNIFORM, 0.6) == pytest.approx(2.4)
    assert sums.conditional_moment_var(UNIFORM, 0.6, side="lower") == pytest.approx(0.9)


def test_conditional_moments_with_no_mean_and_with_a_last_atom():
    assert sums.conditional_moment_tail_probability([stats.lomax(0.8)] * 2, 1e6) == 1
    assert sums.conditional_moment_tail_probability([[0, 1]] * 2, 2) == pytest.approx(0.5)


def test_mixing_matches_its_closed_form_and_stays_inside_the_sharp_value():
    # The widest mixable window of 1 + X is [a, 2a], and its mean is 4a / 3.
    assert sums.mixing_tail_probability(LOMAX, 30) == pytest.approx(16 / 33**2, rel=1e-6)
    risks = [stats.lomax(2), stats.expon(), stats.lognorm(1)]
    assert sums.mixing_tail_probability(risks, 20) <= rb.max_tail_probability(risks, 20).upper
    lowest = rb.min_tail_probability(risks, 2).lower
    assert sums.mixing_tail_probability(risks, 2, side="lower") >= lowest


def test_mixing_is_sharp_for_uniform_risks_and_comonotonic_where_nothing_mixes():
    assert sums.mixing_tail_probability(UNIFORM, 2.4) == pytest.approx(0.4)
    assert sums.mixing_tail_probability([*UNIFORM, 1], 1.9, side="lower") == pytest.approx(0.4)
    lopsided = [stats.uniform(), stats.uniform(0, 9)]
    assert sums.mixing_tail_probability(lopsided, 8) == pytest.approx(0.2)
    assert sums.conditional_moment_tail_probability(UNIFORM, 3) == 0
    assert sums.conditional_moment_tail_probability(UNIFORM, 0, side="lower") == 1
