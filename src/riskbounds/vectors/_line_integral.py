"""Integrals of probabilities along straight lines, to which the dual bounds reduce."""

from collections.abc import Callable, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.quadrature import integrate_rows, lobatto
from riskbounds.numerics.rounding import quotient
from riskbounds.vectors._logit_scale import LogitScale

# A search uses this many nodes on each panel, and each coordinate adds so many edges.
_ROUGH_NODES, _EDGES_PER_COORDINATE = 7, 5
# An accurate integral bisects up to so many panels at once, until each is right to this share.
_MAX_OPEN, _RTOL = 200, 1e-11
# Edges this close, relatively, differ by the rounding of a scale, and need no panel between them.
_SAME_EDGE = 1e-12


def line_mean(
    integrand: Callable[..., FloatArray],
    scales: Sequence[LogitScale],
    start: Sequence[FloatArray],
    step: Sequence[FloatArray],
    accurate: bool,
    fixed: Sequence[FloatArray] = (),
) -> FloatArray:
    """Return the mean of integrand(start + t step) over t in [0, 1], for each of m lines.

    The panels follow the quantiles of each coordinate, so that their number does not depend on
    the length of the line.

    Parameters
    ----------
    integrand : callable
        Takes one array per coordinate, then one for each of `fixed`, and broadcasts them.
    scales, start, step : sequence
        For each coordinate its scale, and two arrays of shape (m,).
    accurate : bool
        If true, the panels are bisected until they converge and the estimate of the remaining
        error is added. If false, the result is only good enough to guide a search.
    fixed : sequence
        Arrays of shape (m,) with what else the integrand needs to know of a line.
    """

    def along(t: FloatArray, lines: np.ndarray) -> FloatArray:
        points = (x[lines] + t * dx[lines] for x, dx in zip(start, step, strict=True))
        return integrand(*points, *(values[lines] for values in fixed))

    edges = _edges(scales, start, step)
    if accurate:
        parts = integrate_rows(lambda t, at: along(t.T, at).T, edges, _RTOL, max_open=_MAX_OPEN)
        return np.add(*parts)
    widths, rule = np.diff(edges), lobatto(_ROUGH_NODES)
    used = widths > _SAME_EDGE * edges[:, 1:]
    lines, widths = np.nonzero(used)[0], widths[used]
    values = along(edges[:, :-1][used] + rule.nodes[:, None] * widths, lines)
    return np.bincount(lines, widths * (rule.weights @ values), len(edges)).astype(float)


def tail_mean(
    scale: LogitScale, gamma: FloatArray, width: FloatArray, accurate: bool
) -> FloatArray:
    """Return the mean of one law's tail from sum(gamma) to sum(gamma + width), row by row."""
    return line_mean(scale.law.sf, [scale], [gamma.sum(axis=1)], [width.sum(axis=1)], accurate)


def _edges(
    scales: Sequence[LogitScale], start: Sequence[FloatArray], step: Sequence[FloatArray]
) -> FloatArray:
    """Return a row for each line, with the rising values of t at which its panels meet."""
    cuts = [np.zeros((1, len(start[0]))), np.ones((1, len(start[0])))]
    for scale, x, dx in zip(scales, start, step, strict=True):
        knots = scale.spread(np.minimum(x, x + dx), np.maximum(x, x + dx), _EDGES_PER_COORDINATE)
        moved = knots - x
        cuts.append(np.where(abs(moved) > _SAME_EDGE * abs(x), quotient(moved, dx), 0))
    return np.sort(np.clip(np.concatenate(cuts), 0, 1).T, axis=1)
