"""Bonferroni's bounds on a union, from the probabilities of its pairs of events."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Copula, Countermonotonic
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.graphs import spanning_trees
from riskbounds.partial._unions import Union

# Two risks are tied if their joint tail is more than this share of each one's own.
_TIED = 0.9


class PairCopulas:
    """The copula of every pair, of which equal ones are evaluated together.

    Attributes
    ----------
    kinds : list of Copula
        The distinct copulas.
    index : ndarray
        The position in `kinds` of each pair's copula; -1 on the diagonal.
    """

    def __init__(self, copulas: Any, size: int, unknown: Copula | None = None) -> None:
        self.size, self.index = size, np.zeros((size, size), int)
        self.kinds: list[Copula] = [copulas]
        self.first, self.second = np.triu_indices(size, 1)
        if not isinstance(copulas, Copula):
            self._read(copulas, unknown or Countermonotonic())
        np.fill_diagonal(self.index, -1)

    def _read(self, copulas: Any, unknown: Copula) -> None:
        table, size = np.array(copulas, dtype=object), self.size
        if table.shape != (size, size):
            error = ValueError if table.ndim else TypeError
            got = f"shape {table.shape}" if table.ndim else repr(copulas)
            raise error(f"copulas must be one copula or a {size} x {size} table of them, got {got}")
        positions: dict[Copula, int] = {}
        seen: dict[tuple[int, int], int] = {}
        rows, index = table.tolist(), []
        for i, j in combinations(range(size), 2):
            # A large table mostly holds a few objects many times.
            if (key := (id(rows[i][j]), id(rows[j][i]))) not in seen:
                kind = _kind(rows, i, j, unknown)
                seen[key] = positions.setdefault(kind, len(positions))
            index.append(seen[key])
        self.index[self.first, self.second] = self.index[self.second, self.first] = index
        self.kinds = list(positions)

    @cached_property
    def twins(self) -> list[int]:
        """For each risk, the first one that has the same copula with every third risk."""
        twins, left = np.arange(self.size), np.arange(self.size)
        while left.size:
            # The rows of twins differ only where one of them meets the diagonal.
            alike = (self.index[left] != self.index[left[0]]).sum(axis=1) <= 2
            twins[left[alike]], left = left[0], left[~alike]
        return twins.tolist()

    def values(
        self, method: str, points: FloatArray, first: NDArray[np.intp], second: NDArray[np.intp]
    ) -> FloatArray:
        """Apply each pair's `method` to two rows of `points`; row k is of risk k modulo d."""
        return _Batches(self, _equal_rows(points), first, second).values(method, points)


class _Batches:
    """Pairs of rows, sorted by their copula. Of the rows with the same `row`, one is evaluated."""

    def __init__(
        self,
        pairs: PairCopulas,
        row: NDArray[np.intp],
        first: NDArray[np.intp],
        second: NDArray[np.intp],
    ) -> None:
        a, b, count, kinds = row[first], row[second], row.size, pairs.kinds
        kind = pairs.index[first % pairs.size, second % pairs.size]
        keys = (kind * count + np.minimum(a, b)) * count + np.maximum(a, b)
        distinct = np.unique(keys)
        kind, a, b = np.unravel_index(distinct, (max(len(kinds), 1), count, count))
        edges = np.searchsorted(kind, np.arange(len(kinds) + 1)).tolist()
        self._count, self._back = distinct.size, np.searchsorted(distinct, keys)
        self._batches = [
            (copula, slice(start, stop), a[start:stop], b[start:stop])
            for copula, (start, stop) in zip(kinds, pairwise(edges), strict=True)
            if start < stop
        ]

    def values(self, method: str, points: FloatArray) -> FloatArray:
        result = np.empty((self._count, points.shape[1]))
        for copula, at, a, b in self._batches:
            result[at] = getattr(copula, method)(points[a], points[b])
        return result[self._back]


def _kind(table: list[list[Any]], i: int, j: int, unknown: Copula) -> Copula:
    """Return the copula that either triangle of the table gives to a pair."""
    given = [entry for entry in (table[i][j], table[j][i]) if entry is not None]
    if not all(isinstance(entry, Copula) for entry in given):
        raise TypeError(f"copulas[{i}][{j}] must be a copula or None, got {given!r}")
    if len(given) == 2 and given[0]._limit() != given[1]._limit():
        raise ValueError(f"copulas[{i}][{j}] and copulas[{j}][{i}] differ: {given!r}")
    return given[0]._limit() if given else unknown


