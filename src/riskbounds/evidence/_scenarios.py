"""Scenarios of risks that have names."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray


class NamedScenarios(np.ndarray):
    """An array with a column per risk, which also gives the column of a name that is a string.

    Attributes
    ----------
    columns : tuple
        The names. What is computed from the array has none.
    """

    columns: tuple[Hashable, ...] = ()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self.columns:
                raise KeyError(f"no risk is named {key!r}; the names are {self.columns}")
            key = (slice(None), self.columns.index(key))
        return np.asarray(self)[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()] if return_scalar else np.asarray(array)

    def __reduce__(self) -> Any:
        return with_names, (np.asarray(self), self.columns, False)

    def __repr__(self) -> str:
        return f"{np.asarray(self)!r}, columns {self.columns}"


def with_names(scenarios: FloatArray, names: tuple[Hashable, ...], data_frame: bool) -> Any:
    """Return the scenarios as a pandas DataFrame, or as an array that knows its columns."""
    if data_frame:
        import pandas as pd

        return pd.DataFrame(scenarios, columns=list(names))
    named = scenarios.view(NamedScenarios)
    named.columns = names
    return named
