"""Closed forms for normal risks."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.copulas import Gaussian

SCALES = np.array([1.0, 2.0, 1.5, 3.0])
RISKS = [stats.norm(centre, scale) for centre, scale in zip((5, 6, 7, 8), SCALES, strict=True)]
Z, TOP = stats.norm.ppf(0.99), stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01


def holds(found, value, rtol=2e-3):
    assert found.lower - 1e-9 * value <= value <= found.upper + 1e-9 * value
    assert found.gap <= rtol * value
    assert rb.verify(found, RISKS, given=found.given)


def test_two_separate_pairs_are_two_normal_risks():
    given = [rb.BlockLaw((0, 2), Gaussian(-0.3)), rb.BlockLaw((3, 1), Gaussian(0.5))]
    a, b = np.sqrt(3.25 - 0.9), np.sqrt(13 + 6)
    holds(rb.worst_es(RISKS, 0.99, given=given), 26 + (a + b) * TOP)
    holds(rb.best_es(RISKS, 0.99, given=given), 26 + (b - a) * TOP)
    # Makarov's bounds.
    t, isf = np.linspace(0, 1, 200_001)[1:-1], stats.norm.isf
    holds(
        rb.worst_var(RISKS, 0.99, given=given),
        26 + np.min(a * isf(t / 100) + b * isf((1 - t) / 100)),
    )
    t = np.geomspace(1e-9, 0.5, 200_001)
    best = rb.best_var(RISKS, 0.99, given=given)
    holds(best, 26 + np.max(a * isf(1 - 0.99 * t) + b * isf(0.01 + 0.99 * t)))
    assert best.used == tuple(given)


def test_independent_risks_leave_one_law():
    given, total = rb.IndependentGroups(range(4)), stats.norm(26, np.linalg.norm(SCALES))
    for bound in (rb.worst_var, rb.best_var):
        holds(bound(RISKS, 0.99, given=given), total.ppf(0.99))
    for bound in (rb.worst_es, rb.best_es):
        holds(bound(RISKS, 0.99, given=given), 26 + total.std() * TOP)
    for bound in (rb.max_tail_probability, rb.min_tail_probability):
        holds(bound(RISKS, 40, given=given), total.sf(40))


def test_independent_groups_are_worst_when_each_is_comonotonic():
    given = rb.IndependentGroups([(0, 3), (1, 2)])
    holds(worst := rb.worst_es(RISKS, 0.99, given=given), 26 + np.hypot(4, 3.5) * TOP)
    correlations = np.corrcoef(worst.sample(20_000).T)
    assert correlations[0] == pytest.approx([1, 0, 0, 1], abs=0.03)
    assert rb.worst_var(RISKS, 0.99, given=given).upper <= worst.upper
    # Within a group, the scales cancel as far as they can.
    holds(rb.best_es(RISKS, 0.99, given=given), 26 + np.hypot(2, 0.5) * TOP, 3e-3)


def test_two_records_of_independence_give_what_follows_from_both():
    given = [rb.IndependentGroups([0, (1, 2, 3)]), rb.IndependentGroups([1, (0, 2, 3)])]
    holds(rb.worst_es(RISKS, 0.99, given=given), 26 + np.sqrt(1 + 4 + 4.5**2) * TOP)


def test_any_correlation_matrix_has_its_normal_law():
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(4, 7)))
    covariances = matrix * np.outer(SCALES, SCALES)
    pairs = [rb.BlockLaw(pair, Gaussian(matrix[pair])) for pair in combinations(range(4), 2)]
    deviation = np.sqrt(covariances.sum())
    found = rb.worst_var(RISKS, 0.99, given=[*pairs, rb.Covariances(covariances)], rtol=0.05)
    assert found.lower == pytest.approx(26 + deviation * Z, rel=1e-9)
    assert found.upper <= 26 + deviation * np.sqrt(99) + 1e-6
    assert np.corrcoef(found.sample(20_000).T) == pytest.approx(matrix, abs=0.03)
    assert rb.verify(found, RISKS)


def test_pairs_that_all_but_cancel_imply_a_small_variance():
    pairs = [rb.BlockLaw(pair, Gaussian(-0.499)) for pair in combinations(range(3), 2)]
    found = rb.worst_var([stats.norm()] * 3, 0.9, given=pairs, rtol=0.05)
    assert (found.lower, found.upper) == pytest.approx(
        np.sqrt(0.006) * np.array([1.28155, 3]), rel=1e-4
    )
    assert len(found.used) == 3
