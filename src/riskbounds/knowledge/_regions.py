"""The sets on which a copula may be known.

Called with points u in columns and a sign, each returns the least of
sign * Q(a) + sum (sign * (u - a))_+ over its points a.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.internal import (
    lower_frechet,
)
from riskbounds.numerics.arrays import blocks, evaluate
from riskbounds.numerics.rounding import NEAR

# A user's copula may leave the Frechet bounds by this much before it is refused.
TOLERANCE = 1e-9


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
        return checked_copula(self.copula)(u)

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
        return checked_copula(self.copula)(u)

    def holds(self, u: FloatArray) -> np.ndarray:
        return inside(self.contains, u)

    def __call__(self, u: FloatArray, sign: int) -> FloatArray:
        least, own = self.on_grid(u, sign), self.holds(u)
        if own.any():
            least[own] = np.minimum(least[own], sign * self.values(u[:, own]))
        return least


def copula_values(function: Callable[..., Any], points: FloatArray) -> FloatArray:
    """Call a user's stand-in for a copula with one argument per row of `points`."""
    if np.isnan(values := evaluate(function, points, "copula")).any():
        raise ValueError("copula must return probabilities, but gave NaN")
    return values


def inside(contains: Callable[..., Any], u: FloatArray) -> np.ndarray:
    return np.broadcast_to(np.asarray(contains(*u), bool), u.shape[1:])


def checked_copula(copula: Any) -> Callable[[FloatArray], FloatArray]:
    """Return Q as a function of points in columns, which holds it to the Frechet bounds."""
    cdf = copula.cdf if isinstance(copula, Copula) else copula
    if not callable(cdf) or isinstance(cdf, type):
        raise TypeError(f"copula must be a copula or a function of the u_i, got {copula!r}")
    return lambda points: within_frechet(points, copula_values(cdf, points), "copula")


def within_frechet(points: FloatArray, values: FloatArray, name: str) -> FloatArray:
    low, high = lower_frechet(points), points.min(axis=0)
    if (wrong := (values < low - TOLERANCE) | (values > high + TOLERANCE)).any():
        k = int(np.argmax(wrong))
        raise ValueError(
            f"{name} must lie within the Frechet bounds, which at u = {points[:, k].tolist()} are "
            f"[{low[k]:g}, {high[k]:g}]; got {values[k]:g}"
        )
    return np.clip(values, low, high)
