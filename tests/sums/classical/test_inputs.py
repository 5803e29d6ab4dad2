"""What the classical bounds do alike: refusals, ties, and tails that are not known."""

import numpy as np
import pytest
from scipy import stats

from riskbounds import sums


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
