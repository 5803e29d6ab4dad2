"""What is known of a copula on part of the unit cube, and the bounds that follow everywhere."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_count
from riskbounds.distributions.copulas import Copula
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
from riskbounds.numerics.arrays import blocks, evaluate, real_array
from riskbounds.numerics.rounding import NEAR

MAX_GRID = 2**22
# A user's copula may leave the Frechet bounds by this much before it is refused.
TOLERANCE = 1e-9


# The three kinds of set. Called with points u in columns and a sign, each returns the least of
# sign * Q(a) + sum (sign * (u - a))_+ over its points a.


@dataclass(frozen=True, eq=False)
class Points:
    """At each column of `corners` the copula lies between `lower` and `upper`."""

    corners: FloatArray
    lower: FloatArray
    upper: FloatArray

    @property
    def key(self) -> Hashable:
        return self.corners.tobytes(), self.lower.tobytes(), self.upper.tobytes()

    def __call__(self, u: FloatArray, sign: int) -> FloatArray:
        least, known = np.full(u.shape[1], np.inf), self.upper if sign > 0 else self.lower
        for part in blocks(known.size, u.size):
            way = np.maximum(sign * (u[:, None] - self.corners[:, part, None]), 0).sum(axis=0)
            least = np.minimum(least, (sign * known[part, None] + way).min(axis=0, initial=np.inf))
        return least


@dataclass(frozen=True, eq=False)
class Box:
    """From `low` to `high` the copula is `copula`."""

    copula: Any
    low: FloatArray
    high: FloatArray

    @property
    def key(self) -> Hashable:
        return self.copula, self.low.tobytes(), self.high.tobytes()

    def values(self, u: FloatArray) -> FloatArray:
        return _function(self.copula)(u)

    def holds(self, u: FloatArray) -> np.ndarray:
        """Return which points lie in the set, but for rounding."""
        return np.all((u >= self.low[:, None] - NEAR) & (u <= self.high[:, None] + NEAR), axis=0)

    def __call__(self, u: FloatArray, sign: int) -> FloatArray:
        nearest = np.clip(u, self.low[:, None], self.high[:, None])
        return sign * self.values(nearest) + np.maximum(sign * (u - nearest), 0).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Subset:
    """Where `contains` says so the copula is `copula`; `on_grid` has some of those points."""

    copula: Any
    contains: Callable[..., Any]
    on_grid: Points

    @property
    def key(self) -> Hashable:
        return self.copula, self.contains

    def values(self, u: FloatArray) -> FloatArray:
        return _function(self.copula)(u)

    def holds(self, u: FloatArray) -> np.ndarray:
        return _inside(self.contains, u)

    def __call__(self, u: FloatArray, sign: int) -> FloatArray:
        least, own = self.on_grid(u, sign), self.holds(u)
        if own.any():
            least[own] = np.minimum(least[own], sign * self.values(u[:, own]))
        return least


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
        function, corners = _function(copula), stack_coordinates(low=low, high=high)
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
        known = _within_frechet(corners, known, "values")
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
        function, dimension = _function(copula), check_count(dimension, "dimension", 2)
        if not callable(contains):
            raise TypeError(f"contains must be a function of one array per risk, got {contains!r}")
        if (check_count(steps, "steps") + 1) ** dimension > MAX_GRID:
            raise ValueError(
                f"steps={steps} gives {steps + 1}^{dimension} grid points, and the limit is "
                f"{MAX_GRID:,}; lower steps, or use on_box or at_points"
            )
        grid = np.indices((steps + 1,) * dimension).reshape(dimension, -1) / steps
        grid = grid[:, _inside(contains, grid)]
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


def copula_values(function: Callable[..., Any], points: FloatArray) -> FloatArray:
    """Call a user's stand-in for a copula with one argument per row of `points`."""
    if np.isnan(values := evaluate(function, points, "copula")).any():
        raise ValueError("copula must return probabilities, but gave NaN")
    return values


def _inside(contains: Callable[..., Any], u: FloatArray) -> np.ndarray:
    return np.broadcast_to(np.asarray(contains(*u), bool), u.shape[1:])


def _function(copula: Any) -> Callable[[FloatArray], FloatArray]:
    """Return Q as a function of points in columns, which holds it to the Frechet bounds."""
    cdf = copula.cdf if isinstance(copula, Copula) else copula
    if not callable(cdf) or isinstance(cdf, type):
        raise TypeError(f"copula must be a copula or a function of the u_i, got {copula!r}")
    return lambda points: _within_frechet(points, copula_values(cdf, points), "copula")


def _within_frechet(points: FloatArray, values: FloatArray, name: str) -> FloatArray:
    low, high = lower_frechet(points), points.min(axis=0)
    if (wrong := (values < low - TOLERANCE) | (values > high + TOLERANCE)).any():
        k = int(np.argmax(wrong))
        raise ValueError(
            f"{name} must lie within the Frechet bounds, which at u = {points[:, k].tolist()} are "
            f"[{low[k]:g}, {high[k]:g}]; got {values[k]:g}"
        )
    return np.clip(values, low, high)
