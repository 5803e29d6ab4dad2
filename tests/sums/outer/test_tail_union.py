import numpy as np
import pytest
from scipy import optimize, stats

import riskbounds as rb


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("level", [0.3, 0.9])
def test_one_wide_risk_meets_the_feet_of_the_others(sign, level):
    # Against the other two the total is uniform on [2, 10], and no coupling does better.
    risks = [stats.uniform(min(sign * width, 0), width) for width in (1, 10, 1)]
    expected = (2 if sign > 0 else -10) + 8 * (1 + level) / 2
    assert rb.best_es(risks, level, max_memory=1).lower == pytest.approx(expected)


def test_heavy_lower_tails_count_too():
    # For X = -Y, tail ES(S) = E S + (1 - tail) ES(sum of Y) at the other level.
    mirrored = rb.best_es([stats.expon()] * 3, 0.99, max_memory=1).lower
    found = rb.best_es([stats.weibull_max(1)] * 3, 0.01, max_memory=1).lower
    assert found == pytest.approx((-3 + 0.01 * mirrored) / 0.99)


@pytest.mark.parametrize("level", [0.5, 0.8])
def test_unequal_risks_against_direct_maximisation(level):
    scales, tail = np.array([1.0, 1.5, 2.5]), 1 - level

    def floor(logs):
        shares = tail * np.exp(logs) / (1 + np.exp(logs).sum())
        budget, rest = shares.sum(), shares.sum() - shares
        height = scales @ (shares * (1 - np.log(shares)) + rest + (1 - rest) * np.log1p(-rest))
        return (height * level + scales.sum() * (tail - budget)) / (1 - budget) / tail

    best = -optimize.minimize(lambda logs: -floor(logs), [0, 0, 0], tol=1e-10).fun
    found = rb.best_es([stats.expon(scale=scale) for scale in scales], level, max_memory=1)
    assert found.lower == pytest.approx(best, rel=1e-7)
