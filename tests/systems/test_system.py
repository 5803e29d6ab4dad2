import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems import BlockSum, Pair, Single, System

EXP, FREE = stats.expon(), copulas.Independence()


def test_blocks_that_do_not_overlap_reduce_to_their_sums():
    system = System([Pair((0, 1), [EXP] * 2, FREE), BlockSum((2, 3, 4), stats.gamma(3))])
    exact = rb.dual_var([stats.gamma(2), stats.gamma(3)], 0.99)
    assert rb.dual_var(system.reduce(), 0.99) == pytest.approx(exact, rel=1e-6)


def test_a_series_of_normal_pairs_reduces_to_normal_laws():
    reduced = System.series([stats.norm()] * 4, copulas.Gaussian(0.5)).reduce()
    spread = np.sqrt([1.75, 0.75, 1.75])
    assert [law.isf(0.01) for law in reduced] == pytest.approx(spread * stats.norm.isf(0.01))


def test_what_a_block_sum_leaves_is_shared_out():
    system = System(
        [
            BlockSum((0, 1), stats.gamma(2), weights=[1, 0.4]),
            Pair((1, 2), [EXP] * 2, FREE),
            Single(1, EXP),
        ]
    )
    assert system.equal_weights == pytest.approx(np.array([[1, 0.4, 0], [0, 0.3, 1], [0, 0.3, 0]]))
    assert system.reduce([[1, 0.4, 0], [0, 0, 1], [0, 0.6, 0]])[2].mean == pytest.approx(0.6)
    assert repr(system) == "<System of 3 risks: (0, 1), (1, 2), (1,)>"
    for weights, message in [
        ([1], "a row per block"),
        (np.eye(3), r"weights\[0, 1\] must be 0.4"),
        (-np.eye(3), "must lie in"),
        ([[1, 0.4, 0], [0, 0, 1], [0, 0.5, 0]], "add up to 1, got 0.9"),
    ]:
        with pytest.raises(ValueError, match=message):
            system.reduce(weights)
    with pytest.raises(ValueError, match="only through a sum"):
        _ = system.risks


def test_copulas_by_pair():
    star = System.star([EXP] * 3, {(0, 1): FREE, (1, 2): copulas.Frank(1)}, hub=1)
    assert [(pair.indices, pair.copula) for pair in star.blocks] == [
        ((1, 0), FREE),
        ((1, 2), copulas.Frank(1)),
    ]


@pytest.mark.parametrize("upper", [True, False])
def test_ties_and_lattice_points(upper):
    cents, sign = System.simple([[0, 0.1], [0, 0.2]]), 1 if upper else -1
    assert 0 < sign * (0.3 - cents._past_ties(0.1 + 0.2, upper)) < 1e-14
    assert cents._outwards(0.3 - sign * 1e-16, upper) == 0.3
    assert 0 < sign * (cents._outwards(0.25, upper) - 0.25) < 1e-14


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: System([]), "is empty"),
        (lambda: System([EXP]), r"blocks\[0\] is"),
        (lambda: System(Single(0, EXP)), "got Single"),
        (lambda: System([Single(0, EXP)], atol=1), "atol"),
        (lambda: System([BlockSum([0], EXP)] * 2), "add up to 2"),
        (lambda: System([BlockSum([0], EXP, weights=[0.3])]), "add up to 0.3"),
        (lambda: System.star([EXP] * 2, FREE, hub=2), "from 0 to 1"),
        (lambda: System.series([EXP], FREE), "at least two"),
        (lambda: System.series([EXP] * 3, [FREE]), "each of the 2"),
        (lambda: System.series([EXP] * 3, {(0, 1): FREE}), "no entry"),
    ],
)
def test_refusals(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
