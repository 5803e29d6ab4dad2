"""The facts as rows of a linear programme whose columns are scenarios."""

from abc import ABC, abstractmethod

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.bounds.scenarios._cells import PARTS, Cells, IntArray
from riskbounds.distributions.internal import finite_atoms
from riskbounds.knowledge.internal import Knowledge, Points, TableBlock
from riskbounds.numerics.rounding import TINY

# A cap is undercut by this share, which is more than the solver's tolerance.
_UNDERCUT = 1e-7


class FactRows(ABC):
    """Some means that must lie between `lower` and `upper`."""

    lower: FloatArray
    upper: FloatArray

    @abstractmethod
    def entries(self, cells: IntArray, parts: IntArray) -> FloatArray:
        """Return a column for each scenario."""

    @abstractmethod
    def worth(self, duals: FloatArray, cells: IntArray, risk: int) -> FloatArray:
        """Return about duals @ entries, but for a constant, if a risk moved to each of its cells.

        It has a row for each scenario.
        """


class CovarianceRows(FactRows):
    """The stated covariances, as correlations."""

    def __init__(self, grid: Cells, matrix: FloatArray) -> None:
        deviations = np.where(np.isfinite(grid.deviations), grid.deviations, 0.0)
        self._i, self._j = np.nonzero(
            np.triu(~np.isnan(matrix)) & (np.outer(*[deviations] * 2) > 0)
        )
        self.lower = self.upper = (
            matrix[self._i, self._j] / deviations[self._i] / deviations[self._j]
        )
        self._grid, self._scores = grid, grid.means / np.maximum(deviations, TINY)[:, None, None]
        self._means = self._scores.mean(axis=2)

    def entries(self, cells: IntArray, parts: IntArray) -> FloatArray:
        scores = self._grid.of(self._scores, cells, parts).transpose(1, 0, 2)
        return (scores @ scores.transpose(0, 2, 1))[:, self._i, self._j].T / PARTS

    def worth(self, duals: FloatArray, cells: IntArray, risk: int) -> FloatArray:
        mine = (self._i == risk) | (self._j == risk)
        others = (self._i + self._j - risk)[mine]
        return np.outer(
            duals[mine] @ self._means[others[:, None], cells[others]], self._means[risk]
        )


class CapRow(FactRows):
    """The variance of the parts' means, which must leave room for that within the parts."""

    def __init__(self, grid: Cells, cap: float) -> None:
        unit = max(float(np.linalg.norm(grid.deviations)), TINY)
        self._grid, self._scores = grid, grid.means / unit
        self._means = self._scores.mean(axis=2)
        squares = [
            (row[:size] ** 2).mean(1) for row, size in zip(self._scores, grid.sizes, strict=True)
        ]
        within = 1 - grid.masses @ np.concatenate(squares)
        room = cap / unit / unit * (1 - _UNDERCUT) - within
        self.lower, self.upper = np.array([-np.inf]), np.array([room])

    def entries(self, cells: IntArray, parts: IntArray) -> FloatArray:
        return (self._grid.of(self._scores, cells, parts).sum(axis=0) ** 2).mean(axis=1)[None]

    def worth(self, duals: FloatArray, cells: IntArray, risk: int) -> FloatArray:
        own = np.take_along_axis(self._means, cells, 1)
        return duals[0] * ((own.sum(axis=0) - own[risk])[:, None] + self._means[risk]) ** 2


class PointRows(FactRows):
    """The probability of the orthant below each point."""

    def __init__(self, grid: Cells, points: Points) -> None:
        self.lower, self.upper = points.lower, points.upper
        self._count = grid.sizes.max()
        # The first cell of each risk that lies below each point.
        pairs = zip(grid.edges, 1 - points.corners, strict=True)
        self._first = np.array([abs(t[:, None] - tails).argmin(axis=0) for t, tails in pairs])

    def entries(self, cells: IntArray, parts: IntArray) -> FloatArray:
        return (cells[:, None] >= self._first[..., None]).all(axis=0).astype(float)

    def worth(self, duals: FloatArray, cells: IntArray, risk: int) -> FloatArray:
        below = cells[..., None] >= self._first[:, None]
        below[risk] = True
        return below.all(axis=0) * duals @ (np.arange(self._count) >= self._first[risk, :, None])


class TableRows(FactRows):
    """The probability of each scenario of a table, and last that of all other values."""

    def __init__(self, grid: Cells, known: Knowledge, table: TableBlock) -> None:
        table = table.of(table.risks)
        self._risks = list(table.risks)
        self.lower = self.upper = np.append(table.probabilities, 0.0)
        self._atoms, shape = [], []
        for risk in table.risks:
            law, t = known.laws[risk], grid.edges[risk]
            atoms = np.searchsorted(finite_atoms(law), law.isf((t[1:] + t[:-1]) / 2))
            self._atoms.append(np.pad(atoms, (0, grid.sizes.max() - atoms.size), "edge"))
            shape.append(finite_atoms(law).size)
        self._rows = np.full(shape, table.weights.size)
        self._rows[tuple(table.atoms.T)] = np.arange(table.weights.size)

    def entries(self, cells: IntArray, parts: IntArray) -> FloatArray:
        rows = self._rows[tuple(self._taken(cells))]
        return (np.arange(self.lower.size)[:, None] == rows).astype(float)

    def worth(self, duals: FloatArray, cells: IntArray, risk: int) -> FloatArray:
        if risk not in self._risks:
            return np.zeros((1, 1))
        atoms, at = [one[:, None] for one in self._taken(cells)], self._risks.index(risk)
        atoms[at] = self._atoms[at]
        return duals[self._rows[tuple(atoms)]]

    def _taken(self, cells: IntArray) -> list[IntArray]:
        return [atoms[cells[risk]] for risk, atoms in zip(self._risks, self._atoms, strict=True)]
