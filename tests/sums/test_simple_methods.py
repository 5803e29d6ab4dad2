"""The conditional moment bounds, and the one-dimensional forms for equal risks."""

import numpy as np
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


@pytest.mark.parametrize("s", [5, 30, 1e4])
def test_equal_forms_match_closed_forms(s):
    assert sums.equal_standard_tail_probability(LOMAX, s) == pytest.approx(27 / (3 + s) ** 2)
    assert sums.equal_dual_tail_probability(LOMAX, s) == pytest.approx(24 / (3 + s) ** 2)
    lower = sums.equal_standard_tail_probability(LOMAX, s, side="lower")
    assert lower == pytest.approx((1 + s) ** -2.0)


def test_the_lower_dual_form_is_sharp_for_uniform_risks():
    assert sums.equal_dual_tail_probability(UNIFORM, 0.9, side="lower") == pytest.approx(0.4)


def test_bad_input():
    with pytest.raises(ValueError, match=r"risks\[1\] differs"):
        sums.equal_dual_tail_probability([stats.expon(), stats.norm()], 1)
    with pytest.raises(ValueError, match="has atoms"):
        sums.mixing_tail_probability([np.arange(3)] * 2, 1)


def test_cents_that_add_up_to_the_threshold_reach_it_and_do_not_exceed_it():
    risks = {"fire": [0, 19.99], "flood": [0, 5.01], "theft": [0, 75.1]}
    assert 0.5 <= sums.conditional_moment_tail_probability(risks, 100.10) < 0.5 + 1e-9
    assert sums.conditional_moment_tail_probability([[-1, 0.7], [-1, 0.1], -0.8], 0) >= 0.5
    assert sums.conditional_moment_var(risks, 0.9) >= 100.10
    assert sums.rearrangement_range([[0, 0.1], [0, 0.2]], 0.9, steps=4).low == 0.3
    for bound in (sums.equal_standard_tail_probability, sums.equal_dual_tail_probability):
        assert 0.5 <= bound([[0, 0.7]] * 3 + [0.2], 2.3) < 0.5 + 1e-9
        assert bound([[0, 0.1]] * 3, 0.3, side="lower") == 0


def test_a_tail_that_is_not_known_is_bounded_or_refused():
    risks = dict.fromkeys("ab", lambda u: np.expm1(-np.log1p(-u) / 2))
    for bound in (sums.conditional_moment_tail_probability, sums.equal_dual_tail_probability):
        assert 1e-14 < bound(risks, 1e9) < 1e-12
    for bound in (sums.conditional_moment_var, sums.rearrangement_range):
        with pytest.raises(ValueError, match=r"upper tail of risks\['a'\]"):
            bound(risks, 1 - 1e-15)
