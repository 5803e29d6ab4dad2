import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from riskbounds.distributions import as_marginal
from riskbounds.distributions.copulas import Gaussian
from riskbounds.knowledge import BlockLaw, Covariances, IndependentGroups, JointSample, VarianceCap
from riskbounds.knowledge.internal import Knowledge, Risks, forced_tails, variance_ceiling


def knowledge(risks, *records):
    return Knowledge(Risks(list(map(as_marginal, risks)), ["a risk"] * len(risks)), records)


NORMAL = [stats.norm(0, scale) for scale in (1, 2, 3)]


@pytest.mark.parametrize(
    ("records", "ceiling", "used"),
    [
        ([], math.inf, set()),
        ([VarianceCap(9), VarianceCap(5)], 5, {1}),
        ([BlockLaw((0, 1), Gaussian(-0.5))], 14 + 2 * (-1 + 3 + 6), {0}),
        ([VarianceCap(30), IndependentGroups([[0, 1], [2]])], 18, {1}),
        ([Covariances(np.diag([1, 4, 9])), VarianceCap(15)], 14, {0}),
    ],
)
def test_ceilings_for_normal_risks(records, ceiling, used):
    found, sources = variance_ceiling(knowledge(NORMAL, *records))
    assert ceiling <= found <= ceiling * (1 + 1e-6)
    assert sources == used


def test_a_joint_sample_implies_its_own_variance():
    x = np.random.default_rng(0).lognormal(size=(50, 3))
    found, _ = variance_ceiling(knowledge(list(x.T), JointSample((0, 1, 2), x)))
    assert found == pytest.approx(x.sum(axis=1).var(), rel=1e-10)


@pytest.mark.parametrize(
    ("risks", "least"),
    [
        ([stats.norm(0, 5), stats.norm(3, 2)], 3.0),
        ([stats.expon()] * 2, math.sqrt(4 - math.pi**2 / 3)),
        (NORMAL, 0.0),
        ([stats.uniform()] * 3, 0.0),
    ],
)
def test_least_deviations_in_closed_form(risks, least):
    assert 0.99 * least <= forced_tails(knowledge(risks)).deviation() <= least


def test_least_deviation_of_equal_exponential_risks():
    """The total that is least in convex order: one risk is high, or the total is constant."""
    size = 4

    def total(t):
        return -math.log(t) - (size - 1) * math.log1p(-(size - 1) * t)

    def centre(c):
        return (size - size * integrate.quad(total, 0, c)[0]) / (1 - size * c)

    c = optimize.brentq(lambda c: total(c) - centre(c), 1e-4, 0.1)
    tails = size * integrate.quad(lambda t: (total(t) - size) ** 2, 0, c)[0]
    least = math.sqrt(tails + (1 - size * c) * (centre(c) - size) ** 2)
    assert 0.99 * least <= forced_tails(knowledge([stats.expon()] * size)).deviation() <= least
