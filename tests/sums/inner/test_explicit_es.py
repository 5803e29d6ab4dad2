import numpy as np
import pytest
from scipy import integrate, optimize, stats

import riskbounds as rb


@pytest.mark.parametrize("count", [3, 6])
@pytest.mark.parametrize("level", [0.5, 0.99])
def test_falling_densities_against_the_formula_of_wang_and_wang(count, level):
    # The top c of each risk is exclusive, and the rest mixes to a constant.
    law = stats.lomax(3)

    def high(t):
        return law.isf(t) + (count - 1) * law.ppf((count - 1) * t)

    def rest(c):
        return (count * law.mean() - count * integrate.quad(high, 0, c)[0]) / (1 - count * c)

    cut = min(optimize.brentq(lambda c: high(c) - rest(c), 1e-6, 0.9 / count), (1 - level) / count)
    top = count * integrate.quad(high, 0, cut)[0]
    expected = (top + (1 - level - count * cut) * rest(cut)) / (1 - level)
    bracket = rb.best_es([law] * count, level, max_memory=1)
    assert bracket.lower == pytest.approx(expected, rel=1e-7)
    assert bracket.gap < 1e-3 * expected
    assert rb.verify(bracket, [law] * count)


def test_many_equal_risks_need_no_grid():
    # The mean is 300.3, and the least of c + (1 - c)^2 / 0.4 is 0.9. The truth is 301.
    bracket = rb.best_es([stats.bernoulli(0.3)] * 1001, 0.9, rtol=0.01, max_memory=1)
    assert bracket.lower == pytest.approx(300.3)
    assert bracket.upper == pytest.approx(301.2)
    assert rb.verify(bracket, [stats.bernoulli(0.3)] * 1001)


def test_equal_risks_without_a_lower_mean():
    bracket = rb.best_es([stats.levy_l()] * 3, 0.9)
    assert (bracket.lower, "no mean" in bracket.reason) == (-np.inf, True)


@pytest.mark.parametrize(
    ("risks", "gap"),
    [
        ([stats.lomax(3, loc=-2), stats.expon(4, 2), stats.lomax(4, scale=3)], 1e-4),
        ([stats.uniform(1, 1), stats.uniform(-5, 2), stats.beta(1, 3)], 0.2),
        ([stats.gamma(3, loc=-7)] * 200, 0.1),
    ],
)
def test_the_constructions_are_verified_and_close(risks, gap):
    bracket = rb.best_es(risks, 0.9, max_memory=1)
    assert rb.verify(bracket, risks)
    assert bracket.gap < gap * abs(bracket.upper)
