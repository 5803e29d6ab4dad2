import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import riskbounds as rb
from riskbounds.bounds._choice import searched
from riskbounds.bounds.variance._bound import variance_bound
from riskbounds.bounds.variance._rearrangement import variance_rearrangement
from riskbounds.distributions import as_marginal
from riskbounds.evidence.given import Cantelli, Question
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge import VarianceCap
from riskbounds.knowledge.internal import Knowledge, Risks
from riskbounds.sums.internal import Goal

NORMAL = [stats.norm(1, scale) for scale in np.linspace(0.5, 3, 20)]
LOG_NORMAL = [stats.lognorm(1)] * 20


def knowledge(risks, cap):
    laws = {id(risk): as_marginal(risk) for risk in risks}
    own = Risks([laws[id(risk)] for risk in risks], ["a risk"] * len(risks))
    return Knowledge(own, [VarianceCap(cap)])


def search(risks, cap, quantity, argument, rtol=0.02):
    methods = [variance_bound, variance_rearrangement]
    return searched(knowledge(risks, cap), Question(quantity, argument), Goal(rtol), methods)


@pytest.mark.parametrize(
    ("quantity", "argument", "bound"),
    [
        ("worst_var", 0.9, 41.0),
        ("best_var", 0.9, 20 - 7 / 3),
        ("worst_es", 0.9, 41.0),
        ("max_tail_probability", 41.0, 0.1),
        ("min_tail_probability", 6.0, 0.8),
    ],
)
def test_normal_risks_come_close_to_cantelli(quantity, argument, bound):
    found = search(NORMAL, 49, quantity, argument)
    assert found.outer.value == pytest.approx(bound, rel=1e-9)
    assert found.closed


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_units_do_not_matter(scale):
    found = search([stats.norm(0, scale)] * 20, scale**2, "worst_var", 0.9)
    assert found.outer.value / scale == pytest.approx(3)
    assert found.closed


@pytest.mark.parametrize(("quantity", "level"), [("worst_var", 0.95), ("best_var", 0.95)])
def test_samples_fit_the_cap_and_attain_the_end(quantity, level):
    risks = [stats.lognorm(shape) for shape in np.linspace(0.2, 0.5, 20)]
    bracket = getattr(rb, quantity)(risks, level, given=VarianceCap(4), rtol=0.02)
    assert bracket.converged
    rb.verify(pickle.loads(pickle.dumps(bracket)), risks)
    drawn = bracket.sample(50_000)
    totals = drawn.sum(axis=1)
    assert (
        min(stats.kstest(x, law.cdf).pvalue for x, law in zip(drawn.T, risks, strict=True)) > 1e-4
    )
    assert totals.var() < 4 * 1.05
    if quantity == "worst_var":
        assert np.mean(totals >= bracket.lower) > 0.05 - 0.003
    else:
        assert np.mean(totals <= bracket.upper) > 0.95 - 0.003


def test_heavy_tails_use_up_variance():
    found = search(LOG_NORMAL, 1.8, "worst_var", 0.9)
    assert found.closed
    assert found.outer.value < 20 * math.exp(0.5) + 0.5 * 3 * math.sqrt(1.8)


def test_a_cap_that_keeps_large_losses_apart_raises_the_best_var_above_the_mean():
    found = search(LOG_NORMAL, 5, "best_var", 0.999, rtol=0.05)
    assert found.closed
    assert found.outer.value > 40


def test_a_loose_cap_leaves_the_bracket_of_the_marginals():
    found = search(LOG_NORMAL, 1500, "worst_var", 0.99)
    assert found.inner.value > 0.98 * rb.worst_var(LOG_NORMAL, 0.99).lower


def test_the_best_es_is_that_of_the_flattest_total():
    assert search(LOG_NORMAL, 10, "best_es", 0.9).closed


@pytest.mark.parametrize(
    ("risks", "cap", "quantity", "argument", "value"),
    [
        ([stats.poisson(3)] * 6, 4, "worst_var", 0.95, 26),
        ([stats.bernoulli(0.25)] * 12, 1, "min_tail_probability", 4, 0),
        ([stats.uniform()] * 3, 0, "max_tail_probability", 1.6, 0),
    ],
)
def test_exact_ends(risks, cap, quantity, argument, value):
    found = search(risks, cap, quantity, argument)
    assert found.inner.model is not None
    assert found.inner.value == found.outer.value == value


def test_a_cap_below_the_least_variance_is_refused():
    with pytest.raises(ValueError, match=r"VarianceCap.*at least 1\.5"):
        rb.worst_var(LOG_NORMAL, 0.9, given=VarianceCap(1.4))


def test_a_gap_at_the_limit_of_work_has_a_reason():
    goal, question = Goal(1e-6, max_memory=1e6), Question("worst_var", 0.9)
    found = searched(knowledge(NORMAL, 49), question, goal, [variance_rearrangement])
    assert "limit of work" in found.limit


@pytest.mark.parametrize("seed", range(12))
def test_no_probability_is_proven_that_a_plain_programme_exceeds(seed):
    rng, side = np.random.default_rng(seed), (-1) ** seed
    risks = [side * np.round(rng.lognormal(0, 1.5, 7), 2) for _ in range(3)]
    picks = np.array(list(itertools.product(range(7), repeat=3))).T
    totals = sum(risk[at] for risk, at in zip(risks, picks, strict=True))
    rows = {"A_eq": np.vstack([at == np.arange(7)[:, None] for at in picks]), "b_eq": [1 / 7] * 21}
    squares = (totals - totals.mean()) ** 2
    cap = optimize.linprog(squares, **rows).fun * rng.uniform(1.01, 1.5)
    known = knowledge(risks, cap)
    for threshold in np.quantile(totals, [0.1, 0.3, 0.5, 0.7, 0.8, 0.9]) + 1e-4:
        for quantity, sign in (("max_tail_probability", 1), ("min_tail_probability", -1)):
            best = optimize.linprog(-sign * (totals > threshold), [squares], [cap], **rows)
            beyond = float(-sign * best.fun - sign * 1e-6)
            with pytest.raises(UnprovenError):
                Cantelli(beyond).end(known, Question(quantity, threshold))


@pytest.mark.sweep
@pytest.mark.parametrize("quantity", ["worst_var", "best_var"])
@pytest.mark.parametrize("level", [0.9, 0.99, 0.999])
@pytest.mark.parametrize("cap", [1, 20, 100, 300])
def test_twenty_normal_risks_close(quantity, level, cap):
    assert search([stats.norm()] * 20, cap, quantity, level).closed
