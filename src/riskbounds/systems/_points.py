"""Arguments that are one threshold or level, or an array of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

Several: TypeAlias = Sequence[float] | np.ndarray


class Points:
    """A user's thresholds or levels, and the way back from one result for each to their shape.

    Attributes
    ----------
    values : list of float
        The distinct ones, in increasing order.
    """

    def __init__(self, given: object, name: str, check: Callable[[object, str], float]) -> None:
        several = isinstance(given, Iterable) and not isinstance(given, str | bytes | Set | Mapping)
        if np.ma.is_masked(given):
            raise ValueError(f"{name} must not hold masked entries")
        array = np.empty((), object)
        array[()] = given
        if several:
            array = np.asarray(given, object)
        checked = [check(value, f"{name}{list(at) or ''}") for at, value in np.ndenumerate(array)]
        values, index = np.unique(np.array(checked, float), return_inverse=True)
        self.values: list[float] = values.tolist()
        self._index = index.reshape(array.shape)

    def numbers(self, results: Sequence[float]) -> Any:
        """Return a float for one point, and else an array."""
        found = np.array(results, float)[self._index]
        return found if found.ndim else float(found)

    def records(self, results: Sequence[object]) -> Any:
        """Return a record for one point, and else a list, nested as the array was."""
        found = np.fromiter(results, object, len(results))[self._index]
        return found.tolist() if self._index.ndim else found
