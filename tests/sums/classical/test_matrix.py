import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from riskbounds.sums import rearrange, rearrangement_range


@pytest.mark.parametrize("rng", range(10))
@pytest.mark.parametrize("blocks", [False, True])
def test_ties_do_not_stall_it(rng, blocks):
    result = rearrange([[1] * 3, [2] * 3, [3] * 3], blocks=blocks, rng=rng)
    assert result.sum(axis=1).tolist() == [6, 6, 6]


def test_infinite_entries():
    matrix = np.tile([[1], [2], [np.inf]], 3)
    assert np.isposinf(rearrange(matrix).sum(axis=1)).all()
    assert np.isneginf(rearrange(-matrix, objective="min_max").sum(axis=1)).all()
    assert rearrange(matrix[:, :2]).sum(axis=1).min() == 4


@given(arrays(float, (4, 3), elements=st.integers(-9, 9)), st.booleans())
def test_small_matrices_against_brute_force(matrix, blocks):
    before = matrix.copy()
    orders = itertools.product([matrix[:, 0]], *map(itertools.permutations, matrix.T[1:]))
    totals = np.sum(list(orders), axis=1)
    raised = rearrange(matrix, blocks=blocks)
    assert np.array_equal(np.sort(raised, axis=0), np.sort(before, axis=0))
    assert np.array_equal(matrix, before)
    assert raised.sum(axis=1).min() == totals.min(axis=1).max()
    assert rearrange(matrix, objective="min_max").sum(axis=1).max() == totals.max(axis=1).min()


def test_blocks_even_out_the_sums_further():
    matrix = np.random.default_rng(0).normal(size=(100, 10))
    spread = [rearrange(matrix, blocks=b, starts=1).sum(axis=1).std() for b in (False, True)]
    assert spread[1] < spread[0] / 2


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([1, 2], "rows and columns"),
        ([[1, np.nan]], "row 0, column 1"),
        ([[np.inf, -np.inf]], "both"),
    ],
)
def test_bad_matrix(matrix, message):
    with pytest.raises(ValueError, match=message):
        rearrange(matrix)


def test_the_classical_range_lies_around_the_sharp_values():
    risks = [stats.lomax(2)] * 8
    worst = rearrangement_range(risks, 0.99, steps=4096)
    assert worst.low < 2 * np.sqrt(5600) - 8 < worst.high < 1.003 * worst.low
    best = rearrangement_range(risks, 0.99, steps=4096, side="lower")
    assert best.low < 9 < best.high < 1.02 * best.low


def test_a_grid_past_the_memory_limit_is_refused():
    with pytest.raises(ValueError, match="max_memory"):
        rearrangement_range([stats.lomax(2)] * 1000, 0.99, steps=10**12)
