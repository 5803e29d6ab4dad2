from itertools import product

import numpy as np
import pytest
from scipy import optimize, stats

from riskbounds import copulas, partial
from riskbounds.distributions.internal import Marginals
from riskbounds.partial import _search as search
from riskbounds.partial import _unions as unions
from riskbounds.partial._lockstep import finish
from riskbounds.partial._splits import LeastTotal

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
UNEQUAL = [stats.expon(scale=4), stats.lomax(1.5), stats.lognorm(1), stats.norm(0, 3)]


def least_total(laws, probability, mass):
    """Minimise the sum of the quantiles over the logarithms of the tails, by SLSQP."""
    return optimize.minimize(
        lambda logs: sum(law.isf(t) for law, t in zip(laws, np.exp(logs), strict=True)),
        np.full(len(laws), np.log(mass / len(laws))),
        constraints={"type": "eq", "fun": lambda logs: probability(*np.exp(logs)) / mass - 1},
        bounds=[(-30, np.log(mass))] * len(laws),
        tol=1e-12,
    ).fun


def test_unequal_risks_reach_the_optimum():
    copula = copulas.Gumbel(1.5)
    best = least_total(UNEQUAL, copula.any_tail, 0.01)
    assert partial.improved_standard_var(UNEQUAL, 0.99, copula) == pytest.approx(best, rel=1e-8)
    assert partial.improved_standard_tail_probability(UNEQUAL, best, copula) == pytest.approx(0.01)


def test_the_descent_alone_reaches_it_in_few_trials(monkeypatch):
    problem = LeastTotal(Marginals.of(UNEQUAL), unions.Product(), 0.01)
    start, trials, splits = problem.best(np.zeros((4, 1))), [], LeastTotal.splits
    monkeypatch.setattr(LeastTotal, "splits", lambda *given: trials.append(0) or splits(*given))
    (found,) = finish(problem, [search._descend(problem, start, np.arange(4), start.value)])
    assert found.value == pytest.approx(least_total(UNEQUAL, FREE.any_tail, 0.01), rel=1e-9)
    assert len(trials) < 20
    trials.clear()
    assert finish(problem, [search._descend(problem, start, np.arange(4), -1e3)])[0] is start
    assert len(trials) == 1


def test_starts_that_only_rounding_parts_count_as_one():
    assert search._two_best(np.array([np.inf, 2 + 1e-12, 2, 5, 3, 3])) == [1, 4]
    assert search._two_best(np.array([np.inf, -1.0])) == [1]


def test_tied_risks_move_together():
    best = least_total([stats.expon(scale=5), stats.lomax(2)], FREE.any_tail, 0.01)
    risks = [stats.expon(scale=4), stats.lomax(2), EXP]
    found = partial.improved_standard_var(risks, 0.99, lambda a, b, c: np.minimum(a, c) * b)
    assert found == pytest.approx(best, rel=1e-8)


def test_the_starts_hold_the_optimum_under_independence_and_each_large_share():
    problem = LeastTotal(Marginals.of(UNEQUAL), unions.Product(), 0.01)
    shapes = search._shapes(problem, 0.01)
    best = least_total(UNEQUAL, FREE.any_tail, 0.01)
    assert problem.best(shapes[0][:, None]).value == pytest.approx(best, rel=1e-3)
    assert shapes[1].tolist() == [-0.5, 0, -0.5, -0.5]
    assert shapes[-4].tolist() == [-0.5, 0, -0.25, -0.75]
    assert (shapes[-2] < 0).tolist() == [True, False, False, True]


@pytest.mark.parametrize(("atoms", "size"), [(4, 3), (45, 3), (9, 5)])
def test_atoms_against_all_splits(atoms, size):
    samples = np.sort(np.random.default_rng(atoms).lognormal(size=(size, atoms)))
    totals = sum(np.ix_(*samples))
    below = np.prod(np.meshgrid(*[np.arange(1, atoms + 1) / atoms] * size), axis=0)
    assert partial.orthant_var(list(samples), 0.4) == pytest.approx(totals[below >= 0.4].min())
    found = partial.orthant_tail_probability(list(samples), np.median(totals) + 1e-3)
    assert found == pytest.approx(1 - below[totals < np.median(totals) + 1e-3].max())


@pytest.mark.parametrize("sign", [1, -1])
def test_atoms_beside_one_continuous_risk_are_all_tried(sign):
    samples = [[0, 1, 3, 7, 8], [0, 2, 2.5, 6]]
    best = min(
        x + y + EXP.ppf(0.3 / share)
        for x, y in product(*samples)
        if (share := np.mean(np.less_equal(samples[0], x)) * np.mean(np.less_equal(samples[1], y)))
        > 0.3
    )
    risks = [
        sign * np.array(samples[0]),
        EXP if sign > 0 else stats.weibull_max(1),
        sign * np.array(samples[1]),
    ]
    found = (
        partial.orthant_var(risks, 0.3)
        if sign > 0
        else -partial.orthant_var(risks, 0.7, side="lower")
    )
    assert found == pytest.approx(best)


def test_a_level_on_a_jump_is_met_from_above_and_not_from_below():
    coins = [stats.bernoulli(0.3)] * 2
    assert [partial.orthant_var(coins, level) for level in (0.49, 0.4901)] == [0, 1]
    assert [partial.orthant_var(coins, level, side="lower") for level in (0.91, 0.9101)] == [1, 2]


def test_two_risks_find_a_distant_optimum():
    first, second = stats.beta(0.3, 3, scale=9), stats.beta(5, 0.5, scale=4)
    u = np.linspace(0.2, 1, 200_001)
    best = np.min(first.ppf(u[::50]) + second.ppf(0.2 / u[::50]))
    assert best - 1e-4 < partial.orthant_var([first, second], 0.2) <= best + 1e-7


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_wild_tails_raise_no_warning(side):
    risks = [stats.lomax(0.02), stats.cauchy(), 1.0]
    assert not np.isnan(partial.orthant_var(risks, 1 - 1e-12, side=side))
    assert 0 <= partial.orthant_tail_probability(risks, 1e200, side=side) < 1e-3
