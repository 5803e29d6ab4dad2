"""An inner end for covariances, points of the copula, small tables and caps, on any marginals."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.bounds._search import Search
from riskbounds.bounds.scenarios._cells import PARTS, Cells, IntArray
from riskbounds.bounds.scenarios._facts import (
    CapRow,
    CovarianceRows,
    FactRows,
    PointRows,
    TableRows,
)
from riskbounds.bounds.scenarios._master import Master
from riskbounds.distributions.internal import finite_atoms
from riskbounds.knowledge import VarianceCap
from riskbounds.knowledge.internal import CovarianceTable, Knowledge, Points, TableBlock, variances

NAME = "scenarios that a linear programme fits to the knowledge"
# The most risks; and under a cap alone, where the rearrangement does better for more.
_MOST_RISKS, _MOST_UNDER_CAP = 24, 5
# The cells of all risks together, the least and the most for one, and the most rows in all.
_CELLS, _CELLS_EACH, _MOST_ROWS = 200, (10, 60), 900
# The most combinations of atoms in a table.
_MOST_COMBINATIONS = 2**16
# The work of a search, as `Master` counts it, and how many times that may go into a first fit.
_WORK, _PATIENCE = 3e9, 2.0
# At most this share of the work is charged for that fit.
_CHARGED = 0.1
# The thresholds that are tried for a VaR, or the pivots for an ES, if work is left.
_TRIES = 7
# A search has stalled after so many rounds in a row without a new scenario.
_STALLED = 5
# In units of the risks' spreads: a total ties with a threshold within the first, and within the
# second it earns a little for coming nearer, which is the third of what reaching it earns.
_TIE, _WIDTH, _RAMP = 1e-12, 0.5, 0.1
# The worst VaR needs more than the tail: by this share, which is above the solver's tolerance.
_SPARE = 1e-6
# The least tail for which cells are graded.
_LEAST_TAIL = 1e-6


def scenario_programme(search: Search) -> None:
    """Find scenarios that meet the facts, and make them extreme, by column generation."""
    known, question = search.known, search.question
    tables = [block.table(known.laws) for block in known.blocks.values()]
    if not _applies(search, tables):
        return
    own = [table for table in tables if table]
    if question.measure == "probability":
        tail = search.outer.value if question.sign > 0 else max(search.outer.value, 0.01)
    else:
        tail = question.tail
    tail = min(max(tail, _LEAST_TAIL), 1 - _LEAST_TAIL)
    count = int(np.clip(_CELLS // known.size, *_CELLS_EACH))
    needed = _needed_edges(known, own)
    if sum(map(len, needed)) > _MOST_ROWS:
        return
    grid = Cells(known, question, tail, count, needed)
    facts: list[FactRows] = [TableRows(grid, known, table) for table in own]
    facts += [CovarianceRows(grid, one.matrix) for one in known.each(CovarianceTable).values()]
    facts += [PointRows(grid, points) for points in known.each(Points).values()]
    facts += [CapRow(grid, cap.variance) for cap in known.each(VarianceCap).values()]
    rows = grid.masses.size + sum(fact.lower.size for fact in facts)
    if rows <= _MOST_ROWS:
        _Generation(search, grid, Master(grid, facts, _seeds(known, grid, rows))).run()


def _applies(search: Search, tables: list[TableBlock | None]) -> bool:
    known = search.known
    caps = len(known.each(VarianceCap))
    linear = caps + len(tables) + len(known.each(CovarianceTable)) + len(known.each(Points))
    few = known.size <= (_MOST_UNDER_CAP if caps == linear and search.inner.model else _MOST_RISKS)
    if not few or linear < len(known.facts) or not all(tables):
        return False
    sizes = [np.prod(table.atoms.max(axis=0) + 1.0) for table in tables if table]
    if max(sizes, default=0) > _MOST_COMBINATIONS:
        return False
    if caps and not np.isfinite(variances(known).upper).all():
        return False
    return search.question.measure != "shortfall" or all(
        math.isfinite(law.mean) for law in known.laws
    )


def _needed_edges(known: Knowledge, tables: list[TableBlock]) -> list[FloatArray]:
    """Return for each risk the tail probabilities of its stated points, and of a table's atoms."""
    corners = [points.corners for points in known.each(Points).values()]
    needed = list(1 - np.hstack([np.ones((known.size, 1)), *corners]))
    for risk in {risk for table in tables for risk in table.risks}:
        law = known.laws[risk]
        needed[risk] = np.append(law.sf(finite_atoms(law)), needed[risk])
    return [np.unique(tails) for tails in needed]


