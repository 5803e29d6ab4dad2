import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import TwoUnions
from riskbounds.sums.outer import best_union


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("level", [0.3, 0.9])
def test_one_wide_risk_meets_the_feet_of_the_others(sign, level):
    # Against the other two the total is uniform on [2, 10], and no coupling does better.
    risks = [stats.uniform(min(sign * width, 0), width) for width in (1, 10, 1)]
    expected = (2 if sign > 0 else -10) + 8 * (1 + level) / 2
    assert rb.best_es(risks, level, max_memory=1).lower == pytest.approx(expected)


def test_heavy_lower_tails_count_too():
    # For X = -Y, tail ES(S) = E S + (1 - tail) ES(sum of Y) at the other level.
    mirrored = rb.best_es([stats.expon()] * 3, 0.99, max_memory=1).lower
    found = rb.best_es([stats.weibull_max(1)] * 3, 0.01, max_memory=1).lower
    assert found == pytest.approx((-3 + 0.01 * mirrored) / 0.99)


@pytest.mark.parametrize("level", [0.5, 0.8])
def test_unequal_risks_against_direct_maximisation(level):
    scales, tail = np.array([1.0, 1.5, 2.5]), 1 - level

    def floor(logs):
        shares = tail * np.exp(logs) / (1 + np.exp(logs).sum())
        budget, rest = shares.sum(), shares.sum() - shares
        height = scales @ (shares * (1 - np.log(shares)) + rest + (1 - rest) * np.log1p(-rest))
        return (height * level + scales.sum() * (tail - budget)) / (1 - budget) / tail

    best = -optimize.minimize(lambda logs: -floor(logs), [0, 0, 0], tol=1e-10).fun
    found = rb.best_es([stats.expon(scale=scale) for scale in scales], level, max_memory=1)
    assert found.lower == pytest.approx(best, rel=1e-7)


def test_a_tail_that_outgrows_the_others_only_far_out_is_found():
    risks = [stats.t(4), stats.laplace(0, 2), stats.logistic(0, 1.5)]

    def excess(t):
        return max(risks[0].isf(t) + risks[1].ppf(t) + risks[2].ppf(t), 0)

    edges = np.geomspace(1e-24, 1e-4, 400)
    expected = integrate.simpson([t * excess(t) for t in edges], x=np.log(edges)) / 0.01
    assert rb.best_es(risks, 0.99, max_memory=1).lower == pytest.approx(expected, rel=0.01)


def test_where_one_risk_outweighs_the_others_at_both_ends_two_unions_are_sharp():
    # Set against two comonotonic normal risks, it leaves an excess at both ends, and 0 between.
    risks = [stats.laplace(0, 1), stats.norm(0, 0.6), stats.norm(0, 0.6)]

    def excess(t):
        return max(-np.log(2 * t) - 1.2 * stats.norm.isf(t), 0)

    found = rb.best_es(risks, 0.5, max_memory=1)
    assert rb.verify(found, risks)
    assert found.lower == pytest.approx(integrate.quad(excess, 0, 0.5, limit=200)[0] / 0.5, 1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_no_coupling_of_small_samples_gets_below_the_unions(seed):
    rng = np.random.default_rng(seed)
    risks = rng.normal(size=(3, 6))
    risks[0] = 9, 0.1, 0, 0, -0.1, -9
    orders = np.array(list(itertools.permutations(range(6))))
    totals = np.sort(risks[0] + risks[1][orders][:, None] + risks[2][orders], axis=-1)
    outer, proof = best_union(Marginals.of(list(risks)), 1 / 3)
    assert isinstance(proof, TwoUnions)
    assert outer <= totals[..., 4:].mean(axis=-1).min()
