"""Chebyshev panels, and many adaptive integrals at once."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray

DEGREE = 16
# The nodes on [0, 1] include both ends, so that no jump hides beside one.
NODES = (chebyshev.chebpts2(DEGREE + 1) + 1) / 2
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, DEGREE)).T
_WEIGHTS = TO_COEFFICIENTS[:, ::2] @ (1 / (1 - np.arange(0.0, DEGREE + 1, 2) ** 2))

_MAX_DEPTH = 45
_MAX_OPEN_PANELS = 64


def roughness(values: FloatArray) -> FloatArray:
    """Estimate how far each row of values at `NODES` is from its interpolating polynomial."""
    return np.abs(values @ TO_COEFFICIENTS[:, -3:]).sum(axis=-1)


def integrate_rows(
    function: Callable[[FloatArray, NDArray[np.intp]], FloatArray],
    edges: FloatArray,
    rtol: FloatArray | float,
    atol: FloatArray | float = 0.0,
) -> tuple[FloatArray, FloatArray]:
    """Integrate one function per row of `edges`; return the integrals and their errors.

    SciPy's `quad_vec` would cut all rows at the same places; here each has its own.

    Parameters
    ----------
    function : callable
        ``function(x, rows)`` evaluates the integrand of ``rows[k]`` at the points ``x[k]``.
    edges : ndarray
        Each row holds the increasing ends of the first panels; repeats are allowed.
    rtol, atol : float or ndarray
        A panel is bisected while its error exceeds ``atol + rtol * |integral of the row|``.
    """
    count = len(edges)
    rows, columns = np.nonzero(np.diff(edges, axis=1) > 0)
    start, stop = edges[rows, columns], edges[rows, columns + 1]
    total, error = np.zeros(count), np.zeros(count)
    for depth in range(_MAX_DEPTH + 1):
        if rows.size == 0:
            break
        width = stop - start
        values = function(start[:, None] + width[:, None] * NODES, rows)
        parts, errors = width * (values @ _WEIGHTS), width * roughness(values)
        allowed = atol + rtol * abs(total + np.bincount(rows, parts, count))
        again = (errors > allowed[rows]) & (depth < _MAX_DEPTH)
        # A row whose panels keep multiplying is down to the rounding noise of its integrand.
        again &= np.bincount(rows, again, count)[rows] <= _MAX_OPEN_PANELS
        total += np.bincount(rows, np.where(again, 0, parts), count)
        error += np.bincount(rows, np.where(again, 0, errors), count)
        middle = (start + width / 2)[again]
        rows = np.tile(rows[again], 2)
        start, stop = np.append(start[again], middle), np.append(middle, stop[again])
    return total, error
