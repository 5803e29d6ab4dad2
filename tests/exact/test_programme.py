from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from math import prod
from random import Random

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import System
from riskbounds.exact._information import constraints
from riskbounds.exact._numbers import long
from riskbounds.exact._programme import _Search
from riskbounds.exact._proof import weigh
from riskbounds.exact._solver import Solver

KINDS = ["none", "PUOD", "PLOD", "PQD", "variance", "covariances", "table", "independent", "cdf"]


def simplex(gains, rows):
    """Maximise over x >= 0 with rows (entries, sense, bound), by Bland's rule; None if empty."""
    n, m = len(gains), len(rows)
    table = []
    for k, (entries, sense, bound) in enumerate(rows):
        slack = [{"<": 1, ">": -1, "=": 0}[sense] * (j == k) for j in range(m)]
        table.append([Fraction(a) * (-1 if bound < 0 else 1) for a in (*entries, *slack, bound)])
    basis = [n + m + k for k in range(m)]
    objective = [Fraction(g) for g in gains] + [0] * (m + 1)
    table += [objective, [sum(column) for column in zip(*table, strict=True)]]

    def pivot(k, j):
        row = table[k] = [a / table[k][j] for a in table[k]]
        basis[k] = j
        for i, other in enumerate(table):
            if i != k and other[j]:
                table[i] = [a - other[j] * b if b else a for a, b in zip(other, row, strict=True)]

    def climb(goal):
        while (j := next((j for j in range(n + m) if table[goal][j] > 0), None)) is not None:
            steps = [(table[k][-1] / table[k][j], basis[k], k) for k in range(m) if table[k][j] > 0]
            pivot(min(steps)[2], j)
        return -table[goal][-1]

    if climb(m + 1):
        return None
    for k in range(m):
        if basis[k] >= n + m and any(table[k][:-1]):
            pivot(k, next(j for j in range(n + m) if table[k][j]))
    return climb(m)


