"""Fixed rules of quadrature, and many adaptive integrals at once.

A quantile function jumps and a tail has kinks. SciPy's `tanhsinh` needs a smooth integrand. Its
`quad_vec` and `cubature` cut all rows at the same places, and never look at the ends of a panel,
beside which a jump then goes unseen.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.numerics.interpolation import DEGREE, NODES, TO_COEFFICIENTS, roughness

Integrand = Callable[[FloatArray, NDArray[np.intp]], FloatArray]

# The rule of Clenshaw and Curtis integrates a panel's polynomial.
_CLENSHAW_CURTIS = TO_COEFFICIENTS[:, ::2] @ (1 / (1 - np.arange(0.0, DEGREE + 1, 2) ** 2))
# After this many halvings the nodes of a panel are neighbouring floats.
_MAX_DEPTH = 45
# A call of a slow integrand costs as much as this many panels. One is cut into at most so many.
_PER_CALL, _MOST_PARTS = 200, 16


class Rule(NamedTuple):
    """Nodes and weights on [0, 1]."""

    nodes: FloatArray
    weights: FloatArray

    def integrate(
        self, function: Callable[[FloatArray], FloatArray], a: FloatArray, b: FloatArray
    ) -> FloatArray:
        """Integrate over each [a, b]; `function` gets the nodes along a new last axis."""
        return (b - a) * (function(a[..., None] + (b - a)[..., None] * self.nodes) @ self.weights)


@cache
def gauss(points: int) -> Rule:
    """Return the Gauss-Legendre rule, which is exact up to the degree 2 `points` - 1."""
    nodes, weights = legendre.leggauss(points)
    return Rule((nodes + 1) / 2, weights / 2)


@cache
def lobatto(points: int) -> Rule:
    """Return the Gauss-Lobatto rule: two degrees less exact, but with nodes on both ends."""
    polynomial = legendre.Legendre.basis(points - 1)
    nodes = np.concatenate([[-1.0], np.sort(polynomial.deriv().roots().real), [1.0]])
    weights = 1 / polynomial(nodes) ** 2
    return Rule((nodes + 1) / 2, weights / weights.sum())


def subdivide(
    function: Integrand,
    edges: FloatArray,
    rtol: FloatArray | float,
    atol: FloatArray | float = 0.0,
    *,
    local: bool = False,
    max_open: float = 64,
    max_panels: float = np.inf,
    inset: float = 0.0,
    hasty: bool = False,
) -> tuple[NDArray[np.intp], FloatArray, FloatArray, FloatArray]:
    """Bisect panels until they converge; return the row, start, integral and error of each.

    The error is an estimate, of the distance from the integrand to its polynomial. It covers a
    jump or a kink, and is far too large where all is smooth. Panels that reach a limit keep theirs.

    Parameters
    ----------
    function : callable
        ``function(x, rows)`` evaluates the integrand of ``rows[k]`` at the points ``x[k]``.
    edges : ndarray
        Each row holds the increasing ends of the first panels of one integral; they may repeat.
    rtol, atol : float or ndarray
        A panel is bisected while its error exceeds ``atol + rtol * |integral of the row|``.
    local : bool
        Whether `rtol` refers to the panel's own integral instead, so that each keeps its digits.
    max_open : int
        A row with more panels to bisect at once is down to the rounding noise of its integrand.
    max_panels : int
        No round of bisection starts that would leave more panels than this, in all rows.
    inset : float
        The outer nodes are drawn in by this share of a panel, if known jumps lie on the edges.
    hasty : bool
        Whether to cut a few open panels into more than two parts each, which saves calls.
    """
    count, nodes = len(edges), np.clip(NODES, inset, 1 - inset)
    rtol, atol = np.full(count, rtol), np.full(count, atol)
    rows, columns = np.nonzero(np.diff(edges, axis=1) > 0)
    start, stop = edges[rows, columns], edges[rows, columns + 1]
    settled, size, done = np.zeros(count), rows.size, [(rows[:0], start[:0], start[:0], start[:0])]
    while rows.size:
        width = stop - start
        values = function(start[:, None] + width[:, None] * nodes, rows)
        parts, errors = width * (values @ _CLENSHAW_CURTIS), width * roughness(values)
        scale = parts if local else (settled + np.bincount(rows, parts, count))[rows]
        again = errors > atol[rows] + rtol[rows] * abs(scale)
        again &= np.bincount(rows, again, count)[rows] <= max_open
        count_open = int(np.count_nonzero(again))
        cuts = min(max(_PER_CALL // (count_open or 1), 2), _MOST_PARTS) if hasty else 2
        size += count_open * (cuts - 1)
        again &= len(done) <= _MAX_DEPTH and size <= max_panels
        done.append((rows[~again], start[~again], parts[~again], errors[~again]))
        settled += np.bincount(done[-1][0], done[-1][2], count)
        inner = (start[again] + width[again] * (np.arange(1, cuts) / cuts)[:, None]).ravel()
        rows = np.concatenate([rows[again]] * cuts)
        start, stop = np.concatenate([start[again], inner]), np.concatenate([inner, stop[again]])
    rows, start, parts, errors = map(np.concatenate, zip(*done, strict=True))
    return rows, start, parts, errors


def integrate_rows(
    function: Integrand, edges: FloatArray, rtol: Any, atol: Any = 0.0, **options: Any
) -> tuple[FloatArray, FloatArray]:
    """Return the integral of each row and its error; the arguments are those of `subdivide`."""
    rows, _, parts, errors = subdivide(function, edges, rtol, atol, **options)
    totals = np.array([np.bincount(rows, terms, len(edges)) for terms in (parts, errors)], float)
    return totals[0], totals[1]
