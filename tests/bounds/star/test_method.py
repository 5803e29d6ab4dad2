"""The six bounds for a star, against closed forms, a plain LP and simulation."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import riskbounds as rb
from riskbounds.bounds import _choice
from riskbounds.bounds.star import condition_on_hub
from riskbounds.distributions.copulas import (
    Clayton,
    Comonotonic,
    Countermonotonic,
    Frank,
    Gaussian,
    Gumbel,
    StudentT,
)

SIX = [
    *(rb.worst_var, rb.best_var, rb.worst_es, rb.best_es),
    *(rb.max_tail_probability, rb.min_tail_probability),
]
NORMAL = [stats.norm()] * 3


@pytest.fixture(autouse=True)
def only_the_star(monkeypatch):
    monkeypatch.setattr(_choice, "METHODS", [condition_on_hub])


def star(copulas, hub=0):
    leaves = [risk for risk in range(len(copulas) + 1) if risk != hub]
    return [rb.BlockLaw((hub, leaf), one) for leaf, one in zip(leaves, copulas, strict=True)]


def normal_tail(threshold, rho, worst):
    """Given the hub z, the leaves are normal about rho z, and Makarov's bound is explicit."""

    def given(z):
        score = (threshold - z - 2 * rho * z) / (2 * np.sqrt(1 - rho**2))
        tail = 2 * stats.norm.sf(score)
        return stats.norm.pdf(z) * (min(tail, 1) if worst else max(tail - 1, 0))

    return integrate.quad(given, -9, 9, points=[threshold / (1 + 2 * rho)])[0]


@pytest.mark.parametrize(("rho", "worst"), [(0.5, True), (0.5, False), (-0.3, True)])
def test_three_normal_risks_have_the_integral_of_makarovs_bound(rho, worst):
    bound = rb.max_tail_probability if worst else rb.min_tail_probability
    found = bound(NORMAL, 3.0, given=star([Gaussian(rho)] * 2), rtol=0.05)
    assert found.converged
    assert found.lower <= normal_tail(3.0, rho, worst) <= found.upper


@pytest.mark.parametrize("worst", [True, False])
def test_their_var_inverts_it(worst):
    bound = rb.worst_var if worst else rb.best_var
    found = bound(NORMAL, 0.95, given=star([Gaussian(0.5)] * 2), rtol=0.02)
    assert found.converged
    assert normal_tail(found.upper, 0.5, worst) <= 0.05 <= normal_tail(found.lower, 0.5, worst)
    assert rb.verify(pickle.loads(pickle.dumps(found)), NORMAL)


@pytest.mark.parametrize("worst", [True, False])
def test_the_es_of_normal_risks_has_the_residuals_added_or_cancelled(worst):
    bound = rb.worst_es if worst else rb.best_es
    found = bound(NORMAL, 0.95, given=star([Gaussian(0.6)] * 2), rtol=0.05)
    deviation = np.hypot(1 + 2 * 0.6, 2 * 0.8 * worst)
    assert found.converged
    assert found.lower <= deviation * stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05 <= found.upper


VALUES, CHANCES = np.array([0.0, 0.1, 0.2, 0.4]), np.array([0.4, 0.3, 0.2, 0.1])


def by_programme(copulas, threshold, sign):
    """The largest P(S >= s) or the least P(S > s) over all tables that have the pairs."""
    cells = np.array(list(itertools.product(range(4), repeat=len(copulas) + 1)))
    levels, rows, masses = np.append(0, np.cumsum(CHANCES)).clip(max=1), [], []
    for leaf, copula in enumerate(copulas, 1):
        table = np.diff(np.diff(copula.cdf(levels[:, None], levels), axis=0), axis=1)
        for a, b in np.ndindex(4, 4):
            rows.append((cells[:, 0] == a) & (cells[:, leaf] == b))
            masses.append(table[a, b])
    event = VALUES[cells].sum(axis=1) > threshold - sign * 1e-9
    return -sign * optimize.linprog(-sign * 1.0 * event, A_eq=rows, b_eq=masses).fun


@pytest.mark.parametrize("sign", [1, -1])
def test_atoms_have_the_value_of_the_programme(sign):
    copulas, risks = [Clayton(2), StudentT(-0.2, 3)], [rb.Discrete(VALUES, CHANCES)] * 3
    bound = rb.max_tail_probability if sign > 0 else rb.min_tail_probability
    found = bound(risks, 0.6, given=star(copulas), rtol=0.02)
    assert found.converged
    assert found.lower <= by_programme(copulas, 0.6, sign) <= found.upper