def _first_equal(keys: Iterable[Hashable]) -> NDArray[np.intp]:
    """Return for each key the position of the first that equals it."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, at) for at, key in enumerate(keys)])


def _equal_rows(points: FloatArray) -> NDArray[np.intp]:
    return _first_equal(map(np.ndarray.tobytes, points))


class _Classes:
    """Twins with equal tails, of which one stands for all. Risks with equal tails share a `row`.

    Attributes
    ----------
    batches : _Batches
        A pair of risks for every two classes, and one within each class that has several risks.
    places : tuple of ndarray
        The two classes of each such pair.
    sizes, counts : ndarray
        The number of risks in each class, and of the pairs that each pair stands for.
    """

    def __init__(self, pairs: PairCopulas, row: NDArray[np.intp]) -> None:
        heads = _first_equal(zip(pairs.twins, row.tolist(), strict=True))
        self.row, order = row, np.argsort(heads, kind="stable")
        own, starts, self.sizes = np.unique(heads[order], return_index=True, return_counts=True)
        ranks = np.arange(own.size)
        a, b = np.nonzero((ranks[:, None] < ranks) | np.diag(self.sizes > 1))
        self.places = a, b
        self.batches = _Batches(pairs, row, own[a], order[starts[b] + (a == b)])
        self.counts = self.sizes[a] * np.where(a == b, (self.sizes[a] - 1) / 2, self.sizes[b])


class Bonferroni(Union):
    """The sum of the tails, less a weighted sum of the joint tails of pairs.

    The weights are 1 on a maximum spanning tree (Hunter), or 2/d on every pair, their average
    over all trees.
    """

    def __init__(self, pairs: PairCopulas, tree: bool, upper: bool) -> None:
        self._pairs, self._tree = pairs, tree
        self._method = "joint_tail" if upper else "cdf"
        self.exchangeable = len(pairs.kinds) == 1
        self._classes: _Classes | None = None

    def __call__(self, tails: FloatArray) -> FloatArray:
        row = _equal_rows(tails)
        if self._classes is None or not np.array_equal(row, self._classes.row):
            self._classes = _Classes(self._pairs, row)
        parts = blocks(tails.shape[1], self._classes.sizes.size**2)
        saved = np.concatenate([self._saved(self._classes, tails[:, part]) for part in parts])
        return np.maximum(tails.sum(axis=0) - saved, tails.max(axis=0))

    def _saved(self, classes: _Classes, tails: FloatArray) -> FloatArray:
        """Return the weighted sum of the joint tails."""
        joint = classes.batches.values(self._method, tails)
        if not self._tree:
            return (classes.counts[:, None] * joint).sum(axis=0) * 2 / len(tails)
        # Some best tree spans one risk of each class, and has the others as leaves.
        weights = _matrices(joint, *classes.places, classes.sizes.size)
        leaves = (classes.sizes - 1) * weights.max(axis=2)
        return (spanning_trees(weights)[1] + leaves).sum(axis=1)

    def rises(self, tails: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        size, first, second = tails.size, self._pairs.first, self._pairs.second
        if self._tree:
            parents = spanning_trees(self._joint(tails))[0]
            first, second = np.arange(1, size), parents[0, 1:]
        moved, other = np.append(first, second), np.append(second, first)
        points = np.concatenate([tails, low, high])[:, None]
        ends = np.append(moved + size, moved + 2 * size)
        joint = self._pairs.values(self._method, points, ends, np.tile(other, 2))
        less, more = joint.reshape(2, -1)
        return high - low - np.bincount(moved, more - less) * (1 if self._tree else 2 / size)

    def ties(self, size: int, tail: float) -> NDArray[np.bool_]:
        return self._joint(np.full(size, tail))[0] > _TIED * tail

    def _joint(self, tails: FloatArray) -> FloatArray:
        """Return the joint tails of all pairs under one split, as a stack of one matrix."""
        at = self._pairs.first, self._pairs.second
        return _matrices(self._pairs.values(self._method, tails[:, None], *at), *at, tails.size)


def _matrices(
    joint: FloatArray, first: NDArray[np.intp], second: NDArray[np.intp], size: int
) -> FloatArray:
    weights = np.zeros((joint.shape[1], size, size))
    weights[:, first, second] = weights[:, second, first] = joint.T
    return weights
