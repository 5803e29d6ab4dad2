"""The tail of the sum of two censored risks, which has atoms and so fits no `Tabulated` law.

It is smooth between the sums of the points at which either law has an atom or an end. There its
logarithm is fitted by Chebyshev panels, and read off at many points. As for a pair sum, the errors
of the quadrature and of the fit are estimated, not proved.
"""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions._censored import Censored
from riskbounds.distributions._doubt import tail_doubt
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions.copulas import Comonotonic, Copula, Countermonotonic
from riskbounds.distributions.pairs._tails import ContinuousTails, quantile
from riskbounds.distributions.tables import PIVOT
from riskbounds.numerics.decimals import add
from riskbounds.numerics.interpolation import NODES, polynomials, roughness
from riskbounds.numerics.rounding import ROUNDING

# The relative error that a fit aims at, that of the quadrature, and the factor on both estimates.
_TOLERANCE, _RTOL, _SAFETY = 1e-6, 1e-8, 8
# A tail is followed down to this probability, and the first panels end at these log-odds.
_DEEPEST, _LOG_ODDS = 1e-13, np.array([-30.0, -12, -5, -2, 0, 2, 4, 6, 8, 11, 14, 18, 22, 26, 30])
# A panel stays this far from an atom, relatively: clear of its rounding, and of no other account.
_CLEAR = 1e-11
# A first panel is at least this share of its distance from 0, or from the lowest value.
_LEAST_PANEL = 0.2
# The rounds of bisection, and the panels after which there is no further one.
_ROUNDS, _MOST_PANELS = 8, 120
# The points that are read off lie this far apart, relatively; but a panel has at most so many.
_STEP, _MOST_POINTS = 1e-4, 2**13


class EnclosedTail(NamedTuple):
    """P(X + Y >= value) is at least `least`, and P(X + Y > value) is at most `most`."""

    values: FloatArray
    least: FloatArray
    most: FloatArray


def censored_tail(first: Marginal, second: Marginal, copula: Copula) -> EnclosedTail | None:
    """Return the tail of the sum; None for other laws, or a copula without a density."""
    own = [law.kinks if isinstance(law, Censored) else None for law in (first, second)]
    singular = isinstance(copula._limit(), Comonotonic | Countermonotonic)
    if own[0] is None or own[1] is None or singular:
        return None
    tails = ContinuousTails(first, second, copula, (own[0], own[1]), _RTOL)
    kinks, atoms = _atoms((first, second), (own[0], own[1]), copula)
    x, y = quantile(first, _LOG_ODDS), quantile(second, _LOG_ODDS)
    edges = np.concatenate([kinks, x + y, x + y[0], x[0] + y])
    edges = _thinned(np.unique(edges[np.isfinite(edges)]), kinks)
    if edges.size < 2:
        return None
    # The terms of a sum may cancel, unless both are 0.
    clear = _CLEAR * np.maximum(abs(edges), -min(own[0][0], own[1][0]))
    clear = np.where(clear, clear, _CLEAR * np.diff(edges).min())
    start, stop = (edges + clear)[:-1], (edges - clear)[1:]
    start, stop = start[start < stop], stop[start < stop]
    # An atom itself has the tails on its two sides, with its own probability moved across.
    beside = kinks + np.outer([1, -1], clear[np.searchsorted(edges, kinks)])
    least, most = _within(*(one.reshape(2, -1) for one in tails(beside.ravel(), True)))
    found = [np.array([kinks, least[0] + atoms - ROUNDING, most[1] - atoms + ROUNDING])]
    for rounds_left in range(_ROUNDS, -1, -1):
        nodes = start[:, None] + (stop - start)[:, None] * NODES
        at_nodes, errors = (one.reshape(nodes.shape) for one in tails(nodes.ravel(), True))
        rough = roughness(np.log(at_nodes + _DEEPEST))
        again = (rough > _TOLERANCE) & (at_nodes[:, 0] > _DEEPEST / _TOLERANCE)
        again &= rounds_left > 0 and len(found) + start.size < _MOST_PANELS
        found += map(_read_off, nodes[~again], at_nodes[~again], errors[~again], rough[~again])
        middle = (start + stop)[again] / 2
        start, stop = np.append(start[again], middle), np.append(middle, stop[again])
        if not start.size:
            break
    if not np.isfinite(table := np.hstack(found)).all():
        return None
    values, least, most = table
    absolute, relative = (2 * (tail_doubt(first, t) + tail_doubt(second, t)) for t in (PIVOT, 1))
    doubt = absolute + relative * np.minimum(most / PIVOT, 1)
    return EnclosedTail(values, np.maximum(least - doubt, 0), most + doubt)


def _atoms(
    laws: tuple[Marginal, Marginal], kinks: tuple[FloatArray, FloatArray], copula: Copula
) -> tuple[FloatArray, FloatArray]:
    """Return the sums of a kink of each law, and the probability of each sum."""
    a, b = (np.array([law.sf(x), law.sf_left(x)]) for law, x in zip(laws, kinks, strict=True))
    corners = copula.joint_tail(a[:, None, :, None], b[None, :, None, :])
    masses = corners[1, 1] - corners[0, 1] - (corners[1, 0] - corners[0, 0])
    sums, index = np.unique(add([kinks[0][:, None], kinks[1]]).ravel(), return_inverse=True)
    return sums, np.bincount(index, masses.ravel()).astype(float)


def _thinned(edges: FloatArray, kinks: FloatArray) -> FloatArray:
    """Drop each edge that adds little to the one before, unless it is a kink."""
    kept = [edges[0]]
    for edge in edges[1:]:
        near = edge - kept[-1] < min(abs(edge), edge - edges[0]) * _LEAST_PANEL
        kept += [edge] * bool(edge in kinks or edge == edges[-1] or not near)
    return np.array(kept)


def _read_off(nodes: FloatArray, tails: FloatArray, errors: FloatArray, rough: float) -> FloatArray:
    """Return the fields of an `EnclosedTail` for one panel, at its nodes and between them."""
    start, stop = nodes[0], nodes[-1]
    count = (stop - start) / (_STEP * max(abs(start), abs(stop)))
    shares = np.linspace(0, 1, int(min(count, _MOST_POINTS)) + 2)
    logs = np.log(tails + _DEEPEST)
    fitted = polynomials(logs[None], shares)[0]
    share = _SAFETY * (rough + _RTOL + np.max(errors / (tails + _DEEPEST)))
    between = [np.exp(np.minimum(fitted + way * share, 1)) - _DEEPEST for way in (-1, 1)]
    return np.hstack(
        [[start + (stop - start) * shares, *between], [nodes, *_within(tails, errors)]]
    )


def _within(tails: FloatArray, errors: FloatArray) -> list[FloatArray]:
    return [tails + way * _SAFETY * (errors + _RTOL * tails) for way in (-1, 1)]
