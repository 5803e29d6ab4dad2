import numpy as np
import pytest
from scipy import special, stats

from riskbounds import copulas, partial
from riskbounds.distributions.internal import Marginals
from riskbounds.partial import _unions as unions
from riskbounds.partial._splits import LeastProbability, LeastTotal

UNEQUAL = [stats.expon(scale=4), stats.lomax(1.5), stats.lognorm(1), stats.norm(0, 3)]


def test_a_level_on_a_gap_takes_its_lower_end():
    risks = [stats.rv_histogram(([99, 0, 1], [0, 1, 100, 101]), density=False)] * 2
    found = partial.improved_standard_var(risks, 0.99, copulas.Comonotonic(), search="equal")
    assert 2 <= found < 2 + 1e-6


SHAPES = np.random.default_rng(0).normal(0, 2, (4, 9))


@pytest.mark.parametrize("moving", [None, 2])
def test_a_shift_meets_the_level_and_keeps_the_shape(moving):
    shapes = SHAPES - 12
    values, logits = LeastTotal(Marginals.of(UNEQUAL), unions.Product(), 0.05).splits(
        shapes, moving
    )
    tails = special.expit(logits)
    assert values == pytest.approx(sum(map(lambda law, t: law.isf(t), UNEQUAL, tails)))
    if moving is None:
        assert np.prod(1 - tails, axis=0) == pytest.approx(0.95, abs=1e-11)
        assert np.ptp(logits - shapes, axis=0) == pytest.approx(0)
    else:
        assert np.delete(logits - shapes, moving, axis=0) == pytest.approx(0)


@pytest.mark.parametrize("threshold", [-3, 0, 40, 1e12])
def test_a_shift_stays_just_below_the_threshold(threshold):
    problem = LeastProbability(Marginals.of(UNEQUAL), unions.Product(), threshold)
    values, logits = problem.splits(SHAPES)
    assert np.all(problem.total(logits) < threshold)
    assert problem.total(logits) == pytest.approx(threshold, abs=1e-8, rel=1e-10)
    assert problem.best(SHAPES).value == values.min() <= 1
