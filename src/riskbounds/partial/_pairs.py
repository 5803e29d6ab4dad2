"""Bonferroni's bounds on a union, from the probabilities of its pairs of events."""

from itertools import pairwise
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
        if not isinstance(copulas, Copula):
            self._read(copulas, unknown or Countermonotonic())
        np.fill_diagonal(self.index, -1)
        self.first, self.second = np.triu_indices(size, 1)

    def _read(self, copulas: Any, unknown: Copula) -> None:
        table, size = np.array(copulas, dtype=object), self.size
        if table.shape != (size, size):
            error = ValueError if table.ndim else TypeError
            got = f"shape {table.shape}" if table.ndim else repr(copulas)
            raise error(f"copulas must be one copula or a {size} x {size} table of them, got {got}")
        positions: dict[Copula, int] = {}
        for i, j in zip(*np.triu_indices(size, 1), strict=True):
            given = [entry for entry in (table[i, j], table[j, i]) if entry is not None]
            if not all(isinstance(entry, Copula) for entry in given):
                raise TypeError(f"copulas[{i}][{j}] must be a copula or None, got {given!r}")
            if len(given) == 2 and given[0]._limit() != given[1]._limit():
                raise ValueError(f"copulas[{i}][{j}] and copulas[{j}][{i}] differ: {given!r}")
            kind = given[0]._limit() if given else unknown
            self.index[i, j] = self.index[j, i] = positions.setdefault(kind, len(positions))
        self.kinds = list(positions)

    def values(
        self, method: str, points: FloatArray, first: NDArray[np.intp], second: NDArray[np.intp]
    ) -> FloatArray:
        """Apply each pair's `method` to two rows of `points`; row k is of risk k modulo d."""
        distinct, row = np.unique(points, axis=0, return_inverse=True)
        a, b, count = row.ravel()[first], row.ravel()[second], len(distinct)
        kind = self.index[first % self.size, second % self.size]
        keys = (kind * count + np.minimum(a, b)) * count + np.maximum(a, b)
        keys, back = np.unique(keys, return_inverse=True)
        kind, a, b = keys // count**2, keys // count % count, keys % count
        result = np.empty((keys.size, points.shape[1]))
        edges = np.flatnonzero(np.diff(kind, prepend=-2, append=-2))
        for start, stop in pairwise(edges):
            formula = getattr(self.kinds[kind[start]], method)
            result[start:stop] = formula(distinct[a[start:stop]], distinct[b[start:stop]])
        return result[back]


class Bonferroni(Union):
    """The sum of the tails, less a weighted sum of the joint tails of pairs.

    The weights are 1 on a maximum spanning tree (Hunter), or 2/d on every pair, their average
    over all trees.
    """

    def __init__(self, pairs: PairCopulas, tree: bool, upper: bool) -> None:
        self._pairs, self._tree = pairs, tree
        self._method = "joint_tail" if upper else "cdf"
        self.exchangeable = len(pairs.kinds) == 1

    def __call__(self, tails: FloatArray) -> FloatArray:
        saved = []
        for part in blocks(tails.shape[1], len(tails) ** 2):
            joint = self._joint(tails[:, part])
            if self._tree:
                saved.append(spanning_trees(self._matrices(joint))[1].sum(axis=1))
            else:
                saved.append(joint.sum(axis=0) * 2 / len(tails))
        return np.maximum(tails.sum(axis=0) - np.concatenate(saved), tails.max(axis=0))

    def rises(self, tails: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        size, first, second = tails.size, self._pairs.first, self._pairs.second
        if self._tree:
            parents = spanning_trees(self._matrices(self._joint(tails[:, None])))[0]
            first, second = np.arange(1, size), parents[0, 1:]
        moved, other = np.append(first, second), np.append(second, first)
        points = np.concatenate([tails, low, high])[:, None]
        less, more = (
            self._pairs.values(self._method, points, moved + k * size, other)[:, 0] for k in (1, 2)
        )
        return high - low - np.bincount(moved, more - less) * (1 if self._tree else 2 / size)

    def ties(self, size: int, tail: float) -> NDArray[np.bool_]:
        return self._matrices(self._joint(np.full((size, 1), tail)))[0] > _TIED * tail

    def _joint(self, tails: FloatArray) -> FloatArray:
        return self._pairs.values(self._method, tails, self._pairs.first, self._pairs.second)

    def _matrices(self, joint: FloatArray) -> FloatArray:
        pairs = self._pairs
        weights = np.zeros((joint.shape[1], pairs.size, pairs.size))
        weights[:, pairs.first, pairs.second] = weights[:, pairs.second, pairs.first] = joint.T
        return weights