def _seeds(known: Knowledge, grid: Cells, count: int) -> IntArray:
    """Return comonotonic scenarios, and widened draws from a Gaussian copula near the facts."""
    matrix = np.eye(known.size)
    for table in known.each(CovarianceTable).values():
        for i, j in table.pairs:
            if size := grid.deviations[i] * grid.deviations[j]:
                matrix[i, j] = matrix[j, i] = table.matrix[i, j] / size
    values, vectors = np.linalg.eigh(matrix)
    rng = np.random.default_rng(0)
    scores = vectors * np.sqrt(np.maximum(values, 0)) @ rng.standard_normal((known.size, count))
    drawn = grid.at(special.ndtr(scores * rng.uniform(0.5, 2, count)))
    return np.unique(np.hstack([grid.comonotonic(), drawn]), axis=1)


def _beyond(totals: FloatArray, pivot: float, sign: int) -> FloatArray:
    """Return the excess of the total over a pivot, as a gain or as a loss."""
    return sign * np.maximum(sign * (totals - pivot), 0)


class _Generation:
    """First the facts are met, and then the payoff is raised."""

    def __init__(self, search: Search, grid: Cells, master: Master) -> None:
        self._search, self._grid, self._master, self._solved = search, grid, master, True

    def run(self) -> None:
        master, question = self._master, self._search.question
        if not self._generate(_PATIENCE * _WORK, lambda: True):
            return
        master.work = min(master.work, _WORK * _CHARGED)
        if question.measure == "probability":
            self._reaching(self._scaled(question.argument), self._certain(), _WORK - master.work)
        elif question.measure == "var":
            self._raise_quantile()
        else:
            self._move_pivot()

    def _certain(self) -> float:
        """Return the probability of reaching the threshold that the outer end leaves."""
        outer = self._search.outer.value
        return outer if self._search.question.sign > 0 else 1 - outer

    @property
    def _over(self) -> bool:
        return self._search.done or not self._solved or self._master.work > _WORK

    def _share(self, left: int) -> float:
        """Return the work for one try: the early ones move furthest, and get most."""
        return 2 * (_WORK - self._master.work) / (left + 1)

    def _scaled(self, value: float) -> float:
        return self._search.question.sign * (value - self._grid.centre) / self._grid.scale

    def _quantile(self, mass: float) -> float:
        """Return how far the last solution reaches with this probability."""
        totals = self._master.totals.ravel()
        ranking = np.argsort(-totals)
        above = np.cumsum(self._master.weights[ranking // PARTS]) / PARTS
        return float(totals[ranking[np.searchsorted(above[:-1], mass)]])

    def _reaching(self, threshold: float, enough: float, work: float) -> bool:
        """Raise the probability of reaching a threshold; return whether it got to `enough`."""
        master, least = self._master, threshold - _TIE
        master.aim(lambda x: (x >= least) + _RAMP * np.clip((x - least) / _WIDTH, -1, 0))
        return self._generate(
            work, lambda: master.weights @ (master.totals >= least).mean(axis=1) >= enough
        )

    def _raise_quantile(self) -> None:
        question = self._search.question
        mass = question.tail * (1 + _SPARE) if question.sign > 0 else question.argument
        low = self._quantile(mass)
        high = highest = min(
            self._scaled(self._search.outer.value), float(self._grid.reach.max((1, 2)).sum())
        )
        if self._search.inner.model:
            low = max(low, self._scaled(self._search.inner.value))
        for left in range(_TRIES, 0, -1):
            middle = (low + high) / 2
            reached = self._reaching(middle, mass, self._share(left))
            if self._over:
                return
            # A try may fail for lack of work alone, so a later success raises the aim again.
            low = max(low, self._quantile(mass))
            high = (high + highest) / 2 if reached else middle

    def _move_pivot(self) -> None:
        """An ES is the least pivot + E(S - pivot)+ / tail; at the best pivot, that is the VaR."""
        sign, tail = self._search.question.sign, self._search.question.tail
        mass = tail if sign > 0 else 1 - tail
        mean = self._scaled(sum(law.mean for law in self._search.known.laws))
        # A worst total may have a gap at its VaR, and the pivot then lies within that gap.
        low, high = self._quantile((1 + mass) / 2), self._scaled(self._search.outer.value)
        for left in range(_TRIES, 0, -1):
            pivot = (low + high) / 2 if sign > 0 else self._quantile(mass)
            if sign < 0 and left > _TRIES // 2:
                # A total that is flat at its pivot would stay there, so it is drawn to the mean.
                pivot = max(pivot, (pivot + mean) / 2)
            self._master.aim(partial(_beyond, pivot=pivot, sign=sign))
            self._generate(self._share(left), lambda: False)
            if self._over:
                return
            low, high = (pivot, high) if self._quantile(mass) > pivot else (low, pivot)

    def _generate(self, work: float, enough: Callable[[], bool]) -> bool:
        """Add scenarios until the facts are met and that is `enough`, or work is over."""
        master, search = self._master, self._search
        stop = master.work + work
        while True:
            self._solved = master.solve()
            if not self._solved:
                return False
            reached = master.fits and enough()
            search.show()
            if reached or master.work > stop or search.done:
                break
            if not any(master.extend() for _ in range(_STALLED)):
                break
        if master.fits:
            search.attain(master.model(), NAME)
        return reached
