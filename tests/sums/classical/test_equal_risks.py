import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import sums

UNIFORM, LOMAX = [stats.uniform()] * 3, [stats.lomax(2)] * 3


@pytest.mark.parametrize("s", [5, 30, 1e4])
def test_equal_forms_match_closed_forms(s):
    assert sums.equal_standard_tail_probability(LOMAX, s) == pytest.approx(27 / (3 + s) ** 2)
    assert sums.equal_dual_tail_probability(LOMAX, s) == pytest.approx(24 / (3 + s) ** 2)
    lower = sums.equal_standard_tail_probability(LOMAX, s, side="lower")
    assert lower == pytest.approx((1 + s) ** -2.0)


def test_the_lower_dual_form_is_sharp_for_uniform_risks():
    assert sums.equal_dual_tail_probability(UNIFORM, 0.9, side="lower") == pytest.approx(0.4)


def test_the_lower_standard_form_lets_some_risks_sit_at_their_lower_end():
    risks = [stats.uniform(1, 1)] * 3
    assert sums.equal_standard_tail_probability(risks, 3.4, side="lower") == pytest.approx(0.6)
    expected = 3 * stats.norm.sf(-2) - 2
    found = sums.equal_standard_tail_probability([stats.norm()] * 3, -6, side="lower")
    assert found == pytest.approx(expected)


def test_an_even_split_of_atoms():
    # One risk must reach 2, or another exceed it.
    risks = [stats.binom(3, 0.2)] * 3
    assert sums.equal_standard_tail_probability(risks, 6) == pytest.approx(0.104 + 2 * 0.008)


@pytest.mark.parametrize("risk", [stats.expon(), stats.norm(), stats.lognorm(1)])
def test_the_one_dimensional_dual_form_agrees_with_the_general_search(risk):
    s = 4 * risk.isf(0.02)
    expected = rb.dual_tail_probability([risk] * 4, s)
    assert sums.equal_dual_tail_probability([risk] * 4, s) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("scale", [1e-9, 0.01, 1, 1e9])
@pytest.mark.parametrize("threshold", [2, 3, 7, 8])
def test_atoms_against_all_windows_that_end_on_one(scale, threshold):
    law, s = stats.binom(4, 0.15), threshold

    def dual(u):
        x = np.linspace(u, s - 2 * u, 20_001)
        return 3 * law.sf((x[1:] + x[:-1]) / 2).mean()

    ends = [u for k in range(5) for u in (k, (s - k) / 2) if u < s / 3]
    standard = law.sf(np.ceil(s / 3) - 1) + 2 * law.sf(s / 3)
    risks = [rb.Discrete(scale * np.arange(5), law.pmf(range(5)))] * 3
    found = sums.equal_standard_tail_probability(risks, scale * s)
    assert found == pytest.approx(min(standard, 1))
    found = sums.equal_dual_tail_probability(risks, scale * s)
    assert found == pytest.approx(min(*map(dual, ends), standard, 1), rel=1e-3)


@pytest.mark.parametrize("low", [-3, 2])
def test_the_lower_standard_form_against_all_numbers_of_large_risks(low):
    law, s = stats.lomax(1.5, loc=low), 4 * low + 3
    expected = max(k * law.sf(low + 3 / k) - k + 1 for k in range(1, 5))
    assert sums.equal_standard_tail_probability([law] * 4, s, side="lower") == pytest.approx(
        expected
    )