class Problem:
    """Small laws with rare atoms and far values, and information that a hidden coupling meets."""

    def __init__(self, seed, kind, shapes=((2, 2, 2), (3, 3), (2, 3, 2), (2, 4))):
        rng = self.rng = Random(seed)
        self.shape = rng.choice(shapes)
        depth = rng.choice([3, 10, 12, 20, 40])
        offset, unit = rng.choice([(0, 1), (0, 1), (10**9, 1), (0, Fraction(1, 100)), (0, 10**6)])
        self.values, self.laws = [], []
        for size in self.shape:
            pool = [0, 1, 2, 3, 5, -1, rng.choice([4, 10**5, 10**8])]
            self.values.append(
                [offset + unit * Fraction(v) for v in sorted(rng.sample(pool, size))]
            )
            places = [rng.choice([1, depth, rng.randint(1, depth)]) for _ in range(size - 1)]
            law = [Fraction(rng.randint(1, 8 // size), 10**k) for k in places]
            law.insert(rng.choice([0, 0, rng.randrange(size)]), 1 - sum(law))
            self.laws.append(law)
        self.risks = [
            rb.Discrete([*map(float, x)], [*map(float, p)])
            for x, p in zip(self.values, self.laws, strict=True)
        ]
        self.cells = list(product(*map(range, self.shape)))
        self.points = [[x[k] for x, k in zip(self.values, c, strict=True)] for c in self.cells]
        self.free = [prod(p[k] for p, k in zip(self.laws, c, strict=True)) for c in self.cells]
        self.rows = [
            ([c[i] == k for c in self.cells], "=", p)
            for i, law in enumerate(self.laws)
            for k, p in enumerate(law)
        ]
        self.given = [self.learn(one) for one in kind.split("+") if one != "none"]

    def mean(self, entries, law=None):
        return sum(a * p for a, p in zip(entries, law or self.free, strict=True))

    def learn(self, kind):
        rng, cells, d = self.rng, self.cells, len(self.shape)
        means = [self.mean(column) for column in zip(*self.points, strict=True)]
        centred = [[x - m for x, m in zip(at, means, strict=True)] for at in self.points]
        if kind in ("PUOD", "PLOD", "PQD"):
            for way, corner in product({"PUOD": [1], "PLOD": [-1], "PQD": [1, -1]}[kind], cells):
                inside = [min(way * np.subtract(c, corner)) >= 0 for c in cells]
                self.rows.append(([*map(int, inside)], ">", self.mean(map(int, inside))))
            return exact.OrthantDependence(kind)
        if kind == "variance":
            squares = [sum(x) ** 2 for x in centred]
            cap = self.mean(squares) * rng.choice([1, 1, 2, Fraction(9, 10), Fraction(1, 2)])
            # A cap within rounding of a short decimal stands for it.
            typed = Fraction(f"{float(cap):.12g}")
            cap = typed if abs(typed - cap) < 2e-15 * cap else cap
            self.rows.append((squares, "<", cap))
            return exact.VarianceCap(float(cap))
        if kind == "covariances":
            matrix = np.full((d, d), np.nan)
            for i, j in list(combinations(range(d), 2))[: rng.randint(1, 3)]:
                matrix[i, j] = matrix[j, i] = 0
                self.rows.append(([x[i] * x[j] for x in centred], "=", 0))
            return exact.Covariances(matrix)
        if kind == "cdf":
            chosen, sense = rng.sample(self.points, 2), rng.choice("<>")
            events = [[all(map(Fraction.__le__, x, at)) for x in self.points] for at in chosen]
            bounds = [self.mean(event) * rng.choice([1, 1, Fraction(1, 2)]) for event in events]
            bounds = [Fraction(f"{float(bound):.11g}") for bound in bounds]
            self.rows += [(event, sense, b) for event, b in zip(events, bounds, strict=True)]
            ends = {"upper" if sense == "<" else "lower": [*map(float, bounds)]}
            return exact.CdfBounds(np.array(chosen, float), **ends)
        table = np.multiply.outer(self.laws[0], self.laws[1])
        if kind == "table":
            moved = min(table[0, 1], table[1, 0]) * rng.choice([1, Fraction(1, 2)])
            table[:2, :2] += moved * np.array([[1, -1], [-1, 1]])
        self.rows += [([c[:2] == at for c in cells], "=", p) for at, p in np.ndenumerate(table)]
        law = table.astype(float) if kind == "table" else copulas.Independence()
        return exact.BlockLaw((0, 1), law)

    def extreme(self, gains, side):
        sign = 1 if side == "upper" else -1
        best = simplex([sign * g for g in gains], self.rows)
        return None if best is None else sign * best

    def ask(self, side):
        """Return a call of a tail probability or of an expectation, and its gains."""
        options = {"side": side, "given": self.given}
        if self.rng.random() < 0.6:
            s = sum(self.rng.choice(self.points))
            gains = [sum(x) >= s if side == "upper" else sum(x) > s for x in self.points]
            return lambda: exact.tail_probability(self.risks, float(s), **options), gains
        gains = [float(max(x)) for x in self.points]
        if self.rng.random() < 0.5:
            gains = [
                self.rng.randint(-2, 5) * 10.0 ** self.rng.choice([0, 0, 9, -9]) for _ in gains
            ]
        return lambda: exact.expectation(lambda *x: gains, self.risks, **options), gains

    def assert_met(self, coupling):
        masses = [*map(Fraction, coupling.ravel())]
        assert min(masses) >= 0
        for entries, sense, bound in self.rows:
            excess = self.mean(entries, masses) - bound
            miss = {"<": excess, ">": -excess, "=": abs(excess)}[sense]
            size = abs(bound) or self.mean(map(abs, entries), masses) + self.spread(entries)
            assert miss <= 1e-12 * size, (float(miss), float(bound), sense, float(size))

    def spread(self, entries):
        return float(self.mean([a * a for a in entries])) ** 0.5 * (min(entries) < 0)


def assert_proved(found, truth):
    assert found.kind == "exact"
    assert found.lower <= truth <= found.upper
    assert found.value == pytest.approx(float(truth), rel=1e-9, abs=0)


def rare(chance, value=1):
    return rb.Discrete([0, value], [1 - chance, chance])


@pytest.mark.parametrize("kind", [*KINDS, "PUOD+variance"])
def test_badly_scaled_programmes_agree_with_fractions(kind):
    for seed, side in product(range(3), ("upper", "lower")):
        problem = Problem(f"{kind}{seed}{side}", kind)
        call, gains = problem.ask(side)
        if (truth := problem.extreme(gains, side)) is None:
            # Only a contradiction within rounding may be answered.
            with suppress(ValueError):
                problem.assert_met(call().coupling)
            continue
        found = call()
        problem.assert_met(found.coupling)
        assert found.lower <= truth <= found.upper
        if found.kind == "exact":
            assert_proved(found, truth)
        else:
            assert "rounding" in found.reason


@pytest.mark.parametrize("chance", [1e-10, 1e-40, 1e-200])
def test_rare_atoms(chance):
    risks = [rare(chance)] * 3
    found = exact.tail_probability(risks, 2)
    assert_proved(found, 1.5 * chance)
    assert found.coupling.sum(axis=(0, 1))[1] == pytest.approx(chance, rel=1e-12, abs=0)
    assert_proved(exact.tail_probability(risks, 0, side="lower"), chance)
    assert_proved(exact.tail_probability(risks, 1, side="lower"), 0)
    far = [rare(chance, 1 / chance)] * 3
    assert_proved(exact.expectation(lambda *x: np.max(x, axis=0), far, side="lower"), 1)


def test_far_tails_of_binomials():
    # Makarov's bound, which is sharp for two risks.
    law = stats.binom(20, 0.01)
    truth = min(law.sf(k) + law.sf(19 - k) for k in range(-1, 21))
    assert exact.tail_probability([law] * 2, 20).value == pytest.approx(truth, rel=1e-9, abs=0)
    # Only the top corner counts, and it is at least as likely as under independence.
    found = exact.tail_probability(
        [stats.binom(5, 0.001)] * 3, 14, side="lower", given=exact.OrthantDependence()
    )
    assert_proved(found, 1e-45)


def test_a_rare_atom_cannot_hide_in_the_rounding_of_likely_ones():
    risks = [[0, 1], [0, 1], rare(1e-30)]
    # Half of the atom goes with no head, which forces as much of two heads, where the rest goes.
    assert_proved(exact.tail_probability(risks, 1, side="lower"), 5e-31)
    opposed = exact.Covariances([[0, -0.25, np.nan], [-0.25, 0, np.nan], [np.nan] * 3])
    assert_proved(exact.tail_probability(risks, 3, given=opposed), 0)


def test_atoms_near_underflow_do_not_stop_the_refinement():
    risks = [stats.binom(120, 0.001)] * 2
    # Each risk can reach 2 alone, and their single losses pair up.
    truth = 2 * risks[0].sf(1) + risks[0].pmf(1)
    found = exact.tail_probability(risks, 2)
    assert (found.kind, found.value) == ("exact", pytest.approx(truth, rel=1e-9))


def test_a_search_that_is_cut_short_returns_what_it_proved():
    dice = [range(6)] * 3
    found = exact.tail_probability(dice, 12, given=exact.OrthantDependence(), time_limit=1e-9)
    assert (found.kind, found.reason) == ("enclosure", "the time limit was reached")
    assert found.lower == pytest.approx(1 / 3)
    assert found.upper == 1
    with pytest.raises(ValueError, match="raise time_limit"):
        exact.tail_probability(dice, 12, given=exact.VarianceCap(1), time_limit=1e-9)
    with pytest.raises(ValueError, match="cannot be decided: the time limit"):
        exact.var(dice, 0.5, time_limit=1e-9)
    with pytest.raises(ValueError, match="time_limit must be positive"):
        exact.var(dice, 0.5, time_limit=0)


def search_of(risks, gains, *information):
    grid = Grid(risks, None, 10**6)
    system = System(grid, [part for one in information for part in constraints(one, grid)])
    return _Search(system, np.array(gains, float), np.inf, None)


def test_a_law_that_is_short_of_an_orthant_is_mixed_with_just_enough_of_another():
    search = search_of([[0, 1]] * 2, [0, 0, 0, 1], exact.OrthantDependence("PUOD"))
    short, together = (
        weigh(search.system, search.gains, np.arange(4), long(masses))
        for masses in ([0.125, 0.375, 0.375, 0.125], [0.5, 0, 0, 0.5])
    )
    mixed = search._mixed(short, together)
    assert mixed.masses.astype(float) == pytest.approx([0.25] * 4, abs=1e-9)
    assert search._fits(mixed)
    assert not search._fits(short)


def test_the_aim_is_relative_to_the_value_and_at_zero_to_the_rarest_atom():
    search = search_of([rare(2**-20), [0, 1]], [0, 0.25, 0, 1])
    with search.system.grid.precision():
        assert search.aim() == pytest.approx(1e-18 * 2**-22, rel=1e-9, abs=0)
        assert search.refine() == ""
        assert search.aim() == pytest.approx(1e-10 * float(search.law.value), rel=1e-9, abs=0)


@pytest.mark.parametrize("step", ["_mend", "_improve"])
def test_one_round_removes_a_flaw_far_below_the_tolerance_of_the_solver(step):
    search, flaw = search_of([[0, 1]] * 2, [1, 0, 0, 1]), Decimal("1e-30")
    with search.system.grid.precision():
        search.refine()
        moved = [-flaw, flaw, flaw, -flaw] if step == "_improve" else [-flaw, flaw, 0, 0]
        search.law = weigh(
            search.system, search.gains, np.arange(4), long([0.5, 0, 0, 0.5]) + moved
        )
        search._improve(1e-40) if step == "_improve" else search._mend(1e-40, 1e-30)
        assert abs(search.law.value - 1) < 1e-38
        assert search.law.misses.max() < 1e-38


def test_badly_scaled_programmes_need_few_rounds(monkeypatch):
    rounds, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *arguments: rounds.append(0) or solve(*arguments))
    for kind, side in product(KINDS, ("upper", "lower")):
        with suppress(ValueError):
            Problem(f"rounds{kind}{side}", kind).ask(side)[0]()
    assert len(rounds) < 50
