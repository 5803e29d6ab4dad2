import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse

from riskbounds.numerics.columns import GrowingProgramme


def packing(seed, rows=30, columns=90):
    rng = np.random.default_rng(seed)
    matrix = 1.0 * (rng.random((rows, columns)) < 0.2)
    matrix[0] = 1
    upper = np.append(100.0, rng.integers(1, 9, rows - 1))
    return GrowingProgramme(np.full(rows, -np.inf), upper), matrix, upper, -rng.random(columns)


def test_it_follows_a_programme_through_its_changes():
    programme, matrix, upper, costs = packing(0)

    def check(kept):
        assert programme.solve(10**6, math.inf)[0]
        plain = optimize.linprog(costs[kept], matrix[:, kept], upper)
        assert programme.value == pytest.approx(plain.fun)
        assert programme.duals @ upper == pytest.approx(plain.fun)
        reduced = costs[kept] - programme.duals @ matrix[:, kept]
        assert programme.reduced_costs == pytest.approx(reduced.clip(0), abs=1e-9)
        assert programme.solution == pytest.approx(plain.x)
        assert programme.refined() == pytest.approx(plain.x)
        assert programme.entries == matrix[:, kept].sum()

    for stop in (45, 90):
        programme.add(costs[stop - 45 : stop], sparse.csc_array(matrix[:, stop - 45 : stop]))
        check(np.arange(stop))
    programme.drop(np.arange(0, 90, 2))
    check(odd := np.arange(1, 90, 2))
    costs = costs[::-1]
    programme.set_costs(costs[odd])
    check(odd)


def test_a_refined_solution_is_right_to_the_last_digit():
    programme, matrix, _, costs = packing(1)
    programme.add(costs, sparse.csc_array(matrix))
    programme.solve(10**6, math.inf)
    exact = [float(Fraction(one).limit_denominator(10**5)) for one in programme.solution]
    assert programme.refined() == pytest.approx(exact, rel=3e-16, abs=1e-25)


def test_it_stops_at_its_limit_of_pivots():
    programme, matrix, _, costs = packing(2)
    programme.add(costs, sparse.csc_array(matrix))
    assert programme.solve(3, math.inf) == (False, 3)
    assert programme.solve(10**6, math.inf)[0]
