import numpy as np
import pytest
from scipy import integrate, stats

from riskbounds.distributions import Discrete, as_marginals
from riskbounds.evidence.certificates import DualBound


def bound(risks, starts, width, threshold):
    return DualBound(np.array(starts, float), width).tail_probability(
        as_marginals(risks), threshold
    )


def test_against_the_expectation_of_the_dual_functions():
    risks, starts, width, s = (
        [stats.expon(), stats.expon(), stats.lomax(3)],
        [0.01, 0.02, 0.0],
        0.1,
        9,
    )
    feet = [risk.isf(start + width) for risk, start in zip(risks, starts, strict=True)]
    expected = sum(
        start
        + integrate.quad(lambda t, r=risk, u=foot: r.isf(t) - u, start, start + width)[0]
        / (s - sum(feet))
        for risk, start, foot in zip(risks, starts, feet, strict=True)
    )
    assert bound(risks, starts, width, s) == pytest.approx(expected, rel=1e-7)
    assert bound(risks, starts, width, sum(feet) - 1e-9) == 1
    assert bound(risks, starts, width, sum(feet) + 1e-9) == 1


def test_the_standard_bound_and_the_end_of_the_support():
    assert bound([stats.uniform()] * 2, [0.1, 0.2], 0, 1.71) == pytest.approx(0.3)
    assert bound([stats.uniform(), [0, 1]], [0, 0], 0, 2) == 0
    assert bound([stats.uniform()] * 2, [0, 0], 0, 1.99) == 1
    assert bound([stats.uniform()] * 2, [0.25, 0.25], 0, 1.5) == 1
    assert bound([[0, 1]] * 2, [0, 0], 0, 2) == 1


def test_atoms_add_up_as_decimals():
    assert bound([[0, 0.1], [0, 0.7]], [0, 0], 0, 0.8) == 1
    assert bound([[0, 0.1], [0, 0.7]], [0, 0], 0, 0.81) == 0
    assert 0.5 - 1e-14 < bound([[0, 1]] * 3, [0, 0, 0], 1, 3) <= 0.5


def test_windows_without_a_mean_or_beyond_what_is_known_prove_nothing():
    assert bound([stats.cauchy()] * 2, [0, 0], 0.1, 1e9) == 1
    assert bound([stats.norm()] * 2, [0, 0], 1, 1e9) == 1
    assert bound([lambda p: -np.log1p(-p)] * 2, [0, 0], 1e-20, 1e9) == 1


def test_shrinking_keeps_the_proportions():
    windows = DualBound(np.array([0.1, 0.2]), 0.3)
    assert windows.within(0.7) is windows
    assert 0.3 - 1e-15 < windows.within(0.3).mass <= 0.3
    assert windows.within(0.3).starts == pytest.approx([0.05, 0.1])


@pytest.mark.parametrize(
    ("starts", "width"), [([0.5, -0.5], 0), ([0.5, 0.5], -0.9), ([0, 0], np.nan), ([0.1], 0)]
)
def test_negative_probability_cannot_be_spent(bracket, refuses, starts, width):
    risks, forged = [stats.uniform()] * 2, DualBound(np.array(starts, float), width)
    refuses(bracket("max_tail_probability", risks, 1.6, (0, 1), forged), risks, "window is invalid")


@pytest.mark.parametrize(("shift", "chance"), [(1e12, 1e-3), (1e6, 1e-9), (1e15, 1e-3)])
def test_a_large_shift_does_not_hide_a_rare_atom(shift, chance):
    risks = [Discrete([shift, shift + 1], [1 - chance, chance])] * 2
    assert bound(risks, [0, 0], 1, 2 * shift + 1) >= 2 * chance


def test_the_means_suffice_where_a_foot_is_not_known():
    risks, starts = [lambda p: -np.log1p(-p), stats.uniform()], [4.5e-15, 0]
    assert bound(risks, starts, 1e-14, 40) == pytest.approx(1.45e-14)
    assert bound(risks, starts, 1e-14, 30) == 1
