"""A list of scenarios, each of which puts every risk into one of its cells."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, cell_means, finite_atoms, running_sums
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.couplings import chord_shortfall, es_cells
from riskbounds.evidence.given._fit import MAX_DENSE, at_least, is_positive_table, orthants
from riskbounds.evidence.given._kinds import Model
from riskbounds.evidence.given._question import TIE, Question
from riskbounds.knowledge.internal import (
    AGREEMENT,
    Block,
    Box,
    Knowledge,
    Subset,
    TableBlock,
    agree,
    aligned,
    variances,
)
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import (
    ALMOST_ONE,
    LONG_SUM,
    ROUNDING,
    TINY,
    or_else,
    sum_error,
    sum_of,
)


@dataclass(frozen=True, eq=False)
class Scenarios(Model):
    """In scenario k, risk i lies in cell ``cells[i, k]``; within a scenario all are independent.

    The cells of a risk lie between its `edges`, which are tail probabilities from 0 to 1. The
    `weights` of the scenarios that share a cell must add up to its width.
    """

    edges: tuple[FloatArray, ...]
    cells: NDArray[np.intp]
    weights: FloatArray

    def check(self, known: Knowledge) -> None:
        weights = self.weights
        positive = weights.dtype == float and weights.ndim == 1 and np.all(weights > 0)
        require(positive, "a scenario has no positive weight")
        shaped = indexes(self.cells, known.size) and self.cells.shape[1:] == weights.shape
        require(shaped and len(self.edges) == known.size, "a scenario lacks a cell of a risk")
        for t, at in zip(self.edges, self.cells, strict=True):
            listed = t.dtype == float and t.ndim == 1 and t.size > 1
            tiled = listed and t[0] == 0 and t[-1] == 1 and np.all(np.diff(t) > 0)
            require(
                tiled and at.min() >= 0 and at.max() < t.size - 1, "its cells do not tile a risk"
            )
            miss = abs(np.bincount(at, weights, t.size - 1) - np.diff(t))
            fits = miss <= AGREEMENT * np.diff(t) + ROUNDING * t[1:]
            require(fits.all(), "its scenarios do not have the marginals")

    def end(self, known: Knowledge, question: Question) -> float:
        way = -question.sign
        if question.measure == "shortfall":
            return self._shortfall(known, question.tail, way)
        each = zip(known.laws, self.edges, self.cells, strict=True)
        terms = [_cell_ends(law, t, way)[at] for law, t, at in each]
        if any(law.continuous for law in known.laws):
            error = sum_error(known.size) * reduce(sum_of, map(abs, terms))
            totals = sum_of(reduce(sum_of, terms), way * error)
        else:
            with np.errstate(invalid="ignore"):
                totals = add(terms)
        totals = or_else(totals, way * np.inf)
        return question.of_scenarios(known.laws, totals, self.weights, way, self._doubt(known))

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        rows, columns = rng.choice(self.weights.size, size, p=self.weights / self.weights.sum()), []
        for law, t, at in zip(known.laws, self.edges, self.cells[:, rows], strict=True):
            columns.append(law.isf(np.clip(rng.uniform(t[at], t[at + 1]), TINY, ALMOST_ONE)))
        return np.column_stack(columns)

    def has(self, known: Knowledge, block: Block) -> bool:
        table = self._table(known, block.risks)
        return table is not None and bool(agree(table, block, known.laws))

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        table = self._table(known, tuple(range(known.size)))
        return is_positive_table(table.atoms if table else self._rising().T, self.weights, kind)

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        found = []
        for part in blocks(u.shape[1], self.weights.size):
            shares = np.ones((1, 1))
            for t, at, tails in zip(self.edges, self.cells, 1 - u[:, part], strict=True):
                below = np.clip((t[1:, None] - tails) / np.diff(t)[:, None], 0, 1)
                shares = shares * below[at]
            found.append(self.weights @ shares)
        return Bounds(*[np.concatenate([[], *found])] * 2)

    def agrees_on(self, known: Knowledge, region: Box | Subset) -> bool:
        """If the corners in a box agree, cells of atoms can be filled so that all of it does."""
        levels = [1 - t[-2::-1] for t in self.edges]
        small = math.prod(float(u.size) for u in levels) <= MAX_DENSE
        if isinstance(region, Subset) or not (
            small and self._table(known, tuple(range(known.size)))
        ):
            return super().agrees_on(known, region)
        for u, *ends in zip(levels, region.low, region.high, strict=True):
            if not all(end == 0 or abs(u - end).min() <= ROUNDING for end in ends):
                return super().agrees_on(known, region)
        table = np.zeros([u.size for u in levels])
        np.add.at(table, tuple(self._rising()), self.weights)
        corners = np.array(np.meshgrid(*levels, indexing="ij")).reshape(known.size, -1)
        inside = region.holds(corners)
        own, stated = orthants(table, False).ravel()[inside], region.values(corners[:, inside])
        return bool(np.all(at_least(own, stated) & at_least(stated, own)))

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        deviations = np.sqrt(variances(known).upper)
        if (risks := np.flatnonzero(np.isfinite(deviations))).size:
            means = np.array([self._means_of(known, risk) for risk in risks.tolist()])
            value = means * self.weights @ means.T
            error = LONG_SUM * np.outer(deviations[risks], deviations[risks])
            i, j = np.nonzero(~np.eye(risks.size, dtype=bool))
            low[risks[i], risks[j]] = (value - error)[i, j]
            high[risks[i], risks[j]] = (value + error)[i, j]

    def variance(self, known: Knowledge) -> float:
        """The variance of the scenarios' means, and that of each risk within its cells."""
        if not np.isfinite(own := variances(known).upper).all():
            return math.inf
        means = self._means(known)
        pairs = zip(known.laws, self.edges, strict=True)
        varies = [np.any(law.isf(t[:-1]) > law.isf_right(t[1:])) for law, t in pairs]
        within = np.maximum(own - means**2 @ self.weights, 0) * varies
        return float(means.sum(axis=0) ** 2 @ self.weights + within.sum())

    def _means(self, known: Knowledge) -> FloatArray:
        """Return each risk's mean in each scenario, less its own."""
        return np.array([self._means_of(known, risk) for risk in range(known.size)])

    def _means_of(self, known: Knowledge, risk: int) -> FloatArray:
        return cell_means(known.laws[risk], self.edges[risk])[self.cells[risk]]

    def _rising(self) -> NDArray[np.intp]:
        """Return the cells, counted from the least."""
        return np.array([[t.size - 2] for t in self.edges]) - self.cells

    def _table(self, known: Knowledge, risks: tuple[int, ...]) -> TableBlock | None:
        """Return the law of some risks, if each of their cells lies within an atom."""
        columns = []
        for risk in risks:
            law, t = known.laws[risk], self.edges[risk]
            atoms, tops = finite_atoms(law), law.isf(t[:-1])
            if not (atoms.size and np.array_equal(tops, law.isf_right(t[1:]))):
                return None
            columns.append(np.searchsorted(atoms, tops)[self.cells[risk]])
        return TableBlock(risks, np.column_stack(columns), self.weights)

    def _doubt(self, known: Knowledge) -> float:
        """Return how much probability must move, beyond rounding, to meet marginals and tables."""
        misses = [
            abs(np.bincount(at, self.weights, t.size - 1) - np.diff(t))
            - (TIE / 10 * np.diff(t) + ROUNDING * t[1:])
            for t, at in zip(self.edges, self.cells, strict=True)
        ]
        for block in known.blocks.values():
            if (stated := block.table(known.laws)) and (own := self._table(known, block.risks)):
                a, b = aligned(stated, own)
                misses.append(abs(a - b) - TIE / 10 * a + stated.error)
        return float(np.maximum(np.concatenate(misses), 0).sum())

    def _shortfall(self, known: Knowledge, tail: float, way: int) -> float:
        """Jensen's inequality on each scenario gives a lower bound, and its chord an upper one."""
        require(all(math.isfinite(law.mean) for law in known.laws), "a risk has no mean")
        if way > 0:
            each = zip(known.laws, self.edges, self.cells, strict=True)
            pieces = reduce(np.add, (es_cells(law, t[:-1], t[1:])[:, at] for law, t, at in each))
            means = pieces[1]
        else:
            means = self._means(known).sum(axis=0) + sum(law.mean for law in known.laws)
        order = np.argsort(-means)
        at = np.searchsorted(running_sums(self.weights[order])[1:-1], tail)
        pivot = float(means[order[at]])
        if way > 0:
            value = chord_shortfall(np.vstack([self.weights, pieces]), tail, pivot)
        else:
            value = pivot + float(self.weights @ np.maximum(means - pivot, 0)) / tail
        risks = Marginals.grouping(known.laws)
        sizes = abs(risks.average(0.0, tail)) + abs(risks.average(0.0, tail, upper=False))
        # The weights may miss each cell by the share AGREEMENT.
        error = risks.error(sizes) + risks.doubt_of_mean(0.0, tail) + 2 * AGREEMENT * sizes
        return value + way * float(risks.total(error)[0])


def _cell_ends(law: Marginal, edges: FloatArray, way: int) -> FloatArray:
    """Return at least the top (`way` = 1) or at most the foot of each cell."""
    name, ends = ("isf", edges[:-1]) if way > 0 else ("isf_right", edges[1:])
    if finite_atoms(law).size:
        return law._enclose(ends, name, way)
    one = Marginals.grouping([law])
    values = (one.above if way > 0 else one.below)(name, ends)[0]
    if lattice := law._lattice:
        finite = np.isfinite(values)
        values[finite] = (lattice.floor if way > 0 else lattice.ceil)(values[finite])
    return values
