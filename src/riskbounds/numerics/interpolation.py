"""Chebyshev panels, which fit a slow function, and monotone cubics, which are quick to invert.

A panel is a row of a function's values at `NODES`, stretched over an interval. SciPy's
interpolators neither estimate their error nor take many intervals at once. See Trefethen,
Approximation Theory and Approximation Practice (2013), chapters 3, 8 and 19.
"""

import numpy as np
from numpy.polynomial import chebyshev

from riskbounds._arguments import FloatArray

DEGREE = 16
# The nodes on [0, 1] include both ends, so that no jump hides beside one.
NODES = (chebyshev.chebpts2(DEGREE + 1) + 1) / 2
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, DEGREE)).T


def roughness(values: FloatArray) -> FloatArray:
    """Estimate how far each panel's function is from its polynomial, by the last coefficients."""
    return np.abs(values @ TO_COEFFICIENTS[:, -3:]).sum(axis=-1)
