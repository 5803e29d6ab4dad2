"""The brackets of a few small laws close on the value of a plain LP over all combinations."""

import bisect

import numpy as np
import pytest
from scipy import optimize

import riskbounds as rb
from riskbounds.distributions import Discrete

BOUNDS = ["worst_var", "best_var", "best_es", "max_tail_probability", "min_tail_probability"]


def sharp(values, chances, bound, argument):
    cells = np.indices([len(own) for own in values]).reshape(len(values), -1)
    totals = sum(np.asarray(own)[taken] for own, taken in zip(values, cells, strict=True)).round(11)
    uses = np.vstack([np.eye(len(own))[:, k] for own, k in zip(values, cells, strict=True)])
    possible = np.unique(totals)

    def least(costs):
        return optimize.linprog(1.0 * costs, A_eq=uses, b_eq=np.concatenate(chances)).fun

    if bound == "max_tail_probability":
        return 1 - least(totals < argument)
    if bound == "min_tail_probability":
        return least(totals > argument)
    if bound == "best_es":
        best, pivot = np.inf, np.inf
        # Downwards the objective falls no faster than the pivot, so some pivots can be skipped.
        while (possible := possible[possible < pivot]).size:
            value = possible[-1] + least(np.maximum(totals - possible[-1], 0)) / (1 - argument)
            best = min(best, value)
            pivot = possible[-1] - (value - best)
        return best

    def is_above(total):
        below = least(totals <= total) if bound == "worst_var" else 1 - least(totals > total)
        return below >= argument - 1e-9

    return possible[bisect.bisect_left(possible, True, key=is_above)]


def check(seed, bound):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 5, 4) if seed % 3 == 0 else rng.integers(3, 7, 3)
    sizes[:] = sizes[0] if seed % 2 else sizes
    kinds = [
        lambda size: rng.integers(10, size=size),
        lambda size: rng.integers(-300, 900, size) / 100,
        lambda size: rng.lognormal(3, 1.5, size).round(2),
        lambda size: rng.normal(size=size),
    ]
    risks = values = [kinds[seed // 2 % 4](size) for size in sizes]
    chances = [np.full(size, 1 / size) for size in sizes]
    if seed % 5 == 0:
        chances = [rng.dirichlet(np.ones(size)) for size in sizes]
        risks = list(map(Discrete, values, chances))
    argument = rng.choice([0.2, 0.25, 0.4, 0.5, 0.6, 0.75, 0.8, 0.9])
    if "probability" in bound:
        argument = round(sum(map(rng.choice, values)), 2)
    bracket = getattr(rb, bound)(risks, argument, rtol=1e-7)
    value = sharp(values, chances, bound, argument)
    assert bracket.converged, bracket
    assert bracket.lower - 1e-9 <= value <= bracket.upper + 1e-9
    assert rb.verify(bracket, risks)


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("seed", range(8))
def test_small_laws_close(seed, bound):
    check(seed, bound)


@pytest.mark.sweep
@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("seed", range(8, 200))
def test_many_small_laws_close(seed, bound):
    check(seed, bound)


def test_a_local_minimum_of_the_es_is_not_taken_for_the_least():
    risks = [[0, 5, 6], [0, 2, 8], [0, 3, 7]]
    bracket = rb.best_es(risks, 0.4, rtol=1e-8)
    assert (bracket.lower, bracket.upper) == pytest.approx((101 / 9, 101 / 9), rel=1e-8)
    assert rb.verify(bracket, risks)


@pytest.mark.parametrize("level", [0.999, 0.9999, 0.999999, 0.9999999])
@pytest.mark.parametrize(
    ("risks", "value"),
    [
        ([[0, 5, 6], [0, 2, 8], [0, 3, 7]], 12),
        ([[0, -10, -20], [-10, 7, 10], [3, -4], [10, 4], [-3, -2]], -2),
        ([[2, 14, 9], [13, 8, 7], [12, 5], [14, 6, 20]], 41),
    ],
)
def test_a_far_tail_does_not_magnify_rounding(risks, value, level):
    """So far out, the best ES is the least that the largest total can be."""
    chances = [np.full(len(own), 1 / len(own)) for own in risks]
    assert sharp(risks, chances, "best_var", 0.999) == value
    bracket = rb.best_es(risks, level)
    assert bracket.converged
    assert value in bracket
    assert rb.verify(bracket, risks)


@pytest.mark.parametrize("rare", [1e-9, 1e-12, 1e-14])
def test_rare_atoms_leave_no_gap(rare):
    values = [[2, 4, 8, 11, 13], [0, 1, 4, 7, 14, 18], [0, 4, 10]]
    chances = [
        [rare, 0.5 - rare, 0.05, 0.4, 0.05],
        [0.45 - rare, 0.2, 0.2, rare, 0.05, 0.1],
        [rare, 0.6, 0.4 - rare],
    ]
    bracket = rb.best_es(risks := list(map(Discrete, values, chances)), 2 / 3)
    assert bracket.converged
    assert bracket.upper == pytest.approx(sharp(values, chances, "best_es", 2 / 3), rel=1e-3)
    assert rb.verify(bracket, risks)


def test_whole_steps_beside_a_large_shift_are_not_taken_for_rounding():
    values, chances = (
        [[8, 14, 15, 19], [12, 13], [4, 9, 10]],
        [[0.25] * 4, [0.95, 0.05], [1 / 3] * 3],
    )
    risks = [Discrete(np.add(own, 1e9), p) for own, p in zip(values, chances, strict=True)]
    bracket = rb.best_var(risks, 0.5, rtol=0)
    assert bracket.lower == bracket.upper == 3e9 + sharp(values, chances, "best_var", 0.5)
