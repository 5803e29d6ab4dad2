"""The joint law of some risks, by their positions: a copula, or a table over their atoms."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Comonotonic, Copula, Independence
from riskbounds.distributions.internal import Steps, cell_masses, finite_atoms, tidy_weights
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.rounding import EPS

# Two statements of one probability may differ by this share of it, as cut decimals do.
AGREEMENT = 1e-9
# What differences of a copula's values leave a cell's probability off by.
_CELL_ERROR = 1e-14
# A copula of risks with atoms is written out as a table if that has at most so many cells.
MAX_TABLE = 2**18
# The most coordinates of all corners of those cells.
_MOST_CORNERS = 2**22
# What rounding alone makes two ways to one probability differ by, relatively.
SAME = 1e-13


@dataclass(frozen=True, eq=False)
class CopulaBlock:
    """These risks are joined by this copula, which is exchangeable."""

    risks: tuple[int, ...]
    copula: Copula

    @property
    def key(self) -> Hashable:
        return frozenset(self.risks), self.copula

    def of(self, risks: Sequence[int]) -> "CopulaBlock":
        """Return the law of two or more of the risks."""
        return CopulaBlock(tuple(risks), self.copula)

    def cdf(self, laws: Sequence[Marginal], u: FloatArray) -> FloatArray:
        """Return the copula at points that have a row for each risk of the portfolio."""
        return self.copula.cdf(*u[list(self.risks)])

    def table(self, laws: Sequence[Marginal]) -> "TableBlock | None":
        """Return the same law as a table, if the risks have few enough values."""
        own = [laws[risk] for risk in self.risks]
        atoms = [finite_atoms(law) for law in own]
        if not 0 < math.prod(float(one.size) for one in atoms) <= MAX_TABLE:
            return None
        if len(own) * math.prod(one.size + 1.0 for one in atoms) > _MOST_CORNERS:
            return None
        error = 0.0
        if type(self.copula) is Independence:
            masses = reduce(np.multiply.outer, map(atom_masses, own))
        elif len(own) == 2:
            ends = [np.append(-np.inf, values) for values in atoms]
            tails = [(law.cdf(x), law.sf(x)) for law, x in zip(own, ends, strict=True)]
            masses = cell_masses(self.copula, *tails)
        else:
            levels = [np.append(0, law.cdf(x)) for law, x in zip(own, atoms, strict=True)]
            masses = self.copula.cdf(*np.ix_(*levels))
            masses = reduce(lambda table, axis: np.diff(table, axis=axis), range(len(own)), masses)
            # The corners of the comonotonic copula are the marginals' own numbers.
            error = 2 ** len(own) * EPS * (type(self.copula) is not Comonotonic)
        return TableBlock(self.risks, np.argwhere(masses > 0), masses[masses > 0], error)


@dataclass(frozen=True, eq=False)
class TableBlock:
    """In scenario k, risk ``risks[i]`` takes its atom ``atoms[k, i]``, counted from the least.

    The `weights` of the scenarios are probabilities, or whole counts. The probability of any cell,
    listed or not, may be off by `error`.
    """

    risks: tuple[int, ...]
    atoms: NDArray[np.intp]
    weights: np.ndarray
    error: float = 0.0

    @cached_property
    def key(self) -> Hashable:
        plain = self.of(sorted(self.risks))
        return plain.risks, plain.atoms.tobytes(), plain.probabilities.tobytes()

    @property
    def probabilities(self) -> FloatArray:
        return self.weights / self.weights.sum()

    def of(self, risks: Sequence[int]) -> "TableBlock":
        """Return the law of some of the risks, with each scenario once and in order."""
        columns = self.atoms[:, [self.risks.index(risk) for risk in risks]]
        first, index = distinct_rows(columns)
        weights = np.bincount(index, self.weights).astype(self.weights.dtype)
        return TableBlock(tuple(risks), columns[first], weights, self.error)

    def values(self, laws: Sequence[Marginal]) -> FloatArray:
        """Return the losses, with a row per scenario."""
        pairs = zip(self.risks, self.atoms.T, strict=True)
        return np.column_stack([finite_atoms(laws[risk])[at] for risk, at in pairs])

    def cdf(self, laws: Sequence[Marginal], u: FloatArray) -> FloatArray:
        """Return the copula that spreads each scenario evenly over its cell."""
        found, values = [], self.values(laws).T
        for part in blocks(u.shape[1], self.weights.size):
            shares = np.ones((self.weights.size, 1))
            for risk, x in zip(self.risks, values, strict=True):
                low, high = (f(x[:, None]) for f in (laws[risk].cdf_left, laws[risk].cdf))
                inside = (u[risk, part] - low) / np.maximum(high - low, np.finfo(float).tiny)
                shares = shares * np.where(u[risk, part] >= high, 1.0, np.clip(inside, 0, 1))
            found.append(self.probabilities @ shares)
        return np.concatenate(found)

    def table(self, laws: Sequence[Marginal]) -> "TableBlock":
        return self

    def misfit(self, laws: Sequence[Marginal]) -> tuple[int, float, float, float] | None:
        """Return a risk, an atom, and the two probabilities that it has here and in its law."""
        for risk, at in zip(self.risks, self.atoms.T, strict=True):
            own = atom_masses(laws[risk])
            here = np.bincount(at, self.probabilities, own.size)
            if (wrong := ~(abs(here - own) <= AGREEMENT * own)).any():
                k = int(np.argmax(wrong))
                return risk, float(finite_atoms(laws[risk])[k]), float(here[k]), float(own[k])
        return None


Block = CopulaBlock | TableBlock


def atom_masses(law: Marginal) -> FloatArray:
    """Return the probabilities of `finite_atoms`, each from the end where it keeps its digits."""
    x = finite_atoms(law)
    upper = law.sf_left(x) < law.cdf(x)
    return np.where(upper, law.sf_left(x) - law.sf(x), law.cdf(x) - law.cdf_left(x))


def distinct_rows(rows: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the first of each distinct row, in increasing order, and each row's place there."""
    index = np.zeros(len(rows), np.intp)
    for column in rows.T:
        _, first, index = np.unique(
            index * (column.max() + 1) + column, return_index=True, return_inverse=True
        )
    return first, index


