"""A bound at one level or threshold, or at each of an array."""

from collections.abc import Callable
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray


def curve(bound: Callable[[float], float], points: FloatArray, sign: int = 1) -> Any:
    """Evaluate in rising order of sign * point; a single point gives a float."""
    found = {point: bound(point) for point in np.unique(points).tolist()[::sign]}
    values = np.array([found[point] for point in points.flat], float).reshape(points.shape)
    return values if values.ndim else float(values)
