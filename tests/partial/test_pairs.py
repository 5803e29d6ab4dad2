from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.sparse.csgraph import minimum_spanning_tree

from riskbounds import copulas
from riskbounds.partial._pairs import Bonferroni, PairCopulas

EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()
TAILS = np.array([0.1, 0.3, 0.1, 0.05])


def assert_rises_are_differences(union):
    low, high = 0.99 * TAILS, 1.02 * TAILS
    ends = [union(TAILS[:, None] + np.diag(end - TAILS)) for end in (low, high)]
    assert union.rises(TAILS, low, high) == pytest.approx(ends[1] - ends[0])


def table_of(size=4):
    return [[copulas.Frank(i + j + i * j + 1) for i in range(size)] for j in range(size)]


@pytest.mark.parametrize("tree", [True, False])
def test_rises(tree):
    assert_rises_are_differences(Bonferroni(PairCopulas(table_of(), 4), tree, upper=True))


def test_equal_pairs_are_evaluated_together_and_come_back_in_order():
    table = table_of()
    table[0][1] = table[1][0] = table[2][3]
    pairs = PairCopulas(table, 4)
    found = pairs.values("cdf", TAILS[:, None], pairs.first, pairs.second)
    assert found[:, 0].tolist() == [
        table[i][j].cdf(TAILS[i], TAILS[j]) for i, j in combinations(range(4), 2)
    ]
    assert not Bonferroni(pairs, True, True).exchangeable
    assert Bonferroni(PairCopulas(FREE, 4), True, True).exchangeable


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 999))
def test_one_twin_stands_for_all_with_its_tail(seed):
    rng = np.random.default_rng(seed)
    groups, thetas = rng.integers(3, size=7), rng.choice([-3, 1, 9], (3, 3))
    table = [[copulas.Frank(thetas[min(i, j), max(i, j)]) for j in groups] for i in groups]
    pairs = PairCopulas(table, 7)
    assert len(set(pairs.twins)) <= len(set(groups))
    tree, average = Bonferroni(pairs, True, True), Bonferroni(pairs, False, True)
    for tails in rng.choice([0.05, 0.1], (2, 7)):
        joint = np.zeros((7, 7))
        for i, j in combinations(range(7), 2):
            joint[i, j] = table[i][j].joint_tail(tails[i], tails[j])
        assert tree(tails[:, None]) == pytest.approx(
            tails.sum() + minimum_spanning_tree(-joint).sum()
        )
        assert average(tails[:, None]) == pytest.approx(tails.sum() - 2 / 7 * joint.sum())


def test_comonotonic_pairs_are_tied():
    pairs = PairCopulas([[None, FREE, copulas.Comonotonic()], [None] * 3, [None] * 3], 3)
    assert np.argwhere(Bonferroni(pairs, True, True).ties(3, 0.1)).tolist() == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[None, FREE], [copulas.Frank(1), None]], "differ"),
        ([[None, 0.5], [None, None]], "or None"),
        ("Frank", "one copula"),
    ],
)
def test_refusals(table, message):
    with pytest.raises((TypeError, ValueError), match=message):
        PairCopulas(table, 2)
