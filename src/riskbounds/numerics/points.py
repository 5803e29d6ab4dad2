"""Arguments that are one threshold or level, or an array of them."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from riskbounds._arguments import check_each

Several: TypeAlias = Sequence[float] | np.ndarray
T = TypeVar("T")


class Points:
    """A user's thresholds or levels, and the way back from one result for each to their shape.

    Only an argument whose results are numbers may be `nested`.

    Attributes
    ----------
    values : list of float
        The distinct ones, in increasing order.
    """

    def __init__(
        self, given: object, name: str, check: Callable[[object, str], float], nested: bool = False
    ) -> None:
        array = check_each(given, check, name)
        if array.ndim > 1 and not nested:
            raise TypeError(f"{name} must be a number or a flat list, got the shape {array.shape}")
        values, index = np.unique(array, return_inverse=True)
        self.values: list[float] = values.tolist()
        self._index = index.reshape(array.shape)

    def numbers(self, results: Sequence[float] | np.ndarray) -> Any:
        """Return a float for one point, and else an array."""
        found = np.array(results, float)[self._index]
        return found if found.ndim else float(found)

    def records(self, results: Sequence[object]) -> Any:
        """Return a record for one point, and else a list."""
        return [results[at] for at in self._index] if self._index.ndim else results[0]

    def each(self, function: Callable[[float], T], sign: int = 1) -> list[T]:
        """Return `function` at the `values`, called in rising order of sign * value."""
        return [*map(function, self.values[::sign])][::sign]


def curve(bound: Callable[[float], float], points: Points, sign: int = 1) -> Any:
    """Return `bound` at `points` as numbers."""
    return points.numbers(points.each(bound, sign))
