import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import as_marginals
from riskbounds.distributions.pairs._tails import ContinuousTails, MixedTails, turning_points


@pytest.mark.parametrize("correlation", [-0.9999, 0.6])
def test_both_tails_of_a_normal_sum(correlation):
    laws = as_marginals([stats.norm(1, 2), stats.norm(0, 1)])
    tails = ContinuousTails(*laws, rb.copulas.Gaussian(correlation))
    exact, t = stats.norm(1, np.sqrt(5 + 4 * correlation)), np.array([0.4, 1e-3, 1e-12])
    for upper, s in ((True, exact.isf(t)), (False, exact.ppf(t))):
        found, error = tails(s, upper)
        assert found == pytest.approx(t, rel=1e-9, abs=0)
        assert np.all((error > 0) & (error < 3e-8 * t))


def test_both_tails_with_atoms():
    first, second = as_marginals([[0, 3, 3], stats.norm()])
    tails, s = (
        MixedTails(first, first.values, second, rb.copulas.Independence()),
        np.array([-9, 1, 12]),
    )
    for upper, tail in ((True, stats.norm.sf), (False, stats.norm.cdf)):
        assert tails(s, upper)[0] == pytest.approx(
            (tail(s) + 2 * tail(s - 3)) / 3, rel=1e-12, abs=0
        )


def test_where_an_opposed_sum_turns():
    # -log(1 - u) - 3 log(u) is least at u = 3/4.
    laws = as_marginals([stats.expon(), stats.expon(0, 3)])
    assert turning_points(*laws) == pytest.approx([np.log(3)])
    assert not turning_points(*as_marginals([stats.norm(0, 3), stats.norm(5, 3)])).size


def test_the_first_panels_meet_the_kinks_of_a_bounded_risk():
    points = []

    class Counted(rb.copulas.Independence):
        def conditional_tail(self, b, given_tail):
            points.append(np.size(given_tail))
            return super().conditional_tail(b, given_tail)

    tails = ContinuousTails(*as_marginals([stats.expon(), stats.uniform(5)]), Counted())
    assert tails(np.array([9.0]), True)[0] == pytest.approx(np.exp(-3) - np.exp(-4), rel=1e-12)
    assert len(points) <= 6
    assert sum(points) < 900
