"""Draw a joint law, state true facts about it, and find it between the best and the worst case."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import riskbounds as rb
from riskbounds import copulas

SIZE = 100_000
LOSSES = np.random.default_rng(0).lognormal(size=700)
LAWS = [stats.lognorm(0.8), stats.norm(1, 2), stats.t(4), stats.uniform(-1, 3), stats.expon(0, 2)]
LAWS += [stats.lomax(2.5), stats.lomax(0.8), stats.cauchy(), stats.poisson(2), stats.bernoulli(0.1)]
LAWS += [stats.beta(0.5, 0.5), stats.norm(1e6), LOSSES, np.maximum(LOSSES - 2, 0).round(2), [3.5]]
LINKS = [copulas.Gaussian(0.7), copulas.Gaussian(-0.6), copulas.Clayton(2), copulas.Gumbel(1.7)]
LINKS += [copulas.Frank(-4), copulas.StudentT(0.2, 3), copulas.Independence()]
LINKS += [copulas.Comonotonic(), copulas.Countermonotonic()]


def factor(rng, size):
    loadings = rng.uniform(rng.choice([-0.9, 0]), 0.95, size)
    own = np.sqrt(1 - loadings**2) * rng.normal(size=(SIZE, size))
    facts = [
        rb.BlockLaw((i, j), copulas.Gaussian(loadings[i] * loadings[j]))
        for i, j in itertools.combinations(range(size), 2)
    ]
    positive = [rb.OrthantDependence()] * bool(loadings.min() > 0)
    return special.ndtr(rng.normal(size=(SIZE, 1)) * loadings + own), facts + positive


def tree(rng, size):
    u, facts = [rng.random(SIZE)], []
    for child in range(1, size):
        parent, link = int(rng.integers(child)), rng.choice(LINKS)
        u.append(link.conditional_ppf(rng.random(SIZE), u[parent]))
        facts.append(rb.BlockLaw((child, parent), link))
    return np.transpose(u), facts


def groups(rng, size):
    cut, link = int(rng.integers(1, size)), rng.choice(LINKS)
    u, facts = rng.random((SIZE, size)), [rb.IndependentGroups([range(cut), range(cut, size)])]
    if size > 3 and rng.random() < 0.5:
        # The last risk is in no group, and offsets one that is.
        u[:, :2], u[:, -1] = link.sample(SIZE, rng), 1 - u[:, 2]
        return u, [rb.IndependentGroups([(0, 1), *range(2, size - 1)])]
    if cut > 1:
        u[:, :2] = link.sample(SIZE, rng)
        facts.append(rb.BlockLaw((0, 1), link))
    return u, [*facts, rb.IndependentGroups(range(1, size))]


def clayton(rng, size):
    copula = copulas.Clayton(theta := rng.uniform(0.5, 4))
    u = (1 + rng.exponential(size=(SIZE, size)) / rng.gamma(1 / theta, size=(SIZE, 1))) ** (
        -1 / theta
    )
    corner = rng.uniform(0.6, 0.99, size)
    return u, [
        rb.BlockLaw(range(3), copula),
        rb.KnownCopula.on_box(copula, corner),
        rb.KnownCopula.at_points([corner], [copula.cdf(*corner)]),
        rb.OrthantDependence("PLOD"),
    ]


def chance(values):
    """Return a range that holds a probability, but for one time in millions."""
    share = np.mean(values)
    error = 5.5 * np.sqrt(share * (1 - share) / values.size) + 20 / values.size
    return share - error, share + error


def is_at_most(totals, quantity, argument, bound, way):
    """Return whether simulated totals leave room for `way` * the quantity <= `way` * the bound."""
    if not np.isfinite(bound):
        return True
    if "probability" in quantity:
        inside = totals >= argument - 1e-9 if "max" in quantity else totals > argument + 1e-9
        return way * chance(inside)[way < 0] <= way * bound
    if "var" in quantity:
        return way * chance(totals > bound + way * 1e-6)[way < 0] <= way * (1 - argument)
    var = np.quantile(totals, argument)
    excess = np.maximum(totals - var, 0) / (1 - argument)
    return way * (var + excess.mean() - bound) <= 6 * excess.std() / np.sqrt(totals.size) + 1e-6


def check(seed, model, bounds):
    rng = np.random.default_rng(seed)
    size, level = int(rng.integers(3, 6)), float(rng.choice([0.1, 0.5, 0.9, 0.99]))
    risks = [LAWS[k] for k in rng.integers(len(LAWS), size=size)]
    laws = [rb.as_marginal(risk) for risk in risks]
    u, facts = model(rng, size)
    totals = sum(law.ppf(own.clip(1e-12, 1 - 1e-12)) for law, own in zip(laws, u.T, strict=True))
    facts = [fact for fact in facts if rng.random() < 0.75] or facts
    for bound in bounds:
        name, sign = bound.__name__, 1 if bound.__name__[:3] in ("wor", "max") else -1
        argument = round(np.quantile(totals, level), 2) if "probability" in name else level
        found = bound(risks, argument, given=facts, rtol=0.02, max_memory=2**20)
        alone = bound(risks, argument, rtol=0.02, max_memory=2**20)
        inner, outer = (found.lower, found.upper)[::sign]
        assert sign * outer <= sign * (alone.lower, alone.upper)[sign > 0]
        assert rb.verify(pickle.loads(pickle.dumps(found)), risks, given=facts)
        if "_es" in name and not all(np.isfinite(law.mean) for law in laws):
            continue
        assert is_at_most(totals, name, argument, outer, sign), found
        if found.attained_by:
            drawn = found.sample(SIZE // 2, rng)
            assert is_at_most(drawn.sum(axis=1), name, argument, inner, -sign), found
            for law, column in zip(laws, drawn.T, strict=True):
                low, high = chance(column <= (point := law.ppf(0.8)))
                assert low <= law.cdf(point) <= high, found


BOUNDS = [rb.worst_var, rb.best_var, rb.worst_es, rb.best_es]
BOUNDS += [rb.max_tail_probability, rb.min_tail_probability]
MODELS = [factor, tree, groups, clayton]


@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from(MODELS), st.sampled_from(BOUNDS))
def test_a_law_lies_within_the_bounds_that_true_facts_give(seed, model, bound):
    check(seed, model, [bound])


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(40))
def test_many_more_laws(seed):
    check(seed, MODELS[seed % 4], BOUNDS)
