import itertools
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from riskbounds.bounds._choice import searched
from riskbounds.bounds.scenarios import _programme
from riskbounds.bounds.scenarios._programme import scenario_programme
from riskbounds.bounds.variance._bound import variance_bound
from riskbounds.distributions import as_marginal
from riskbounds.distributions.copulas import Gaussian
from riskbounds.evidence.given import Question
from riskbounds.knowledge import (
    BlockLaw,
    CdfBounds,
    Covariances,
    KnownCopula,
    OrthantDependence,
    VarianceCap,
)
from riskbounds.knowledge.internal import Knowledge, Risks
from riskbounds.sums.internal import Goal


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(_programme, "_WORK", 3e8)


def search(risks, records, quantity, argument, rtol=0.02):
    known = Knowledge(Risks(list(map(as_marginal, risks)), ["a risk"] * len(risks)), records)
    methods = [variance_bound, scenario_programme]
    return searched(known, Question(quantity, argument), Goal(rtol), methods)


def drawn(found, size=100_000):
    model = pickle.loads(pickle.dumps(found.inner.model))
    return model.draw(found.known, found.question, size, np.random.default_rng(0))


def log_normal(size, rho):
    shapes = np.linspace(0.5, 1.2, size)
    means, correlations = np.exp(shapes**2 / 2), np.where(np.eye(size), 1, rho)
    matrix = np.outer(means, means) * np.expm1(correlations * np.outer(shapes, shapes))
    return [stats.lognorm(shape) for shape in shapes], [Covariances(matrix)]


@pytest.mark.usefixtures("brief")
@pytest.mark.parametrize("quantity", ["worst_var", "worst_es"])
def test_uncorrelated_normal_risks_come_near_cantelli(quantity):
    found = search([stats.norm()] * 4, [Covariances(np.eye(4))], quantity, 0.8, 0.05)
    assert 4 / 1.05 <= found.inner.value <= 4
    x = drawn(found)
    assert np.cov(x.T) == pytest.approx(np.eye(4), abs=0.02)
    assert min(stats.kstest(column, "norm").pvalue for column in x.T) > 1e-3
    assert np.sort(x.sum(axis=1))[-19_500:].mean() >= found.inner.value


@pytest.mark.parametrize(
    ("quantity", "sign"), [("max_tail_probability", 1), ("min_tail_probability", -1)]
)
def test_it_finds_the_optimum_of_a_plain_programme(quantity, sign):
    values = np.array([0.0, 1, 3, 7])
    x = np.array(list(itertools.product(values, repeat=3))).T
    rows = [*(column == value for column in x for value in values), x[0] * x[1], x[1] * x[2]]
    ends = [*[0.25] * 12, values.mean() ** 2 + 2, values.mean() ** 2 - 1]
    best = optimize.linprog(-sign * (x.sum(axis=0) > 8.5), A_eq=rows, b_eq=ends)
    matrix = [[values.var(), 2, np.nan], [2, values.var(), -1], [np.nan, -1, values.var()]]
    found = search([values] * 3, [Covariances(matrix)], quantity, 8.5, 1e-6)
    assert found.inner.value == pytest.approx(-sign * best.fun, abs=1e-8)


@pytest.mark.usefixtures("brief")
@pytest.mark.parametrize("quantity", ["best_var", "best_es"])
def test_it_beats_the_sample_whose_covariances_are_given(quantity):
    rng = np.random.default_rng(0)
    x = np.exp(0.5 * (rng.normal(size=(1000, 4)) + rng.normal(size=(1000, 1))))
    found = search(list(x.T), [Covariances(np.cov(x.T, bias=True))], quantity, 0.9)
    top = np.sort(x.sum(axis=1))[-100:]
    assert found.inner.value < (top[0] if quantity == "best_var" else top.mean())


@pytest.mark.usefixtures("brief")
def test_points_of_the_copula_are_met_without_a_mean():
    risks = [stats.pareto(0.9), stats.norm(), stats.expon()]
    u = np.array([[0.5, 0.6, 0.7], [0.9, 0.95, 0.8]])
    found = search(risks, [KnownCopula.at_points(u, u.prod(axis=1))], "worst_var", 0.9, 0.2)
    x = drawn(found)
    ranks = np.column_stack([law.cdf(column) for law, column in zip(risks, x.T, strict=True)])
    assert (ranks[:, None] <= u).all(axis=2).mean(axis=0) == pytest.approx(
        u.prod(axis=1), abs=0.005
    )
    assert np.mean(x.sum(axis=1) >= found.inner.value) > 0.097


@pytest.mark.usefixtures("brief")
def test_a_table_bounds_and_a_cap_are_met_at_once():
    risks = [stats.bernoulli(0.3), stats.bernoulli(0.4), stats.expon(), stats.norm()]
    table, bounds = [[0.5, 0.2], [0.1, 0.2]], CdfBounds([[0, np.inf, 1, 0]], lower=0.3)
    x = drawn(search(risks, [BlockLaw((0, 1), table), bounds, VarianceCap(2)], "worst_var", 0.9))
    assert np.histogram2d(x[:, 0], x[:, 1], 2)[0] / len(x) == pytest.approx(
        np.array(table), abs=0.005
    )
    assert (x <= bounds.points).all(axis=1).mean() > 0.295
    assert x.sum(axis=1).var() < 2.04


def test_atoms_that_mix_exactly_meet_a_cap_of_zero():
    assert search([[0.1, 0.2, 0.3]] * 3, [VarianceCap(0)], "worst_var", 0.9).inner.value == 0.6


@pytest.mark.parametrize("record", [OrthantDependence("PQD"), BlockLaw((0, 1), Gaussian(0.5))])
def test_it_leaves_other_knowledge_alone(record):
    assert search([stats.norm()] * 3, [record], "worst_var", 0.9).inner.model is None


@pytest.mark.sweep
@pytest.mark.parametrize(("size", "rho"), [(8, 0.5), (8, 0.95), (8, -0.1), (20, 0.5)])
@pytest.mark.parametrize("quantity", ["worst_var", "best_var"])
def test_the_covariances_of_a_gaussian_copula_are_met(size, rho, quantity):
    assert np.isfinite(search(*log_normal(size, rho), quantity, 0.99).inner.value)


@pytest.mark.sweep
def test_heavy_tails_on_both_sides_do_not_upset_the_solver():
    found = search([stats.t(3)] * 9, [Covariances(3 * np.eye(9))], "worst_var", 0.999, 0.05)
    assert found.closed
