import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


def test_hoeffding_and_correlations_match_closed_forms():
    assert exact.hoeffding_bounds([stats.expon()] * 2) == pytest.approx((2 - np.pi**2 / 6, 2))
    ends = np.expm1([-2, 2]) / np.sqrt(np.expm1(1) * np.expm1(4))
    assert exact.correlation_bounds([stats.lognorm(1), stats.lognorm(2)]) == pytest.approx(ends)
    risks = [rb.Discrete([-1, 0, 4], [0.3, 0.6, 0.1]), DIE]
    by_lp = [exact.expectation(np.multiply, risks, side=side).value for side in ("lower", "upper")]
    assert exact.hoeffding_bounds(risks) == pytest.approx(by_lp)
    for risk, message in ((stats.lomax(2), "not finite"), ([1.0], "constant")):
        with pytest.raises(ValueError, match=message):
            exact.correlation_bounds([risk, UNIFORM])


def test_supermodular_and_delta_monotone_bounds():
    def product(x, y, z):
        return x * y * z

    lowest, highest = (
        exact.expectation(product, [DIE] * 3, side=side).value for side in ("lower", "upper")
    )
    assert exact.supermodular_max(product, [DIE] * 3) == pytest.approx(highest)
    estimate = exact.supermodular_min_estimate(product, [DIE] * 3, steps=600)
    assert lowest - 1e-9 <= estimate < 1.03 * lowest
    lower, upper = exact.delta_monotone_bounds(product, [DIE] * 3)
    assert 0 < lower <= lowest
    assert upper == pytest.approx(highest)
    free = dict.fromkeys(["survival_at_least", "survival_at_most"], copulas.Independence())
    assert exact.delta_monotone_bounds(product, [DIE] * 3, **free) == pytest.approx([3.5**3] * 2)
    lower, upper = exact.delta_monotone_bounds(product, [UNIFORM] * 3, steps=100)
    # The integral of (1 - x - y - z)+ is 1/24, and rounding moves each risk by at most 0.01.
    assert 0.97**4 / 24 < lower <= 1 / 24 < upper == pytest.approx(1 / 4)
    for call in (exact.supermodular_max, exact.delta_monotone_bounds):
        with pytest.raises(ValueError, match="function is not"):
            call(np.maximum, [DIE] * 2)


def test_orderings_across_a_gap_and_with_rare_atoms():
    gapped = stats.rv_histogram(([99, 0, 1], [0, 1, 100, 101]), density=False)
    square = 0.99 / 3 + 0.01 * (100.5**2 + 1 / 12)
    assert exact.hoeffding_bounds([gapped] * 2).upper == pytest.approx(square, rel=1e-8)
    risks = [rb.Discrete([0, 1], [1 - 1e-12, 1e-12]), 1, 1]
    ends = exact.delta_monotone_bounds(lambda x, y, z: x * y * z, risks)
    assert ends == pytest.approx([1e-12] * 2, rel=1e-9, abs=0)


def test_the_estimate_is_countermonotonic_for_two_and_near_a_complete_mix_for_three():
    assert exact.supermodular_min_estimate(np.multiply, [UNIFORM] * 2) == pytest.approx(1 / 6)
    found = exact.supermodular_min_estimate(lambda *x: sum(x) ** 2, [UNIFORM] * 3, steps=200)
    assert 2.25 <= found < 2.2501


def test_the_lower_frechet_bound_of_three_coins():
    found = exact.delta_monotone_bounds(
        lambda x, y, z: x * y * z, [stats.bernoulli(p) for p in (0.9, 0.8, 0.7)]
    )
    assert found == pytest.approx((0.4, 0.7))
