"""What may be known besides the marginals, as linear constraints on the joint law."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from riskbounds._arguments import FloatArray, check_choice, check_count, check_real
from riskbounds.distributions.copulas import Copula
from riskbounds.exact._cells import Grid, check_probabilities
from riskbounds.exact._programme import Orthants, Rows, marginal_rows

_MAX_ENTRIES = 20_000_000


class Information(ABC):
    """A constraint on the joint law."""

    # What is left of it once continuous risks are cut into cells. "both": a joint law meets it only
    # if its cells do, and cells that meet it extend to such a law. "outer": only the first holds.
    _survives: Literal["both", "outer", "neither"] = "neither"

    @abstractmethod
    def _constraints(self, grid: Grid) -> list[Rows | Orthants]: ...


@dataclass(frozen=True)
class OrthantDependence(Information):
    """Positive orthant dependence (Theorem 2.3).

    Parameters
    ----------
    kind : {"PUOD", "PLOD", "PQD"}
        All risks are large together, or small together, or both, at least as often as if they
        were independent. The multipliers are the masses of the Delta-monotone function in (2.17),
        one table per orthant, the upper first.
    """

    kind: Literal["PUOD", "PLOD", "PQD"] = "PQD"
    _survives = "both"

    def __post_init__(self) -> None:
        check_choice(self.kind, "kind", ("PUOD", "PLOD", "PQD"))

    def _constraints(self, grid: Grid) -> list[Rows | Orthants]:
        grid.require_scalars("orthant dependence")
        independent = reduce(np.multiply.outer, [cells.probabilities for cells in grid.cells])
        sides = {"PUOD": [True], "PLOD": [False], "PQD": [True, False]}[self.kind]
        return [Orthants(independent, upper) for upper in sides]


class Covariances(Information):
    """Fixed covariances (Theorem 2.5).

    Parameters
    ----------
    matrix : array_like
        Symmetric, with NaN where a covariance is unknown. The diagonal is not read. There is a
        multiplier for the product of the centred risks i < j of each known entry, row by row.
    """

    def __init__(self, matrix: ArrayLike) -> None:
        self.matrix = table = np.array(matrix, float)
        square = table.ndim == 2 and table.shape == table.T.shape
        if not square or np.isinf(table).any() or not np.allclose(table, table.T, equal_nan=True):
            raise ValueError("matrix must be square and symmetric, with numbers or NaN")

    def _constraints(self, grid: Grid) -> list[Rows | Orthants]:
        if len(self.matrix) != len(grid.shape):
            raise ValueError(f"matrix has {len(self.matrix)} rows for {len(grid.shape)} risks")
        centred = _centred(grid, "a covariance")
        i, j = np.nonzero(np.triu(~np.isnan(self.matrix), 1))
        return [Rows(sparse.csr_array(centred[i] * centred[j]), *[self.matrix[i, j]] * 2)]


@dataclass(frozen=True)
class VarianceCap(Information):
    """The variance of the total is at most `variance` (2.19).

    Its multiplier is that of the squared distance of the total from its mean.
    """

    variance: float

    def __post_init__(self) -> None:
        if check_real(self.variance, "variance") < 0:
            raise ValueError(f"variance must not be negative, got {self.variance}")

    def _constraints(self, grid: Grid) -> list[Rows | Orthants]:
        squares = _centred(grid, "a variance").sum(axis=0, keepdims=True) ** 2
        return [Rows(sparse.csr_array(squares), np.array([-np.inf]), np.array([self.variance]))]


class BlockLaw(Information):
    """The joint law of some of the risks.

    Parameters
    ----------
    indices : sequence of int
        The positions of two or more risks, from 0.
    law : Copula or array_like
        Their copula, or a table of probabilities with one axis per index, over that risk's
        values in increasing order. The multipliers are such a table, flattened.
    """

    _survives = "outer"

    def __init__(self, indices: Sequence[int], law: Copula | ArrayLike) -> None:
        self.indices = [check_count(index, "each of indices", 0) for index in indices]
        if len(set(self.indices)) < max(len(self.indices), 2):
            raise ValueError(f"indices must be two or more distinct integers, got {self.indices}")
        self.law = law

    def _constraints(self, grid: Grid) -> list[Rows | Orthants]:
        if max(self.indices) >= len(grid.shape):
            raise ValueError(f"indices {self.indices} go beyond the {len(grid.shape)} risks")
        if isinstance(self.law, Copula):
            grid.require_scalars("a copula")
            edges = [np.append(0, grid.cells[i].probabilities.cumsum()) for i in self.indices]
            table = self.law.cdf(*np.ix_(*(edge / edge[-1] for edge in edges)))
            for axis in range(table.ndim):
                table = np.diff(table, axis=axis)
        else:
            table = check_probabilities(self.law, tuple(grid.shape[i] for i in self.indices))
        return [marginal_rows(grid, self.indices, np.maximum(table, 0))]


class CdfBounds(Information):
    """Bounds on the joint distribution function at given points.

    Parameters
    ----------
    points : array_like
        One row per point and one column per risk; inf leaves a risk out.
    lower, upper : array_like
        The bounds at each point. There is a multiplier for each point's indicator.
    """

    def __init__(self, points: ArrayLike, *, lower: ArrayLike = 0, upper: ArrayLike = 1) -> None:
        self.points = np.atleast_2d(np.array(points, float))
        if self.points.ndim != 2 or np.isnan(self.points).any():
            raise ValueError("points must be a table of numbers with one row per point")
        ends = [np.asarray(end, float) for end in (lower, upper)]
        if any(end.shape not in ((), self.points.shape[:1]) for end in ends):
            raise ValueError(f"lower and upper must be numbers, or lists of {len(self.points)}")
        self.lower, self.upper = (np.broadcast_to(end, len(self.points)) for end in ends)
        if not np.all((self.lower >= 0) & (self.lower <= self.upper) & (self.upper <= 1)):
            raise ValueError("lower and upper must satisfy 0 <= lower <= upper <= 1")

    def _constraints(self, grid: Grid) -> list[Rows | Orthants]:
        grid.require_scalars("a distribution function")
        count, width = self.points.shape
        if width != len(grid.shape):
            raise ValueError(f"points has {width} columns for {len(grid.shape)} risks")
        if count * grid.size > _MAX_ENTRIES:
            raise ValueError(
                f"{count:,} points times {grid.size:,} joint values pass the limit of "
                f"{_MAX_ENTRIES:,}; use fewer of either"
            )
        below = [x <= limit[:, None] for x, limit in zip(grid.values(), self.points.T, strict=True)]
        return [Rows(sparse.csr_array(np.all(below, axis=0), dtype=float), self.lower, self.upper)]


def _centred(grid: Grid, what: str) -> FloatArray:
    grid.require_scalars(what)
    means = np.array([cells.mean @ cells.probabilities for cells in grid.cells])
    if not np.isfinite(means).all():
        raise ValueError(f"{what} needs risks with a finite mean")
    return np.array(grid.values()) - means[:, None]
