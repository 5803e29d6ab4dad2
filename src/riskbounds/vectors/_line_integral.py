"""Integrals of probabilities along straight lines, to which the dual bounds reduce."""

from collections.abc import Callable, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.quadrature import integrate_rows, lobatto
from riskbounds.vectors._logit_scale import LogitScale

# A search uses this many nodes on each panel, and each coordinate adds so many edges.
_ROUGH_NODES, _EDGES_PER_COORDINATE = 7, 5
# An accurate integral bisects up to so many panels at once, until each is right to this share.
_MAX_OPEN, _RTOL = 200, 1e-11


def line_mean(
    integrand: Callable[..., FloatArray],
    scales: Sequence[LogitScale],
    start: Sequence[FloatArray],
    step: Sequence[FloatArray],
    accurate: bool,
) -> FloatArray:
    """Return the mean of integrand(start + t step) over t in [0, 1], for each of m lines.

    The panels follow the quantiles of each coordinate, so that their number does not depend on
    the length of the line.

    Parameters
    ----------
    integrand : callable
        Takes one array of shape (m, points) per coordinate.
    scales, start, step : sequence
        For each coordinate its scale, and two arrays of shape (m,).
    accurate : bool
        If true, m must be 1; the panels are bisected until they converge and the estimate of the
        remaining error is added. If false, the result is only good enough to guide a search.
    """

    def along(t: FloatArray) -> FloatArray:
        flat = t.reshape(len(start[0]), -1)
        points = (x[:, None] + flat * dx[:, None] for x, dx in zip(start, step, strict=True))
        return integrand(*points).reshape(t.shape)

    cuts = [np.broadcast_to([0.0, 1.0], (len(start[0]), 2))]
    for scale, x, dx in zip(scales, start, step, strict=True):
        knots = scale.spread(np.minimum(x, x + dx), np.maximum(x, x + dx), _EDGES_PER_COORDINATE)
        cuts.append((knots - x[:, None]) / np.where(dx == 0, 1.0, dx)[:, None])
    edges = np.sort(np.clip(np.concatenate(cuts, axis=1), 0, 1), axis=1)
    if accurate:
        return np.add(*integrate_rows(lambda t, _: along(t), edges, _RTOL, max_open=_MAX_OPEN))
    used = np.flatnonzero((np.diff(edges) > 0).any(axis=0))
    return lobatto(_ROUGH_NODES).integrate(along, edges[:, used], edges[:, used + 1]).sum(axis=1)


def tail_mean(
    scale: LogitScale, gamma: FloatArray, width: FloatArray, accurate: bool
) -> FloatArray:
    """Return the mean of one law's tail from sum(gamma) to sum(gamma + width), row by row."""
    return line_mean(scale.law.sf, [scale], [gamma.sum(axis=1)], [width.sum(axis=1)], accurate)
