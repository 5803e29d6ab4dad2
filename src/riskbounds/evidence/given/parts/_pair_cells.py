"""A pair's total, enclosed on a table of cells."""

from collections.abc import Sequence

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
from riskbounds.numerics.rounding import or_else, sum_of

# The most cells of each risk, and the log-odds from among which their edges are picked.
MOST_CELLS, _LOG_ODDS = 2**12, np.linspace(-30, 30, 2**16)
# What a probability of cells, each a difference of a copula, is off by for each edge.
_EDGE_ERROR = 1e-15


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
    laws: Sequence[Marginal], copula: copulas.Copula, count: int
) -> tuple[list[FloatArray], FloatArray]:
    """Return each risk's edges, as tail probabilities, and the masses of the pairs of cells."""
    edges = [_even_edges(law, count) for law in laws]
    # What a risk with few atoms leaves over goes to the other.
    few = int(edges[1].size < edges[0].size)
    if edges[few].size < count / 2:
        edges[1 - few] = _even_edges(
            laws[1 - few], min(count**2 // edges[few].size, MOST_CELLS * 4)
        )
    corners = copula.joint_tail(edges[0][:, None], edges[1])
    return edges, np.diff(np.diff(corners, axis=0), axis=1)


def _even_edges(law: Marginal, count: int) -> FloatArray:
    """Cut a law into at most `count` cells whose values span about equal shares of their size."""
    values = listed_atoms(law) if listed_atoms(law).size else law.isf(special.expit(-_LOG_ODDS))
    values = np.unique(values[np.isfinite(values)])
    if values.size > count:
        spread = float(np.ptp(law.isf([0.001, 0.5]))) / 4 or float(np.ptp(values))
        places = np.arcsinh((values - float(law.isf(0.5))) / spread)
        # A gap needs no cells, so the longest steps are cut short.
        steps = np.diff(places)
        for _ in range(4):
            steps = np.minimum(steps, steps.sum() / count)
        cell = np.floor(np.append(0, np.cumsum(steps)) / steps.sum() * (count - 1))
        values = values[np.append(np.diff(cell) > 0, True)]
    return np.unique([0.0, *law.sf(values), 1.0])
