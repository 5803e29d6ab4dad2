"""What is known of a copula on part of the unit cube, and the bounds that follow everywhere."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_count
from riskbounds.distributions.internal import (
    finite_vector,
    labelled,
    lower_frechet,
    marginals_of,
    probability,
    require_known,
    stack_coordinates,
)
from riskbounds.knowledge._records import Record
from riskbounds.knowledge._regions import (
    Box,
    Points,
    Subset,
    checked_copula,
    inside,
    within_frechet,
)
from riskbounds.numerics.arrays import real_array

MAX_GRID = 2**22


@dataclass(frozen=True)
class KnownCopula(Record):
    """Values Q(a) that bound a copula C on a set of points a of the unit cube.

    Build one with `on_box`, `at_points` or `on_subset`. `lower` holds if C >= Q on the set,
    `upper` if C <= Q, and both if C = Q: Corollary 3.4 of Rueschendorf (2017). In `given` it
    says that C = Q on the set.

    Attributes
    ----------
    dimension : int
        The number of risks.
    """

    dimension: int
    _reach: Points | Box | Subset = field(repr=False)

    @classmethod
    def on_box(cls, copula: Any, low: ArrayLike, high: ArrayLike = 1.0) -> "KnownCopula":
        """Return the knowledge of `copula` on the box from `low` to `high`.

        Parameters
        ----------
        copula : Copula or callable
            Q, as a copula or an increasing function of one array per risk.
        low, high : array_like
            Opposite corners, with one probability per risk; one of them may be a single number.

        Notes
        -----
        The bounds use the point of the box nearest to u. It is the best one if no slope of Q is
        above 1, as for every copula. For a steeper Q, `on_subset` may give tighter bounds.
        """
        function, corners = checked_copula(copula), stack_coordinates(low=low, high=high)
        if corners.ndim != 2 or corners.shape[1] < 2 or np.any(corners[0] > corners[1]):
            raise ValueError(
                "low and high must give one probability for each of two or more risks, with "
                f"low <= high; got {low!r} and {high!r}"
            )
        function(corners.T)
        return cls(corners.shape[1], Box(copula, *corners))

    @classmethod
    def at_points(cls, points: ArrayLike, values: ArrayLike, *, risks: Any = None) -> "KnownCopula":
        """Return the knowledge of `values` at finitely many `points`.

        Parameters
        ----------
        points : array_like
            One row per point and one column per risk.
        values : array_like
            One probability per point, within the Frechet bounds.
        risks : list, optional
            If given, `points` are losses and `values` those of the joint distribution function,
            as in Theorem 3.2.
        """
        table = np.atleast_2d(real_array(points, "points"))
        known = finite_vector(np.ravel(values), "values")
        if table.ndim != 2 or table.shape[1] < 2 or len(table) != known.size:
            raise ValueError(
                f"points must have a row for each of the {known.size} values and a column for each "
                f"of two or more risks, got shape {table.shape}"
            )
        if risks is not None:
            table = marginal_probabilities(risks, table, 0, name="points").T
        corners = stack_coordinates(points=table.T)[0]
        known = within_frechet(corners, known, "values")
        return cls(len(corners), Points(corners, known, known))

    @classmethod
    def on_subset(
        cls, copula: Any, contains: Callable[..., Any], dimension: int, *, steps: int = 50
    ) -> "KnownCopula":
        """Return the knowledge of `copula` on any subset of the unit cube.

        The bounds use the points of a grid that lie in the subset, and u itself if it does. So
        they are true bounds, which approach those of the whole subset as `steps` grows.

        Parameters
        ----------
        copula : Copula or callable
            As for `on_box`.
        contains : callable
            Takes one array per risk and says which points lie in the subset.
        dimension : int
            The number of risks.
        steps : int
            The number of grid cells along each axis.
        """
        function, dimension = checked_copula(copula), check_count(dimension, "dimension", 2)
        if not callable(contains):
            raise TypeError(f"contains must be a function of one array per risk, got {contains!r}")
        if (check_count(steps, "steps") + 1) ** dimension > MAX_GRID:
            raise ValueError(
                f"steps={steps} gives {steps + 1}^{dimension} grid points, and the limit is "
                f"{MAX_GRID:,}; lower steps, or use on_box or at_points"
            )
        grid = np.indices((steps + 1,) * dimension).reshape(dimension, -1) / steps
        grid = grid[:, inside(contains, grid)]
        if not grid.size:
            raise ValueError(f"contains holds no point of the grid with steps={steps}")
        values = function(grid)
        return cls(dimension, Subset(copula, contains, Points(grid, values, values)))

    def lower(self, *u: ArrayLike) -> FloatArray:
        """Return B(u) = max(W(u), sup_a Q(a) - sum (a_i - u_i)_+), with one argument per risk."""
        points, shape = self._flat(u)
        return np.maximum(lower_frechet(points), -self._reach(points, -1)).reshape(shape)[()]

    def upper(self, *u: ArrayLike) -> FloatArray:
        """Return A(u) = min(M(u), inf_a Q(a) + sum (u_i - a_i)_+), with one argument per risk."""
        points, shape = self._flat(u)
        return np.minimum(points.min(axis=0), self._reach(points, 1)).reshape(shape)[()]

    def _flat(self, u: tuple[ArrayLike, ...]) -> tuple[FloatArray, tuple[int, ...]]:
        self._check_dimension(len(u), "this KnownCopula")
        points = stack_coordinates(**{f"u[{i}]": column for i, column in enumerate(u)})
        return points.reshape(len(u), -1), points.shape[1:]

    def _check_dimension(self, size: int, name: str) -> None:
        if size != self.dimension:
            raise ValueError(f"{name} describes {self.dimension} risks, got {size}")


def marginal_probabilities(
    risks: Any, point: ArrayLike, way: int, method: str = "cdf", name: str = "point"
) -> FloatArray:
    """Apply `method` of each risk along the last axis of `point`, which becomes the first.

    The results are at least the true ones for `way` = 1, and at most those for -1.
    """
    given = labelled(risks)
    laws, losses = marginals_of(given), real_array(point, name)
    if losses.shape[-1:] != (len(laws),):
        raise ValueError(
            f"{name} must have one loss for each of the {len(laws)} risks along its last axis, "
            f"got shape {losses.shape}"
        )
    found = np.array([probability(law, method, losses[..., i], way) for i, law in enumerate(laws)])
    for i, (label, _) in enumerate([] if way else given):
        require_known(laws[i], label, losses[..., i], found[i])
    return found
