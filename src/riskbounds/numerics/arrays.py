"""A user's arrays and functions of arrays, checked; and work in blocks of a bounded size."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray

# Arrays of this many floats stay in the processor's cache.
CACHE = 2**14


class FunctionError(TypeError, ValueError):
    """A user's function cannot work on arrays, or its answer has the wrong shape."""


def real_array(data: Any, name: str, low: float = -np.inf, high: float = np.inf) -> FloatArray:
    """Return a copy of `data` as floats within [low, high]."""
    try:
        array = np.asarray(data)
        if array.dtype.kind not in "biufO" or data is None:
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be an array of real numbers, got {data!r:.60}") from None
    if np.isnan(array).any() or np.ma.is_masked(data):
        raise ValueError(f"{name} must not hold NaN or masked entries")
    if (outside := array[(array < low) | (array > high)]).size:
        raise ValueError(f"{name} must lie in [{low:.12g}, {high:g}], got {outside[0]}")
    return array


def finite_array(data: Any, name: str) -> FloatArray:
    """Return a copy of `data` as finite floats."""
    if np.isinf(array := real_array(data, name)).any():
        raise ValueError(f"{name} must be finite, but holds an infinite value")
    return array


def evaluate(
    function: Callable[..., Any],
    columns: Sequence[FloatArray] | FloatArray,
    name: str = "function",
    shape: tuple[int, ...] | None = None,
) -> FloatArray:
    """Call `function` on copies of `columns`; the answer has `shape`, by default that of each."""
    rule = f"{name} must take {len(columns)} arrays, one per risk, and work element by element"
    if not callable(function) or getattr(function, "nin", len(columns)) != len(columns):
        raise FunctionError(f"{rule}; got {function!r}")
    try:
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            values = np.asarray(function(*map(np.array, columns)), float)
    except (TypeError, ValueError) as error:
        raise FunctionError(f"{rule}; it raised: {error}") from error
    if values.shape != (shape := shape or np.shape(columns[0])):
        raise FunctionError(f"{rule}; it gave shape {values.shape} in place of {shape}")
    return values


def blocks(count: int, cost: int = 1, budget: int = 2**20) -> list[slice]:
    """Cut `count` items of `cost` floats each into one or more blocks of at most `budget`."""
    size = max(budget // max(cost, 1), 1)
    return [slice(start, start + size) for start in range(0, max(count, 1), size)]