def law_of_values(values: FloatArray, weights: np.ndarray) -> Marginal:
    """Return the law of some scenarios' totals; jumps that all but hit a decimal level do."""
    points, index = np.unique(values + 0.0, return_inverse=True)
    merged = np.bincount(index, weights).astype(weights.dtype)
    merged = merged if weights.dtype.kind == "i" else tidy_weights(merged, _CELL_ERROR)
    return Steps(points, merged, (float(points[0]), float(points[-1])))


def agree(
    one: Block, other: Block, laws: Sequence[Marginal], strictly: bool = False
) -> bool | None:
    """Return whether two blocks give the risks that they share one law; None if that is open.

    Two statements may differ as cut decimals do, unless they must agree `strictly`.
    """
    shared = sorted(set(one.risks) & set(other.risks))
    if len(shared) < 2:
        return True
    one, other = one.of(shared), other.of(shared)
    if one.key == other.key:
        return True
    first, second = one.table(laws), other.table(laws)
    if first is None or second is None:
        return None
    a, b = aligned(first, second)
    if strictly:
        return not (first.error or second.error) and bool(np.all(abs(a - b) <= SAME * a))
    rounding = _CELL_ERROR * (isinstance(one, CopulaBlock) or isinstance(other, CopulaBlock))
    return bool(np.all(abs(a - b) <= AGREEMENT * a + rounding + first.error + second.error))


def aligned(first: TableBlock, second: TableBlock) -> list[np.ndarray]:
    """Return the probabilities that two tables of the same risks give each cell of either."""
    _, index = distinct_rows(np.vstack([first.atoms, second.atoms]))
    parts = zip(np.split(index, [len(first.atoms)]), (first, second), strict=True)
    return [np.bincount(at, table.probabilities, index.max() + 1) for at, table in parts]
