import numpy as np
import pytest
from scipy import integrate, stats

from riskbounds import copulas, exact, systems
from riskbounds.systems import JointSample, Single, System
from riskbounds.systems._star import Star

EXP, FREE = stats.expon(), copulas.Independence()
STAR = System.star([stats.lomax(t) for t in (2, 1.5, 2, 2.5)], copulas.Frank(2))


@pytest.mark.parametrize("copula", [copulas.Gaussian(0.6), copulas.Gaussian(-0.6)])
def test_conditioning_a_normal_star_matches_the_two_risk_formula(copula):
    rho = copula.correlation

    def given(x):
        return min(2 * stats.norm.sf((4 - x - 2 * rho * x) / 2 / 0.8), 1) * stats.norm.pdf(x)

    found = systems.conditional_tail_probability(System.star([stats.norm()] * 3, copula), 4)
    assert found.lower <= integrate.quad(given, -9, 9, limit=200)[0] <= found.upper


def test_shares_of_cents_still_reach_their_total():
    risks = {"fire": [0, 19.99], "flood": [0, 5.01], "theft": [0, 75.1]}
    star = System.star(risks, copulas.Comonotonic())
    found = systems.conditional_tail_probability(star, 100.10)
    assert found.lower <= 0.5 <= found.upper < found.lower + 1e-9
    assert systems.conditional_tail_probability(star, 100.10, side="lower").upper < 1e-9
    hedged = [[0, 0], [10000.1, -10000]]
    blocks = System([JointSample((0, 1), hedged), JointSample((0, 2), hedged), Single(3, 0.2)])
    total = -9999.7
    assert systems.weighted_tail_probability(blocks, total, side="lower", steps=3).value <= 0.5
    assert System([JointSample((0, 1), hedged)]).reduce()[0].support == (0, 0.1)


def test_a_constant_leaf_only_moves_the_total():
    star = System.star([EXP, EXP, 2.5], FREE)
    found = systems.conditional_tail_probability(star, 5.5, rtol=0.05)
    assert found.converged
    assert found.lower <= stats.gamma(2).sf(3) <= found.upper


def test_a_leaf_whose_atoms_cannot_be_listed_keeps_them():
    zipf = stats.zipf(3, loc=0.1)
    star = System.star([[0, 1], zipf, 0.2], FREE)
    found = systems.conditional_tail_probability(star, 2.3, rtol=0.05)
    assert found.lower <= (1 + stats.zipf(3).sf(1)) / 2 <= found.upper


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_a_hub_with_atoms_against_the_linear_programme(side):
    risks, copula = [[0, 1, 1, 3], [0, 2, 3], [1, 2, 4]], copulas.Frank(4)
    known = [exact.BlockLaw((0, j), copula) for j in (1, 2)]
    truth = exact.tail_probability(risks, 5, side=side, given=known).value
    star = Star(System.star(risks, copula), side)
    lower, upper = star.enclose(5, 0.01)
    assert lower < truth < upper < lower * (1 + 0.01 / 3)
    assert (
        star.standard(5, 0.01),
        star.estimate(5 + (side == "lower") / 2, 0.01),
    ) == pytest.approx([truth] * 2, abs=0.5e-2)


def test_cells_are_cut_by_the_root_of_their_gaps():
    star = Star(STAR, "upper")
    edges = star._split(np.array([0, 0.5, 0.6, 1]), np.array([16.0, 0, 4]), 6)
    assert edges == pytest.approx([0, 0.125, 0.25, 0.375, 0.5, 0.6, 0.8, 1])
    edges, outer, other = star._partition(star._bounds(15, False), 0.05)
    assert 0.02 < np.diff(edges) @ (outer - other) / (np.diff(edges) @ outer) < 0.05


def test_a_coarse_tolerance_needs_few_passes(monkeypatch):
    star, sizes = Star(STAR, "upper"), []
    bounds = star._bounds(15, True)
    star._bounds = lambda *_: lambda edges, best: sizes.append(edges.size) or bounds(edges, best)
    lower, upper = star.enclose(15, 0.2)
    assert 0.08 < 1 - lower / upper < 0.2
    assert len(sizes) <= 5
    assert sizes[-1] > 1.5 * sizes[-2]


@pytest.mark.parametrize(("side", "doubt"), [("upper", 0.25e-14), ("lower", 1e-14)])
def test_probabilities_of_atoms_are_moved_by_their_rounding(side, doubt):
    star = Star(System.star([[0, 1]] * 3, FREE), side)
    moves = [star._widened(0.25, way) - 0.25 for way in (-1, 1)]
    assert moves == pytest.approx([-doubt, doubt], rel=0.05, abs=0)
    assert star._widened(0.0, 1) == 0


def test_the_ends_for_two_risks_allow_for_the_accuracy_of_their_table():
    star = Star(System.star([EXP] * 2, FREE), "upper")
    value, (lower, upper) = star.total.sf(3), star.enclose(3, 0.1)
    assert min(value - lower, upper - value) >= star.total.accuracy * value


def test_the_atoms_with_the_largest_gaps_are_refined():
    star = Star(System.star([range(4), EXP, EXP], FREE), "upper")
    inner = np.full(4, 0.5)
    outer = inner + np.array([0.02, 0.3, 0.015, 0.03])
    assert star._atoms_to_refine(np.linspace(0, 1, 5), outer, inner, 0.1) == [1, 3]


def test_leaves_that_the_hub_determines_get_the_comonotonic_tail():
    star = System.star([stats.expon()] * 4, copulas.Comonotonic())
    bound = systems.conditional_standard_tail_probability(star, 9)
    assert np.exp(-9 / 4) <= bound <= 1.003 * np.exp(-9 / 4)
