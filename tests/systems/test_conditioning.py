import numpy as np
import pytest
from scipy import integrate, stats

from riskbounds import copulas, systems
from riskbounds.systems import System
from riskbounds.systems._star import Star

EXP, FREE = stats.expon(), copulas.Independence()
STAR = System.star([stats.lomax(t) for t in (2, 1.5, 2, 2.5)], copulas.Frank(2))


def test_conditioning_on_an_independent_hub_matches_the_closed_form():
    # Given the hub, three Lomax(2) risks exceed r with probability at most 24 / (3 + r)^2.
    system = System.star([stats.uniform(0, 5), *[stats.lomax(2)] * 3], FREE)
    mean = integrate.quad(lambda x: (23 - x) ** -2 / 5, 0, 5)[0]
    found = systems.conditional_tail_probability(system, 20)
    assert found.converged
    assert found.lower <= 24 * mean <= found.upper
    assert 27 * mean <= systems.conditional_standard_tail_probability(system, 20) <= 27.03 * mean
    lowest = systems.conditional_tail_probability(system, 20, side="lower", rtol=0.05)
    assert lowest.lower <= integrate.quad(lambda x: (21 - x) ** -2 / 5, 0, 5)[0] <= lowest.upper
    var = systems.conditional_var(system, 1 - 24 * mean, rtol=0.05)
    assert var.lower <= 20 <= var.upper


def test_conditioning_needs_a_star():
    with pytest.raises(ValueError, match="must be a star"):
        systems.conditional_tail_probability(System.series([EXP] * 4, FREE), 5)


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_two_risks_have_one_law(side):
    pair, total = System.star([EXP] * 2, FREE), stats.gamma(2)
    for found, truth in [
        (systems.conditional_tail_probability(pair, 3, side=side), total.sf(3)),
        (systems.conditional_var(pair, 0.9, side=side), total.ppf(0.9)),
    ]:
        assert truth in found
        assert 0 < found.width < 1e-5 * truth
    bound = systems.conditional_standard_tail_probability(pair, 3, side=side)
    assert 0 < (bound - total.sf(3)) * (1 if side == "upper" else -1) < 1e-6


def test_the_var_of_a_star_converges_from_both_sides():
    # Given the hub, the worst VaR of two uniform risks is 1 + level, and the best is level.
    star = System.star([stats.uniform()] * 3, FREE)
    for side, level, truth in (("upper", 0.5, 2), ("lower", 0.5, 1)):
        found = systems.conditional_var(star, level, side=side, rtol=0.1)
        assert found.converged
        assert truth in found


def test_an_enclosure_says_when_it_has_not_converged():
    assert repr(systems.Enclosure(1, 2, True)) == "<Enclosure: [1, 2]>"
    assert repr(systems.Enclosure(1, 2, False, "why")) == "<Enclosure: [1, 2], not converged: why>"
    with pytest.raises(ValueError, match="rtol must"):
        systems.conditional_var(STAR, 0.9, rtol=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_var_is_proved_by_one_test_on_each_side_of_a_good_guess(monkeypatch, unit):
    tests = []

    def tail(threshold):
        return np.clip(1 - (threshold / unit - 1) / 2, 0, 1)

    monkeypatch.setattr(Star, "estimate", lambda _, threshold, rtol: tail(threshold))
    monkeypatch.setattr(
        Star, "enclose", lambda _, threshold, rtol: tests.append(rtol) or [tail(threshold)] * 2
    )
    found = systems.conditional_var(
        System.star([stats.uniform(0, unit)] * 3, FREE), 0.25, rtol=0.02
    )
    assert (found.lower / unit, found.upper / unit) == pytest.approx((1.4865, 1.5135), abs=2e-3)
    assert tests == pytest.approx([0.009] * 2, rel=0.01)
