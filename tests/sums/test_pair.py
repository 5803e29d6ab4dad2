import numpy as np
import pytest
from scipy import optimize, stats

import riskbounds as rb


@pytest.mark.parametrize(
    "risks",
    [
        [stats.gamma(2), stats.norm(1, 2)],
        [stats.lomax(2, loc=-1000), stats.expon(1000)],
        [stats.beta(2, 2), stats.lognorm(1)],
    ],
)
@pytest.mark.parametrize("level", [0.1, 0.95])
def test_makarov_by_direct_minimisation(risks, level):
    def total(t):
        return risks[0].isf(t) + risks[1].isf(1 - level - t)

    least = optimize.minimize_scalar(total, bounds=(0, 1 - level), options={"xatol": 1e-14}).fun
    assert rb.standard_var(risks, level) == pytest.approx(least, abs=1e-8)
    bracket = rb.worst_var(risks, level)
    assert (bracket.lower, bracket.upper) == pytest.approx((least, least), rel=1e-7)
    assert rb.standard_tail_probability(risks, least) == pytest.approx(1 - level, rel=1e-7)


@pytest.mark.parametrize("threshold", [3.3, 5, 8.7])
def test_counts_beside_a_continuous_risk(threshold):
    counts, other = stats.poisson(2), stats.expon()
    truth = min(counts.sf(k) + other.sf(threshold - k) for k in range(30))
    bracket = rb.max_tail_probability([counts, other], threshold)
    assert (bracket.lower, bracket.upper) == pytest.approx((truth, truth), rel=1e-7)


def test_two_tables_with_atoms_too_rare_to_list():
    risks, k = [stats.poisson(2), stats.geom(0.5)], np.arange(12)
    truth = np.min(risks[0].sf(k) + risks[1].sf(11 - k))
    bracket = rb.max_tail_probability(risks, 12)
    assert truth in bracket
    assert bracket.gap < 1e-12 * truth
