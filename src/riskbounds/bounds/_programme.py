"""The linear programme over all joint values, for a few risks with few atoms."""

import math
import time
from typing import NamedTuple

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray
from riskbounds.bounds._search import Search
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import finite_atoms
from riskbounds.evidence.given import Cube, Multipliers, Programme, Scenarios, gains, range_gains
from riskbounds.evidence.internal import UnprovenError
from riskbounds.exact.internal import CubeProgramme, InfeasibleError, UndecidedError
from riskbounds.knowledge import OrthantDependence
from riskbounds.knowledge.internal import Box, Groups, Knowledge, Points, Subset, TableBlock
from riskbounds.numerics.rounding import SNAP
from riskbounds.sums.internal import seconds_left

METHOD = "the linear programme"
# The most joint values; and the most under records with a row for each of them.
_MOST_CELLS, _MOST_WITH_ROWS = 50_000, 2_500
# The CPU time of all programmes of one bound. Small ones take a fraction of it.
_SECONDS = 12.0
_TOO_SLOW = "the linear programme was not solved in the time that it is given; use fewer values"
# The most programmes for an ES.
_MOST_ROUNDS = 400


def linear_programme(search: Search) -> None:
    known = search.known
    others = (at for at, fact in known.facts.items() if not isinstance(fact, Groups | TableBlock))
    used = sorted({*others, *known.blocks})
    dense = any(isinstance(known.facts[at], OrthantDependence | Box | Subset) for at in used)
    most = _MOST_WITH_ROWS if dense else _MOST_CELLS
    if not used or not 0 < math.prod(float(finite_atoms(law).size) for law in known.laws) <= most:
        return
    try:
        cube = Cube(known.only(used))
    except UnprovenError:
        return
    rows = sum(fact.lower.size for fact in known.each(Points).values())
    if cube.totals.size > min(most, _MOST_WITH_ROWS**2 / max(rows, 1)):
        return
    solver = _Solver(search, cube)
    try:
        {"var": _var, "probability": _probability}.get(search.question.measure, _shortfall)(solver)
    except (UndecidedError, TimeoutError):
        search.limit = _TOO_SLOW
    except InfeasibleError:
        culprits = _culprits(known, used)
        raise known.contradiction(culprits, "the linear programme has no solution") from None
    except ValueError as error:
        # Losses may be too large or too small to be squared.
        search.limit = str(error)


class _Solver:
    """Solves programmes on one cube, and offers each law that it finds."""

    def __init__(self, search: Search, cube: Cube) -> None:
        self.search, self.cube, self.totals = search, cube, np.unique(cube.totals)
        self._programme: CubeProgramme | None = None
        self._end = time.thread_time() + _SECONDS
        masses = (np.append(0, np.cumsum(own[::-1])) for own in cube.masses)
        self._edges = tuple(
            _on_jumps(t / t[-1], law) for t, law in zip(masses, cube.known.laws, strict=True)
        )

    def solve(self, function: FloatArray) -> tuple[FloatArray, Multipliers]:
        if (seconds := min(self._end - time.thread_time(), seconds_left())) <= 0:
            raise TimeoutError
        self._programme = self._programme or CubeProgramme(self.cube)
        law, prices = self._programme.maximise(function, seconds)
        self.attain(law)
        return law, prices

    def attain(self, law: FloatArray) -> None:
        cells = np.array(self.cube.shape)[:, None] - 1 - np.array(np.nonzero(law > 0))
        self.search.attain(
            Scenarios(self._edges, cells, law[law > 0]), "the solution of the linear programme"
        )

    def prove(self, cuts: list[float], prices: list[Multipliers | None]) -> float:
        proof = Programme(tuple(map(float, cuts)), tuple(prices))
        return self.search.prove(proof, self.cube.known.facts, METHOD)

    def masses(self, law: FloatArray) -> np.ndarray:
        """Return the probability of each of the `totals`."""
        return np.bincount(np.searchsorted(self.totals, self.cube.totals.ravel()), law.ravel())


def _on_jumps(tails: FloatArray, law: Marginal) -> FloatArray:
    """Return edges of which those between two atoms are the law's own numbers."""
    jumps = np.append(law.sf(finite_atoms(law)), 1.0)
    nearest = jumps[abs(tails[:, None] - jumps).argmin(axis=1)]
    return np.where(abs(nearest - tails) <= SNAP * nearest, nearest, tails)


def _probability(solver: _Solver) -> None:
    solver.prove([0.0], [solver.solve(gains(solver.cube, solver.search.question, 0.0))[1]])


