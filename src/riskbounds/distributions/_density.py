"""Tail probabilities from a density, for laws whose own are slow or lose their digits."""

from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions._axis import Axis
from riskbounds.distributions._panels import integrate_rows
from riskbounds.distributions._tail_fit import SMALLEST

_RTOL = 1e-11
# Beyond the last point, the integral goes on over panels that end this far along the axis.
_ONWARD = np.append(0, 2.0 ** np.arange(-6, 11))
# This near a finite end, relatively, rounding x blurs the density; a power law takes over.
_NEAR_END = 1e-9


def integrated_tail(
    density: Callable[[FloatArray], FloatArray], pole: float, end: float, points: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the integral of `density` from each point up to `end`, and its error."""
    axis = Axis((pole, end))
    bounded = bool(np.isfinite(end))
    last = end - max(_NEAR_END * abs(end), SMALLEST) if bounded else 1 / SMALLEST

    def height(x: FloatArray) -> FloatArray:
        # Formulas fail far out, as 0 * inf; a loss of mass shows beside the law's own tail.
        return np.nan_to_num(density(x.ravel()), posinf=0.0).reshape(x.shape)

    def integrand(y: FloatArray, _: np.ndarray) -> FloatArray:
        x = axis.backward(y)
        return height(x) * axis.stretch(x)

    y = axis.forward(np.minimum(points, last))
    edges = np.union1d(y, np.minimum(y.max() + _ONWARD, axis.forward(last)))
    spans = np.column_stack([edges[:-1], edges[1:]])
    # One pass tells how large each tail is, so that the second refines only what counts.
    rough = integrate_rows(integrand, spans, 0.0, np.inf)
    allowed = _RTOL * np.cumsum(abs(rough[0])[::-1])[::-1] + SMALLEST * _RTOL
    parts, loose = np.array(rough), rough[1] > allowed
    if loose.any():
        parts[:, loose] = integrate_rows(integrand, spans[loose], _RTOL, allowed[loose] / 10)
    totals = np.cumsum(np.column_stack([parts, [0, 0]])[:, ::-1], axis=1)[:, ::-1]
    tails, errors = totals[:, np.searchsorted(edges, y)]

    x = np.maximum(np.append(points, last), last)
    if bounded:
        inner = end - 2 * (end - x)
        distances = end - np.array([x, inner])
    else:
        inner, distances = x / 2, np.array([x, x / 2])
    with np.errstate(all="ignore"):
        masses = height(np.array([x, inner])) * distances
        rest = masses[0] * abs(np.log(distances[1] / distances[0])) / np.log(masses[1] / masses[0])
    rest = np.where(np.isfinite(rest) & (rest > 0), rest, 0.0)[:-1]
    return tails + rest, errors + _NEAR_END * rest
