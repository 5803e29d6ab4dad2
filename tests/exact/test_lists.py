from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, stats

from riskbounds import copulas, exact

COINS, THREE = [stats.bernoulli(0.5)] * 3, [stats.binom(3, 0.3)] * 3


@pytest.mark.parametrize("risks", [THREE, [*THREE[:2], stats.binom(3, 0.6)]])
def test_thresholds_in_any_order_against_a_plain_programme(risks):
    x, thresholds = np.indices((4, 4, 4)).reshape(3, -1), [7, 2, 9, 4.5, 2, 12]
    free = np.prod([law.pmf(row) for law, row in zip(risks, x, strict=True)], axis=0)
    atoms = np.array([row == value for row in x for value in range(4)], float)
    above = 1.0 * np.all(x.T[:, None] <= x.T, axis=2)
    found = exact.tail_probability(risks, thresholds, given=exact.OrthantDependence("PUOD"))
    for one, s in zip(found, thresholds, strict=True):
        plain = optimize.linprog(-1.0 * (x.sum(0) >= s), -above, -above @ free, atoms, atoms @ free)
        assert (one.kind, one.value) == ("exact", pytest.approx(-plain.fun, abs=1e-8))
        assert one.coupling.ravel() @ (x.sum(axis=0) >= s) == pytest.approx(one.value)


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_functions_with_and_without_symmetry_agree_with_single_calls(side):
    functions = [lambda *x: np.prod(x, axis=0), lambda x, y, z: x * (y - z) ** 3, lambda *x: x[0]]
    given = [exact.BlockLaw(at, copulas.Frank(2)) for at in combinations(range(3), 2)]
    found = exact.expectation(functions, THREE, side=side, given=given)
    single = [exact.expectation(one, THREE, side=side, given=given).value for one in functions]
    assert [one.value for one in found] == pytest.approx(single, rel=1e-9)


def test_levels_give_an_array():
    # Three fair coins have P(S >= 2) <= 3/4 and P(S >= 3) <= 1/2.
    assert exact.var(COINS, [0.9, 0.25, 0.5, 0.26, 0.51]).tolist() == [3, 1, 2, 2, 3]
    assert type(exact.var(COINS, np.array(0.9))) is float


def test_a_list_of_vectors_and_a_list_for_cells():
    vectors = [exact.Atoms([[0, 1], [1, 0]])] * 2
    found = exact.tail_probability(vectors, [[2, 0], [1, 1], [2, 1]])
    assert [one.value for one in found] == pytest.approx([0.5, 1, 0])
    for one, s in zip(
        exact.tail_probability([stats.uniform()] * 2, [1.7, 1.3], steps=9), [1.7, 1.3], strict=True
    ):
        assert 2 - s - 2 / 9 < one.lower < 2 - s < one.upper < 2 - s + 2 / 9


def test_empty_lists_and_bad_entries():
    assert exact.tail_probability(COINS, []) == exact.expectation([], COINS) == []
    assert exact.var(COINS, []).shape == (0,)
    with pytest.raises(ValueError, match=r"threshold\[1\] must be a finite"):
        exact.tail_probability(COINS, [1, np.nan])
    with pytest.raises(ValueError, match="or be a flat list of such"):
        exact.tail_probability(COINS, [[1, 2]])
    with pytest.raises(ValueError, match=r"level\[1\] must lie"):
        exact.var(COINS, [0.5, 1])
    with pytest.raises(TypeError, match="function must take"):
        exact.expectation([3], COINS)
