import itertools

import numpy as np
import pytest

import riskbounds as rb


@pytest.mark.parametrize(("shift", "expected"), [(0, 1), (100, 1), (1e12, 2)])
def test_a_total_that_only_just_reaches_a_lattice_point(shift, expected):
    # Five coins of 0.2 make 2 on at most 0.5, which is not more than the tail.
    risks = [rb.Discrete([shift, shift + 1], [0.8, 0.2])] * 5
    bracket = rb.worst_var(risks, 0.5, rtol=0)
    assert bracket.upper - 5 * shift == expected
    assert rb.verify(bracket, risks)


def test_a_window_at_the_end_of_what_is_known():
    risks = [lambda p: -np.log1p(-p), [0, 1], [0, 0.5]]
    bracket = rb.max_tail_probability(risks, 40)
    assert np.exp(-38.5) in bracket
    assert bracket.upper < 1e-13
    assert rb.verify(bracket, risks)


@pytest.mark.parametrize("seed", range(5))
def test_the_standard_bound_on_a_tail_of_atoms_is_the_best_of_all_splits(seed):
    rng = np.random.default_rng(seed)
    values, masses = np.sort(rng.integers(0, 500, (3, 6))), rng.dirichlet([9, 5, 2, 1, 1, 1], 3)
    tails, s = 1 - masses.cumsum(axis=1), values[:, 3].sum() + 0.5
    splits = [k for k in itertools.product(range(6), repeat=3) if values[range(3), k].sum() < s]
    risks = [rb.Discrete(*law) for law in zip(values, masses, strict=True)]
    expected = min(tails[range(3), k].sum() for k in splits)
    assert rb.standard_tail_probability(risks, s) == pytest.approx(expected, rel=1e-9)
