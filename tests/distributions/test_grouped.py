import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions.internal import Marginals

RISKS = [stats.lomax(2), [1, 2.5], stats.lomax(2), stats.lomax(3), stats.fisk(3)]


def test_equal_laws_are_one_row_that_counts_for_each():
    group = Marginals.of(RISKS)
    assert group.index.tolist() == [0, 1, 0, 2, 3]
    quantiles = [9, 2.5, 100 ** (1 / 3) - 1, 99 ** (1 / 3)]
    assert group.call("isf", 0.01)[:, 0] == pytest.approx(quantiles)
    assert group.total(group.signed(-1).call("ppf", 0.01)) == pytest.approx(-sum(quantiles) - 9)
    assert group.subset(np.array([2, 3, 0])).counts.tolist() == [2, 1]
    split, labels = group.divided(np.array([1.0, 1, 2, 1, 1]))
    assert (split.counts.tolist(), labels.tolist()) == ([1] * 5, [1, 2, 1, 1, 1])


def test_errors_are_small_and_on_the_safe_side():
    group = Marginals.of(RISKS)
    for low, value, high in (
        (group.below("isf", 0.01), group.call("isf", 0.01), group.above("isf", 0.01)),
        [group.average(0, 0.01, outward) for outward in (-1, 0, 1)],
    ):
        assert np.all((low < value) & (value < high))
        assert low == pytest.approx(high, rel=1e-7)
    assert value[:2, 0] == pytest.approx([19, 2.5])
    assert not group.average(0.3, 0.3).any()


def test_monotone_densities_and_lattices():
    assert Marginals.of(RISKS).falling(0.9).tolist() == [True, False, True, False]
    assert Marginals.of([stats.uniform(), stats.beta(2, 1)]).rises()
    assert not Marginals.of([stats.uniform(), stats.beta(2, 2)]).rises()
    cents = Marginals.of([[0.1, 0.3], [0.2, 0.6]])
    assert (cents.round_down(0.6), cents.round_up(0.6), cents.to_reach(0.1 + 0.2)) == (
        0.5,
        0.7,
        0.3,
    )
