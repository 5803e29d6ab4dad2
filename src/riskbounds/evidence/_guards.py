"""How a check refuses, and what it forgives."""

from typing import Any

import numpy as np

# The relative difference that a search and `verify` may find in one total. They add up to 10^4
# terms in different orders, each way off by up to 2e-12 (see `sum_error`).
SLACK = 1e-11
# The same for an ES, which divides differences of integrals by the narrow widths of their cells.
SHORTFALL_SLACK = 1e-9


class UnprovenError(ValueError):
    """Evidence does not show what it is meant to."""

    def __str__(self) -> str:
        return f"bracket fails verification for these risks: {super().__str__()}"


def indexes(array: np.ndarray, rows: int) -> bool:
    """Return whether an array has so many rows of whole numbers; truth values would mask."""
    return array.dtype.kind == "i" and len(array) == rows and array.size > 0


def require(holds: Any, fault: str) -> None:
    """Refuse the bracket unless a condition `holds`; write it so that NaN fails."""
    if not holds:
        raise UnprovenError(fault)
