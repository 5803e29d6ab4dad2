"""No other method may cut into the optimum of the linear programme."""

from functools import reduce
from itertools import combinations

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import riskbounds as rb
from riskbounds import copulas, exact, functions, partial, sums, systems

SLACK = 1e-8
seeds = given(st.integers(0, 10**9))
sides = pytest.mark.parametrize("side", ["upper", "lower"])


def problem(seed, size=None):
    """Small laws whose levels and thresholds often sit exactly on a jump."""
    rng, risks = np.random.default_rng(seed), []
    unit = rng.choice([1, 0.25, 0.375 + 2.0**-20])
    for _ in range(size or rng.integers(2, 5)):
        values = unit * rng.choice(np.arange(-2, 9), rng.integers(1, 5), replace=False)
        weights = 1 + rng.multinomial(20 - values.size, rng.dirichlet(np.ones(values.size)))
        risks.append(rb.Discrete(values, weights / 20))
    threshold = sum(rng.choice(risk.values) for risk in risks) + rng.choice([0, 0, unit / 2])
    return rng, risks, float(threshold), float(rng.choice([0.1, 0.5, 0.75, 0.83, 0.9, 0.95]))


def assert_outside(side, sharp, *bounds):
    for bound in bounds:
        assert (bound - sharp if side == "upper" else sharp - bound) >= -SLACK


@sides
@seeds
def test_brackets_and_bounds_from_the_marginals(side, seed):
    _, risks, s, level = problem(seed)
    tail, var = exact.tail_probability(risks, s, side=side), exact.var(risks, level, side=side)
    calls = {
        "upper": (rb.max_tail_probability, rb.worst_var),
        "lower": (rb.min_tail_probability, rb.best_var),
    }
    for call, at, sharp in zip(calls[side], (s, level), (tail.value, var), strict=True):
        bracket = call(risks, at, rtol=0.02)
        assert bracket.lower - SLACK <= sharp <= bracket.upper + SLACK
        assert rb.verify(bracket, risks)
    for call in (rb.standard_var, rb.dual_var, sums.conditional_moment_var):
        assert_outside(side, var, call(risks, level, side=side))
    for call in (
        rb.standard_tail_probability,
        rb.dual_tail_probability,
        sums.conditional_moment_tail_probability,
    ):
        assert_outside(side, tail.value, call(risks, s, side=side))


@settings(max_examples=10)
@seeds
def test_best_es(seed):
    _, risks, _, level = problem(seed, 3)
    sharp = min(
        t
        + exact.expectation(lambda *x, t=t: np.maximum(sum(x) - t, 0), risks, side="lower").value
        / (1 - level)
        for t in np.unique(reduce(np.add.outer, [risk.values for risk in risks]))
    )
    bracket = rb.best_es(risks, level, rtol=0.02)
    assert bracket.lower - SLACK <= sharp <= bracket.upper + SLACK


@sides
@seeds
def test_bounds_from_all_pairs(side, seed):
    rng, risks, s, level = problem(seed, 3)
    copula = [copulas.Frank(4), copulas.Clayton(1), copulas.Gaussian(-0.3)][rng.integers(3)]
    known = [exact.BlockLaw(at, copula) for at in combinations(range(3), 2)]
    reduced = systems.System.pairwise(risks, copula).reduce()
    assert_outside(
        side,
        exact.tail_probability(risks, s, side=side, given=known).value,
        rb.dual_tail_probability(reduced, s, side=side),
        partial.bonferroni_tail_probability(risks, s, copula, side=side),
        partial.bonferroni_tail_probability(risks, s, copula, side=side, method="average"),
    )
    assert_outside(
        side,
        exact.var(risks, level, side=side, given=known),
        rb.dual_var(reduced, level, side=side),
        partial.bonferroni_var(risks, level, copula, side=side),
    )


@sides
@settings(max_examples=12)
@example(seed=1024)  # The bound is 0, and no coupling attains it.
@seeds
def test_bounds_for_a_star(side, seed):
    rng, risks, s, _ = problem(seed, 4)
    copula = copulas.Frank(rng.choice([-3, 5]))
    known = [exact.BlockLaw((0, j), copula) for j in (1, 2, 3)]
    star = systems.System.star(risks, copula)
    sharp = exact.tail_probability(risks, s, side=side, given=known).value
    found = systems.conditional_tail_probability(star, s, side=side, rtol=0.1)
    assert found.lower - SLACK <= sharp <= found.upper + SLACK
    assert_outside(
        side,
        sharp,
        systems.conditional_standard_tail_probability(star, s, side=side),
        systems.weighted_tail_probability(star, s, side=side, search="lattice", steps=2).value,
    )


@sides
@seeds
def test_bounds_under_orthant_dependence(side, seed):
    _, risks, s, level = problem(seed, 3)
    known, free = exact.OrthantDependence(), copulas.Independence()
    both = {"copula_at_least": free, "survival_at_least": free}
    assert_outside(
        side,
        exact.var(risks, level, side=side, given=known),
        partial.orthant_var(risks, level, "PQD", side=side),
        getattr(functions.var_bounds("sum", risks, level, **both), side),
        getattr(functions.grid_bounds("sum", risks, steps=40, **both).var(level), side),
    )
    sharp = exact.tail_probability(risks, s, side=side, given=known).value
    assert_outside(side, sharp, partial.orthant_tail_probability(risks, s, "PQD", side=side))


@sides
@seeds
def test_improved_frechet_bounds(side, seed):
    rng, risks, s, _ = problem(seed, 3)
    points = np.column_stack([rng.choice(risk.values, 4) for risk in risks])
    levels = np.column_stack([risk.cdf(x) for risk, x in zip(risks, points.T, strict=True)])[1:]
    values = copulas.Clayton(2).cdf(*levels.T)
    known = partial.KnownCopula.at_points(levels, values)
    rows = exact.CdfBounds(points[1:], lower=values, upper=values)
    sharp = exact.expectation(
        lambda *x: np.all(np.transpose(x) <= points[0], axis=1), risks, side=side, given=rows
    )
    assert_outside(
        side, sharp.value, partial.improved_frechet_cdf(risks, points[0], known, side=side)
    )
    sharp = exact.tail_probability(risks, s, given=rows)
    assert_outside(
        "upper", sharp.value, partial.improved_standard_tail_probability(risks, s, known)
    )


@sides
@pytest.mark.parametrize(("name", "fold"), [("product", np.multiply), ("max", np.maximum)])
@settings(max_examples=10)
@seeds
def test_function_bounds(side, name, fold, seed):
    _, risks, s, _ = problem(seed)
    sharp = exact.expectation(lambda *x: reduce(fold, x) <= s, risks, side=side).value
    assert_outside(side, sharp, getattr(functions.grid_bounds(name, risks, steps=30).cdf(s), side))
    if len(risks) == 2 or name == "max":
        assert_outside(side, sharp, getattr(functions.cdf_bounds(name, risks, s), side))
