"""Frechet, improved standard and Bonferroni bounds against formulas and enumeration."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.sparse.csgraph import connected_components

import riskbounds as rb
from riskbounds import copulas, partial

UNIT = st.floats(0.01, 0.99)


def test_frechet_bounds_keep_the_atom_on_the_right_side():
    risks = [stats.bernoulli(0.3), stats.bernoulli(0.8)]
    assert partial.frechet_cdf(risks, [0, 0]) == pytest.approx(0.2)
    assert partial.frechet_cdf(risks, [0, 0], side="lower") == 0
    assert partial.frechet_survival(risks, [1, 1]) == pytest.approx(0.3)
    assert partial.frechet_survival(risks, [1, 1], side="lower") == pytest.approx(0.1)


@given(st.lists(UNIT, min_size=3, max_size=3), st.floats(0.2, 8))
def test_improved_frechet_bounds_enclose_the_copula_they_came_from(u, theta):
    copula, points = copulas.Clayton(theta), np.array([[0.3, 0.5, 0.6], [0.8, 0.9, 0.7]])
    for known in (
        partial.KnownCopula.on_box(copula, [0.4] * 3, 0.8),
        partial.KnownCopula.at_points(points, copula.cdf(*points.T)),
        partial.KnownCopula.on_subset(copula, lambda a, b, c: a + b + c > 2, 3, steps=8),
    ):
        chain = [max(sum(u) - 2, 0), known.lower(*u), copula.cdf(*u), known.upper(*u), min(u)]
        assert np.all(np.diff(chain) > -1e-12)


@given(UNIT, UNIT)
def test_the_box_formula_is_the_best_point_of_the_box(u, v):
    copula, grid = copulas.Frank(4), np.linspace(0.5, 0.9, 201)
    a, b = np.meshgrid(grid, grid)
    best = np.max(copula.cdf(a, b) - np.maximum(a - u, 0) - np.maximum(b - v, 0))
    known = partial.KnownCopula.on_box(copula, [0.5, 0.5], 0.9)
    assert known.lower(u, v) == pytest.approx(max(best, u + v - 1, 0), abs=4e-3)


def test_comonotonic_tails_give_the_comonotonic_var():
    known = partial.KnownCopula.on_box(copulas.Comonotonic(), [0.9] * 20)
    assert partial.improved_standard_var([stats.lomax(2)] * 20, 0.99, known) == pytest.approx(180)


@pytest.mark.parametrize("copula", [copulas.Clayton(2), copulas.Gaussian(-0.4)])
def test_the_split_of_two_unequal_risks_matches_a_fine_grid(copula):
    first, second, x = stats.expon(), stats.lomax(2), np.linspace(0, 6, 60_001)
    u, v = first.cdf(x), second.cdf(6 - x)
    bounds = [
        partial.improved_standard_tail_probability([first, second], 6, copula, side=side)
        for side in ("lower", "upper")
    ]
    joint = copula.cdf(u, v)
    assert bounds == pytest.approx([np.max(1 - u - v + joint), 1 - joint.max()], rel=1e-6)


def test_positive_dependence_of_equal_risks_has_a_closed_form():
    law = stats.lomax(2)
    assert partial.orthant_var([law] * 5, 0.9) == pytest.approx(5 * law.ppf(0.9**0.2))
    assert partial.orthant_tail_probability([law] * 5, 20) == pytest.approx(1 - law.cdf(4) ** 5)


@given(st.integers(0, 10**6))
def test_the_tree_is_the_best_of_all_spanning_trees(seed):
    rng = np.random.default_rng(seed)
    u, table, weight = rng.uniform(0.85, 1, 5), np.full((5, 5), None), {}
    for i, j in combinations(range(5), 2):
        theta = rng.uniform(0.1, 30)
        table[i, j] = copulas.Clayton(theta)
        weight[i, j] = 1 - u[i] - u[j] + (u[i] ** -theta + u[j] ** -theta - 1) ** (-1 / theta)

    def spans(edges):
        graph = np.zeros((5, 5))
        graph[tuple(zip(*edges, strict=True))] = 1
        return connected_components(graph, directed=False)[0] == 1

    best = max(sum(map(weight.get, edges)) for edges in combinations(weight, 4) if spans(edges))
    for method, gain in (("tree", best), ("average", 0.4 * sum(weight.values()))):
        found = partial.bonferroni_cdf([stats.uniform()] * 5, u, table, method=method, side="lower")
        assert found == pytest.approx(u.sum() - 4 + gain)


def test_equal_levels_solve_the_scalar_equation_and_the_search_improves_on_them():
    risks, copula = [stats.norm()] * 5, copulas.Gaussian(0.9)
    pair = stats.multivariate_normal(cov=[[1, 0.9], [0.9, 1]])
    x = optimize.brentq(lambda x: 5 * stats.norm.sf(x) - 4 * pair.cdf([-x, -x]) - 0.1, 0, 4)
    equal = partial.bonferroni_var(risks, 0.9, copula, search="equal")
    assert equal == pytest.approx(5 * x, rel=1e-6)
    truth = stats.norm.ppf(0.9) * np.sqrt(5 + 20 * 0.9)
    assert truth < partial.bonferroni_var(risks, 0.9, copula) < equal - 0.2
    assert partial.bonferroni_var(risks, 0.9, copula, side="lower") < truth


def test_unknown_pairs_leave_the_standard_bound():
    risks = [stats.expon(), stats.lomax(2), stats.lognorm(1)]
    found = partial.bonferroni_var(risks, 0.95, [[None] * 3] * 3)
    assert found == pytest.approx(rb.standard_var(risks, 0.95))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: partial.bonferroni_var(r, 0.9, [[None] * 2] * 2), "3 x 3"),
        (lambda r: partial.bonferroni_var(r, 0.9, copulas.Frank(1), method="star"), "method"),
        (lambda r: partial.improved_standard_var(r, 0.9, copulas.Gaussian(0.5)), "at most 2"),
        (lambda r: partial.KnownCopula.at_points([[0.2, 0.3]], [0.25]), "Frechet"),
        (lambda r: partial.frechet_cdf(r, [1, 2]), "each of the 3"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call([stats.expon()] * 3)


def test_cents_that_add_up_to_the_threshold_reach_it():
    risks = {"fire": [0, 19.99], "flood": [0, 5.01], "theft": [0, 75.1]}
    assert partial.orthant_tail_probability(risks, 100.10) == pytest.approx(0.5)
    assert partial.orthant_tail_probability([[0, 0.1], [0, 0.2]], 0.1 + 0.2) == pytest.approx(0.5)
    assert partial.frechet_cdf([[0, 57 * 0.01], 1], [0.57, 1]) == 1


def test_a_level_on_a_gap_takes_its_lower_end():
    risks = [stats.rv_histogram(([99, 0, 1], [0, 1, 100, 101]), density=False)] * 2
    found = partial.improved_standard_var(risks, 0.99, copulas.Comonotonic(), search="equal")
    assert 2 <= found < 2 + 1e-6


def test_a_tail_that_is_not_known_is_bounded_or_refused():
    risks = {"fire": lambda u: np.expm1(-np.log1p(-u) / 2), "fee": 1}
    assert 1e-18 <= partial.frechet_survival(risks, [1e9 - 1, 1]) < 1e-12
    assert partial.frechet_survival(risks, [1e9 - 1, 1], side="lower") <= 1e-18
    with pytest.raises(ValueError, match=r"upper tail of risks\['fire'\]"):
        partial.orthant_var(risks, 1 - 1e-15)
