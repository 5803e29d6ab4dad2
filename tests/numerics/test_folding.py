import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

from riskbounds.numerics import recurring
from riskbounds.numerics.folding import Folding
from riskbounds.numerics.linear import Highs, Programme
from riskbounds.numerics.recurring import Recurring

MASSES = np.array([0.1, 0.15, 0.2, 0.25, 0.3])


def transport(costs, second=MASSES):
    """Couple two laws of five atoms."""
    each, ones = np.eye(5), np.ones(5)
    matrix = sparse.csc_array(np.vstack([np.kron(each, ones), np.kron(ones, each)]))
    return Programme(matrix, np.append(MASSES, second), costs.ravel(), np.full(25, 0.2))


def symmetric(rng):
    costs = rng.random((5, 5))
    return costs + costs.T


def test_mirror_images_are_one_class_in_spite_of_rounding():
    costs = symmetric(np.random.default_rng(0))
    folding = Folding.of(*transport(costs, np.nextafter(MASSES, 1)))
    assert folding.rows.tolist() == [0, 1, 2, 3, 4]
    assert folding.columns.tolist() == np.flatnonzero(np.triu(costs)).tolist()
    assert folding.holds_for(costs.ravel() ** 2)
    assert not folding.holds_for(np.triu(costs).ravel())


def test_what_breaks_the_symmetry_leaves_nothing_to_fold():
    costs = symmetric(np.random.default_rng(0))
    programme = transport(costs)
    assert Folding.of(*transport(costs, MASSES[::-1])) is None
    assert Folding.of(*transport(costs + 1e-9 * np.triu(costs))) is None
    assert Folding.of(*programme._replace(widths=np.arange(25.0))) is None
    programme.matrix.data[2] = 2
    assert Folding.of(*programme) is None


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.lists(st.booleans(), min_size=4, max_size=4))
def test_each_solution_and_its_prices_are_those_of_the_whole_programme(seed, mirrored):
    rng, whole = np.random.default_rng(seed), transport(np.zeros(25))
    programme = Recurring(whole)
    for alike in mirrored:
        costs = (symmetric(rng) if alike else rng.random((5, 5))).ravel()
        x, prices, cost, _ = programme.solve(Highs(np.inf), costs)
        least = optimize.linprog(costs, A_eq=whole.matrix, b_eq=whole.target, bounds=(0, 0.2)).fun
        dual = prices @ whole.target + np.minimum(costs - prices @ whole.matrix, 0) @ whole.widths
        assert (cost, costs @ x, dual) == pytest.approx([least] * 3)
        assert whole.matrix @ x == pytest.approx(whole.target)


@pytest.mark.parametrize(("pivots", "fresh"), [(2000, 1), (0, 3)])
def test_a_fresh_start_is_made_only_if_the_last_basis_is_too_far(monkeypatch, pivots, fresh):
    runs, run, rng = [], Highs.run, np.random.default_rng(0)
    monkeypatch.setattr(Highs, "run", lambda *given: runs.append(0) or run(*given))
    monkeypatch.setattr(recurring, "_PIVOTS", pivots)
    programme = Recurring(transport(np.zeros(25)))
    assert all(programme.solve(Highs(np.inf), rng.random(25)) for _ in range(3))
    assert len(runs) == fresh
