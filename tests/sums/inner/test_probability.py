import pytest
from scipy import stats

import riskbounds as rb


@pytest.mark.parametrize(
    "risks", [[stats.beta(2, 2)] * 3, [stats.norm(), stats.gamma(3), [0, 1, 5]]]
)
def test_the_largest_probability_inverts_the_worst_var(risks):
    var = rb.worst_var(risks, 0.2, rtol=1e-3)
    found = rb.max_tail_probability(risks, var.lower, rtol=5e-3)
    assert 0.79 < found.lower <= found.upper
    assert found.upper >= 0.8
    assert rb.max_tail_probability(risks, var.upper + 1e-9, rtol=5e-3).upper <= 0.8 + 1e-9


def test_many_coins_need_no_grid():
    # 400 of 1000 coins with a chance of 0.1 come up together on a quarter at most.
    found = rb.max_tail_probability([stats.bernoulli(0.1)] * 1000, 400, rtol=5e-3, max_memory=1)
    assert 0.25 in found
    assert found.converged