@pytest.mark.parametrize(
    ("bound", "hub"), [(rb.worst_var, stats.poisson(2)), (rb.best_var, stats.gamma(3))]
)
def test_a_sample_has_the_pairs_and_attains_the_end(bound, hub):
    risks = [stats.lognorm(0.5), hub, stats.expon(), stats.norm()]
    copulas, size = [Gumbel(2), Frank(-3), StudentT(0.5, 4)], 20_000
    found = bound(risks, 0.9, given=star(copulas, 1), rtol=0.05)
    losses, noise = found.sample(size), 4 * np.sqrt(0.25 / size)
    for leaf, copula in zip([0, 2, 3], copulas, strict=True):
        for a, b in itertools.product([0.1, 0.5, 0.9, 1.0], repeat=2):
            x, y = hub.ppf(a), risks[leaf].ppf(b)
            seen = np.mean((losses[:, 1] <= x) & (losses[:, leaf] <= y))
            assert seen == pytest.approx(copula.cdf(hub.cdf(x), b), abs=noise)
    totals = losses.sum(axis=1)
    if bound is rb.worst_var:
        assert np.mean(totals >= found.lower) > 0.1 - 0.6 * noise
    else:
        assert np.mean(totals > found.upper) < 0.1 + 0.6 * noise


def test_counts_must_make_up_for_a_continuous_hub_in_whole_steps():
    # Two of three leaves are needed if the hub is above 1/2, and all three otherwise.
    risks = [stats.uniform(), *[stats.bernoulli(0.3)] * 3]
    found = rb.max_tail_probability(risks, 2.5, given=star([Gaussian(0)] * 3), rtol=0.02)
    assert found.converged
    assert found.lower <= (0.9 / 2 + 0.3) / 2 <= found.upper


def test_a_constant_leaf_fits_any_copula():
    found = rb.worst_es([*NORMAL, 2.0], 0.9, given=star([Gaussian(0.6)] * 3), rtol=0.05)
    assert found.converged
    assert (
        found.lower <= 2 + np.hypot(2.2, 1.6) * stats.norm.expect(lb=1.2815516) / 0.1 <= found.upper
    )


def test_the_best_star_among_all_pairs_bounds_the_outer_end():
    risks = [stats.norm(0, scale) for scale in (1, 2, 5)]
    pairs = [rb.BlockLaw(pair, Gaussian(0.3)) for pair in [(0, 1), (0, 2), (1, 2)]]
    found = rb.worst_es(risks, 0.9, given=pairs)
    assert found.used == tuple(pairs[1:])
    assert found.upper == rb.worst_es(risks, 0.9, given=pairs[1:], rtol=0.05).upper
    assert found.lower == -np.inf


def test_a_chain_of_four_is_left_to_other_methods():
    chain = [rb.BlockLaw((risk, risk + 1), Gaussian(0.5)) for risk in range(3)]
    assert rb.worst_es([stats.norm()] * 4, 0.9, given=chain).used == ()


def test_the_limit_of_work_is_named():
    found = rb.worst_es(NORMAL, 0.9, given=star([Gaussian(0.5)] * 2), max_memory=2**14)
    assert "limit of work" in found.reason


HOSTILE = {
    "tiny": ([stats.expon(scale=1e-30)] * 3, [Gaussian(0.5), Clayton(-0.5)], 0.9, 5e-30),
    "huge": ([stats.expon(scale=1e40)] * 3, [Gumbel(3), Frank(30)], 0.1, 1e40),
    "no mean": ([stats.cauchy(), stats.pareto(0.7), stats.t(2)], [StudentT(0, 1)] * 2, 0.9, 20),
    "constant": ([stats.norm(), 2.0, stats.norm(), stats.expon()], [Frank(2)] * 3, 0.9, 5),
    "constant hub": ([1.0, stats.norm(), stats.expon()], [Frank(2)] * 2, 0.9, 3),
    "monotone": (NORMAL, [Comonotonic(), Countermonotonic()], 0.9, 1),
    "far": ([stats.lognorm(1)] * 3, [Gaussian(0.5)] * 2, 1 - 1e-9, 1e4),
    "sure": ([stats.uniform()] * 3, [Gaussian(0.9)] * 2, 1e-6, -1),
    "never": ([stats.bernoulli(0.5)] * 3, [Gaussian(0.9)] * 2, 0.5, 4),
}


@pytest.mark.sweep
@pytest.mark.parametrize("bound", SIX)
@pytest.mark.parametrize("case", HOSTILE)
def test_hard_inputs_give_a_bracket_that_verifies(case, bound):
    risks, copulas, level, threshold = HOSTILE[case]
    if case == "no mean" and bound in (rb.worst_es, rb.best_es):
        risks = [stats.pareto(0.7)] * 3
    argument = threshold if "probability" in bound.__name__ else level
    found = bound(risks, argument, given=star(copulas), rtol=0.1, max_memory=2**20)
    assert rb.verify(found, risks)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("bound", "argument"),
    [
        *((bound, 0.99) for bound in SIX[:3]),
        (rb.max_tail_probability, 800),
        (rb.min_tail_probability, 304),
    ],
)
def test_eight_log_normal_risks_close_to_one_percent(bound, argument):
    risks = [stats.lognorm(shape, scale=10) for shape in np.linspace(0.5, 1.2, 8)]
    found = bound(risks, argument, given=star([Gaussian(0.5)] * 7, 7))
    assert found.upper <= 1.01 * found.lower
