"""A pair's total, enclosed on a table of cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal, copulas
from riskbounds.distributions.internal import (
    listed_atoms,
    running_sums,
    scaled,
)
from riskbounds.evidence.given.parts._ceiling import Ceiling, bounding_law, rounded_up, terms_of
from riskbounds.numerics.rounding import ALMOST_ONE, TINY, or_else, sum_of

# The most cells of each risk, and the log-odds from among which their edges are picked.
MOST_CELLS, _LOG_ODDS = 2**12, np.linspace(-30, 30, 2**16)
# What a probability of cells, each a difference of a copula, is off by for each edge.
_EDGE_ERROR = 1e-15
# The rounds in which long steps are cut to the length of a cell.
_ROUNDS = 6


class Focus(NamedTuple):
    """A top `tail` of each risk counts as much as the whole law does, times 1 / `body`."""

    tail: float = 0.01
    body: float = 1.0


def enclosed_pair(
    laws: Sequence[Marginal],
    weights: Sequence[float],
    edges: list[FloatArray],
    masses: FloatArray,
    way: int,
) -> Marginal:
    """Return a law on the side `way` of the weighted total, from a `cell_table`."""
    bounds = []
    for law, t, weight in zip(laws, edges, weights, strict=True):
        one = terms_of([law], 1)
        bounds.append(
            weight * (one.above("isf", t[:-1]) if way > 0 else -one.below("isf_right", t[1:]))[0]
        )
    totals = or_else(sum_of(bounds[0][:, None], bounds[1]), np.inf).ravel()
    order = np.argsort(-totals)
    tails = running_sums(masses.ravel()[order])[:-1] + _EDGE_ERROR * sum(masses.shape)
    terms = terms_of([scaled(law, w) for law, w in zip(laws, weights, strict=True)], way)
    return bounding_law(terms, way, [Ceiling(totals[order], rounded_up(tails))])


def cell_table(
    laws: Sequence[Marginal], copula: copulas.Copula, count: int, focus: Focus
) -> tuple[list[FloatArray], FloatArray]:
    """Return each risk's edges, as tail probabilities, and the masses of the pairs of cells."""
    edges = [_edges(law, count, focus) for law in laws]
    # What a risk with few atoms leaves over goes to the other.
    few = int(edges[1].size < edges[0].size)
    if edges[few].size < count / 2:
        more = min(count**2 // edges[few].size, 4 * MOST_CELLS)
        edges[1 - few] = _edges(laws[1 - few], more, focus)
    corners = copula.joint_tail(edges[0][:, None], edges[1])
    return edges, np.diff(np.diff(corners, axis=0), axis=1)


def _edges(law: Marginal, count: int, focus: Focus) -> FloatArray:
    """Cut a law into about `count` cells.

    The weighted mean of their widths is least if each has the same root of weight times width.
    """
    values = listed_atoms(law) if listed_atoms(law).size else law.isf(special.expit(-_LOG_ODDS))
    values = np.unique(values[np.isfinite(values)])
    tails = law.sf(values)
    if values.size > count:
        weights = -np.diff(focus.body * tails + tails / (tails + focus.tail))
        steps = np.nan_to_num(np.sqrt(abs(weights)) * np.sqrt(np.diff(values))) + TINY
        # A step that has a cell to itself needs no more.
        for _ in range(_ROUNDS):
            steps = np.minimum(steps, steps.sum() / count)
        cell = np.floor(np.append(0, np.cumsum(steps)) / steps.sum() * (count - 1))
        far = np.floor(special.logit(tails.clip(TINY, ALMOST_ONE)))
        tails = tails[np.append((np.diff(cell) > 0) | (np.diff(far) < 0), True)]
    return np.unique([0.0, *tails, 1.0])
