from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.sparse.csgraph import connected_components

import riskbounds as rb
from riskbounds import copulas, partial

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
UNEQUAL = [stats.expon(scale=4), stats.lomax(1.5), stats.lognorm(1), stats.norm(0, 3)]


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


def test_the_joint_cdf_is_at_most_that_of_any_pair():
    table = [[None, FREE, None], [None] * 3, [None] * 3]
    found = partial.bonferroni_cdf([UNIFORM] * 3, [[0.5, 0.6, 0.9], [0.5, 0.6, 0.1]], table)
    assert found == pytest.approx([0.3, 0.1])


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_the_tail_bound_inverts_the_var_bound_and_the_tree_beats_the_average(side):
    risks, copula = UNEQUAL[:3], copulas.Clayton(3)
    var = partial.bonferroni_var(risks, 0.7, copula, side=side, search="equal")
    found = partial.bonferroni_tail_probability(risks, var, copula, side=side, search="equal")
    assert found == pytest.approx(0.3)
    table = [[None, copula, FREE], [None, None, copula], [None] * 3]
    tree, average = (
        partial.bonferroni_var(risks, 0.7, table, side=side, search="equal", method=method)
        for method in ("tree", "average")
    )
    assert tree == pytest.approx(var)
    assert tree < average if side == "upper" else tree > average
