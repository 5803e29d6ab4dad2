from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

import riskbounds as rb
from riskbounds import copulas, systems
from riskbounds.systems import BlockSum, JointSample, Pair, Single, System

EXP, FREE = stats.expon(), copulas.Independence()
STAR = System.star([stats.lomax(t) for t in (2, 1.5, 2, 2.5)], copulas.Frank(2))


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([Pair((0, 1), [EXP, EXP], FREE), Pair((1, 2), [stats.norm(), EXP], FREE)], "of risk 1"),
        (
            [Pair((0, 1), [EXP] * 2, FREE), Pair((1, 0), [EXP] * 2, copulas.Frank(1))],
            "joint law of risks 0 and 1",
        ),
        ([JointSample((0, 1), [[0, 1], [1, 2]]), Single(1, [1, 3])], "law of risk 1"),
        ([Single(0, EXP), Single(1, EXP), BlockSum((0, 1), stats.gamma(3))], "mean 3"),
        ([Single(0, EXP), Single(2, EXP)], "nothing of risk 1"),
    ],
)
def test_an_inconsistent_system_is_refused(blocks, message):
    with pytest.raises(ValueError, match=message):
        System(blocks)


def test_three_risks_cannot_all_oppose_each_other():
    with pytest.raises(ValueError, match="no joint law"):
        System.pairwise([EXP] * 3, copulas.Countermonotonic())
    assert not System.pairwise([EXP] * 3, FREE).regular
    assert System.series([EXP] * 4, FREE).regular


def test_blocks_that_do_not_overlap_reduce_to_their_sums():
    system = System([Pair((0, 1), [EXP] * 2, FREE), BlockSum((2, 3, 4), stats.gamma(3))])
    exact = rb.dual_var([stats.gamma(2), stats.gamma(3)], 0.99)
    assert rb.dual_var(system.reduce(), 0.99) == pytest.approx(exact, rel=1e-6)


def test_a_series_of_normal_pairs_reduces_to_normal_laws():
    reduced = System.series([stats.norm()] * 4, copulas.Gaussian(0.5)).reduce()
    spread = np.sqrt([1.75, 0.75, 1.75])
    assert [law.isf(0.01) for law in reduced] == pytest.approx(spread * stats.norm.isf(0.01))


def test_overlapping_samples_bound_their_own_total():
    table = np.random.default_rng(0).lognormal(size=(200, 4))
    system = System([JointSample(at, table[:, at]) for at in ([0, 1, 2], [1, 2, 3])])
    actual = np.quantile(table.sum(axis=1), 0.9, method="inverted_cdf")
    lower, upper = (systems.weighted_var(system, 0.9, side=s, steps=2) for s in ("lower", "upper"))
    assert lower.value <= actual <= upper.value <= rb.dual_var(system.reduce(), 0.9)


def test_the_lattice_search_finds_the_best_point_and_the_continuous_one_improves():
    values = []
    for shares in (p for p in product(range(4), repeat=3) if sum(p) == 3):
        weights = np.column_stack([np.array(shares) / 3, np.eye(3)])
        values.append(rb.dual_tail_probability(STAR.reduce(weights), 15))
    lattice = systems.weighted_tail_probability(STAR, 15, search="lattice", steps=3)
    free = systems.weighted_tail_probability(STAR, 15, steps=3)
    assert lattice.value == pytest.approx(min(values))
    assert systems.conditional_tail_probability(STAR, 15).upper < free.value < lattice.value
    assert rb.dual_tail_probability(STAR.reduce(free.weights), 15) == free.value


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


@pytest.mark.parametrize("copula", [copulas.Gaussian(0.6), copulas.Gaussian(-0.6)])
def test_conditioning_a_normal_star_matches_the_two_risk_formula(copula):
    rho = copula.correlation

    def given(x):
        return min(2 * stats.norm.sf((4 - x - 2 * rho * x) / 2 / 0.8), 1) * stats.norm.pdf(x)

    found = systems.conditional_tail_probability(System.star([stats.norm()] * 3, copula), 4)
    assert found.lower <= integrate.quad(given, -9, 9, limit=200)[0] <= found.upper


def test_conditioning_needs_a_star():
    with pytest.raises(ValueError, match="must be a star"):
        systems.conditional_tail_probability(System.series([EXP] * 4, FREE), 5)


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
    assert JointSample((0, 1), hedged)._law(np.ones(2)).support == (0, 0.1)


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
