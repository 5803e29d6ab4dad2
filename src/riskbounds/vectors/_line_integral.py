"""Integrals of probabilities along straight lines, to which the dual bounds reduce."""

from collections.abc import Callable, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.vectors._ruler import Ruler

# Lobatto's rule has nodes at the ends of a panel, so a kink cannot hide next to one.
_LEGENDRE = np.polynomial.Legendre.basis(6)
_POINTS = np.concatenate([[-1.0], np.sort(_LEGENDRE.deriv().roots().real), [1.0]])
_NODES = (_POINTS + 1) / 2
_WEIGHTS = 1 / (42 * _LEGENDRE(_POINTS) ** 2)

_EDGES_PER_COORDINATE = 5
_RTOL = 1e-11
_MAX_OPEN_PANELS = 200
_MAX_BISECTIONS = 40


def line_mean(
    integrand: Callable[..., FloatArray],
    rulers: Sequence[Ruler],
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
    rulers, start, step : sequence
        For each coordinate its ruler, and two arrays of shape (m,).
    accurate : bool
        If true, m must be 1; the panels are bisected until they converge and the estimate of the
        remaining error is added. If false, the result is only good enough to guide a search.
    """

    def panels(a: FloatArray, b: FloatArray) -> FloatArray:
        t = (a[..., None] + (b - a)[..., None] * _NODES).reshape(len(a), -1)
        points = (x[:, None] + t * dx[:, None] for x, dx in zip(start, step, strict=True))
        return (b - a) * (integrand(*points).reshape(*a.shape, -1) @ _WEIGHTS)

    cuts = [np.broadcast_to([0.0, 1.0], (len(start[0]), 2))]
    for ruler, x, dx in zip(rulers, start, step, strict=True):
        marks = ruler.spread(np.minimum(x, x + dx), np.maximum(x, x + dx), _EDGES_PER_COORDINATE)
        cuts.append((marks - x[:, None]) / np.where(dx == 0, 1.0, dx)[:, None])
    edges = np.sort(np.clip(np.concatenate(cuts, axis=1), 0, 1), axis=1)
    a, b = edges[:, :-1], edges[:, 1:]
    used = (b - a > 0).any(axis=0)
    a, b = a[:, used], b[:, used]
    coarse = panels(a, b)
    return _bisect(panels, a, b, coarse) if accurate else coarse.sum(axis=1)


def tail_mean(ruler: Ruler, start: FloatArray, width: FloatArray, accurate: bool) -> FloatArray:
    """Return the mean of the tail of one law over [start, start + width]."""
    return line_mean(ruler.law.sf, [ruler], [start], [width], accurate)


def _bisect(
    panels: Callable[[FloatArray, FloatArray], FloatArray],
    a: FloatArray,
    b: FloatArray,
    coarse: FloatArray,
) -> FloatArray:
    settled = 0.0
    for _ in range(_MAX_BISECTIONS):
        middle = (a + b) / 2
        a, b = np.hstack([a, middle]), np.hstack([middle, b])
        halves = panels(a, b)
        fine = np.add(*np.hsplit(halves, 2))
        error = abs(fine - coarse)
        total = settled + (fine + error).sum()
        again = error[0] > _RTOL * total
        if not 0 < again.sum() <= _MAX_OPEN_PANELS:
            break
        settled += (fine + error)[0, ~again].sum()
        again = np.tile(again, 2)
        a, b, coarse = a[:, again], b[:, again], halves[:, again]
    return np.array([total])
