"""Arrays of unequal lengths that are searched and indexed together; only short ones are copied."""

from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import CACHE


class Ragged:
    """One-dimensional arrays with the interface of one: row k of an argument goes to array k."""

    def __init__(self, arrays: list[FloatArray]) -> None:
        self._arrays, self._slices = arrays, dict[Any, "Ragged"]()
        self.size = np.array([array.size for array in arrays])[:, None]
        self._starts = np.cumsum(self.size)[:, None] - self.size
        self._joined = np.concatenate(arrays) if self.size.sum() <= CACHE else None

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            if self._joined is not None and index.ndim == 2:
                return self._joined[self._starts + index]
            return np.array([array[row] for array, row in zip(self._arrays, index, strict=True)])
        key = index.start, index.stop, index.step
        if key not in self._slices:
            self._slices[key] = Ragged([array[index] for array in self._arrays])
        return self._slices[key]

    def searchsorted(self, values: Any, side: Any = "left") -> np.ndarray:
        rows = values if np.ndim(values) else np.full(self.size.shape, values)
        pairs = zip(self._arrays, rows, strict=True)
        return np.array([array.searchsorted(row, side) for array, row in pairs])