def _var(solver: _Solver) -> None:
    """Bisect over the totals between the two ends; each programme moves one of them."""
    search, sign = solver.search, solver.search.question.sign
    totals = solver.totals[::sign]
    low, high = 0, min(int(np.sum(sign * totals < sign * search.outer.value)), totals.size - 1)
    while not search.done:
        low = max(low, int(np.sum(sign * totals <= sign * search.inner.value)) - 1)
        cut = totals[at := min((low + high) // 2, high)]
        proven = solver.prove([cut], [solver.solve(gains(solver.cube, search.question, cut))[1]])
        if low >= high:
            return
        low, high = (low, at) if math.isfinite(proven) else (at + 1, high)


def _shortfall(solver: _Solver) -> None:
    (_worst_shortfall if solver.search.question.sign > 0 else _best_shortfall)(solver)


def _worst_shortfall(solver: _Solver) -> None:
    """The ES is concave in the law and convex in the pivot, so cutting planes find the saddle."""
    search, totals, tail = solver.search, solver.totals, solver.search.question.tail
    laws, curves, pivot = [], [], float(np.clip(search.outer.value, totals[0], totals[-1]))
    for _ in range(_MOST_ROUNDS):
        law, prices = solver.solve(gains(solver.cube, search.question, pivot))
        solver.prove([pivot], [prices])
        above = np.cumsum(solver.masses(law)[:0:-1])
        excess = np.append(np.cumsum(above * np.diff(totals)[::-1])[::-1], 0)
        laws.append(law)
        curves.append(totals + excess / tail)
        shares, better = _saddle(totals, np.array(curves))
        solver.attain(np.tensordot(shares, laws, 1))
        if search.done or better == pivot:
            return
        pivot = better


def _saddle(totals: FloatArray, curves: FloatArray) -> tuple[FloatArray, float]:
    """Return the mixture of convex curves whose least value is the largest, and where that is."""
    at = int(curves.max(axis=0).argmin())
    near = slice(max(at - 1, 0), at + 2)
    own = curves[:, near] - curves[:, at].max()
    own = own / (abs(own).max() or 1)
    # The variables are the shares of the curves, and the least value of their mixture.
    found = optimize.linprog(
        np.append(np.zeros(len(own)), -1),
        np.column_stack([-own.T, np.ones(own.shape[1])]),
        np.zeros(own.shape[1]),
        [np.append(np.ones(len(own)), 0)],
        [1],
        [(0, None)] * len(own) + [(None, None)],
    )
    shares = np.maximum(found.x[:-1], 0)
    return shares / shares.sum(), float(-found.ineqlin.marginals @ totals[near])


def _best_shortfall(solver: _Solver) -> None:
    """Branch and bound over the total at which the VaR lies."""
    search, cube, totals = solver.search, solver.cube, solver.totals
    tail, ranges = search.question.tail, [_Range(-np.inf, 0, totals.size - 1, None)]

    def solved(first: int, last: int) -> _Range:
        if totals[first] >= search.inner.value:
            return _Range(totals[first], first, last, None)
        function = range_gains(cube, totals[first], totals[last])
        law, prices = solver.solve(function)
        return _Range(totals[first] - float(np.sum(law * function)) / tail, first, last, prices)

    try:
        for _ in range(_MOST_ROUNDS):
            weakest = min(ranges, key=lambda one: one.bound)
            enough = search.inner.value - search.goal.allowed(search.inner.value, weakest.bound) / 2
            if (
                search.done
                or weakest.bound >= enough
                or (weakest.first == weakest.last and weakest.prices)
            ):
                break
            middle = (
                int(
                    np.searchsorted(
                        totals, (totals[weakest.first] + totals[weakest.last]) / 2, "right"
                    )
                )
                - 1
            )
            middle = min(middle, max(weakest.last - 1, weakest.first))
            halves = [(weakest.first, middle), (middle + 1, weakest.last)]
            new = [solved(*half) for half in halves if half[0] <= half[1]]
            ranges = sorted(
                [*(one for one in ranges if one is not weakest), *new], key=lambda one: one.first
            )
    finally:
        solver.prove([totals[one.last] for one in ranges], [one.prices for one in ranges])


class _Range(NamedTuple):
    """A bound on the ES of the laws whose VaR is from the `first` total to the `last`."""

    bound: float
    first: int
    last: int
    prices: Multipliers | None


def _culprits(known: Knowledge, used: list[int]) -> list[int]:
    """Return records that no law fits, of which none can be left out."""

    def impossible(some: list[int]) -> bool:
        cube = Cube(known.only(some))
        try:
            CubeProgramme(cube).maximise(cube.totals * 0 + 1, _SECONDS / len(used))
        except InfeasibleError:
            return True
        except ValueError:
            return False
        return False

    for at in list(used):
        if impossible(less := [other for other in used if other != at]):
            used = less
    return used
