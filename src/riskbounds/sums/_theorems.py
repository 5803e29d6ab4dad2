"""The cases in which a theorem names the coupling with the largest or the least ES."""

import numpy as np

from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import Countermonotonicity, Subadditivity, TailUnion
from riskbounds.evidence.couplings import Comonotonic, Countermonotonic, Elliptical
from riskbounds.numerics.rounding import LONG_SUM, difference, outward, sum_of_others
from riskbounds.sums._goal import SHARP, Attained, Ends
from riskbounds.sums._pair import first_nodes, subdivide
from riskbounds.sums._reasons import BOTH_WITHOUT_MEAN, NO_LOWER_MEAN, PARTITION, ROUNDING
from riskbounds.sums.inner import comonotonic_es, exclusive_pieces, quantile

# The most nodes that two risks get besides their jumps, and the most rounds.
_MAX_NODES, _MAX_ROUNDS = 2**16, 30
# A cell is cut while it adds this share to the ES, and this share of the most that any adds.
_NEGLIGIBLE, _WORTH_CUTTING = 1e-10, 0.01


def largest_es(portfolio: Marginals, tail: float) -> Ends:
    """The ES is subadditive, and additive for comonotonic risks."""
    lower, upper = (comonotonic_es(portfolio, tail, way) for way in (-1, 1))
    return Ends(upper, Subadditivity(), Attained(lower, Comonotonic()), ROUNDING)


def one_risk_es(portfolio: Marginals, tail: float) -> Ends | None:
    return _top_of(0, portfolio, tail) if portfolio.size == 1 else None


def infinite_es(portfolio: Marginals, tail: float) -> Ends | None:
    """An upper tail without a mean proves it, unless a lower tail without one can offset it."""
    if not np.isinf(comonotonic_es(portfolio, tail, 1)):
        return None
    heavy = np.argmax(np.isinf(portfolio.average(0.0, tail)[portfolio.index, 0]))
    ends = _top_of(int(heavy), portfolio, tail)
    if np.isfinite(portfolio.average(0.0, tail, upper=False)).all():
        return ends
    return ends._replace(outer=-np.inf, reason=BOTH_WITHOUT_MEAN)


def _top_of(risk: int, portfolio: Marginals, tail: float) -> Ends:
    lower, upper = (comonotonic_es(portfolio, tail, way) for way in (-1, 1))
    union = TailUnion(tail * (np.arange(portfolio.size) == risk))
    return Ends(lower, union, Attained(upper, Comonotonic()), ROUNDING)


def elliptical_es(portfolio: Marginals, tail: float) -> Ends | None:
    """Normal or Student laws of one shape cancel, but for what the widest has over the rest."""
    if not Elliptical.fits([law.key for law in portfolio.laws]):
        return None
    centres, tops = portfolio.call("isf", 0.5), portfolio.average(0.0, tail)
    spreads = tops - centres
    over = max(2 * spreads.max() - portfolio.total(spreads)[0], 0)
    value = float(portfolio.total(centres)[0] + over)
    error = float(portfolio.total(portfolio.error(tops) + portfolio.error(centres))[0])
    # The widest risk's top meets the others' feet at best; with no such top the mean is the bound.
    widest = np.arange(portfolio.size) == np.argmax(spreads[portfolio.index])
    union = TailUnion(tail * widest * (over > 0))
    return Ends(value - error, union, Attained(value + error, Elliptical()), ROUNDING)


def pair_es(portfolio: Marginals, tail: float) -> Ends | None:
    """Two risks are best countermonotonic; the lower end is Jensen's."""
    if portfolio.size != 2:
        return None
    nodes = first_nodes(portfolio, 1.0)
    most = nodes.size + _MAX_NODES
    for rounds_left in range(_MAX_ROUNDS, -1, -1):
        spent, a, b = np.tile(nodes, (len(portfolio.laws), 1)), nodes[:-1], nodes[1:]
        pieces = exclusive_pieces(portfolio, spent)
        lows = sum_of_others(portfolio.counts, portfolio.average(a, b, -1, False))
        means = portfolio.average(a, b, -1) + lows
        middle = quantile(means.ravel(), pieces.mass, tail)
        least = pieces.mass * np.maximum(difference(means.ravel(), middle), 0)
        # The gap is at most the sum of these doubts, over `tail`.
        doubt = np.nan_to_num(difference(pieces.excess(middle), least))
        doubt = doubt.reshape(len(spent), -1).max(axis=0)
        # A cell on which the total is one value is as good as it gets.
        flat = pieces.high - pieces.low <= SHARP * abs(pieces.mean)
        doubt[flat.reshape(len(spent), -1).all(axis=0)] = 0
        loose = doubt > max(_NEGLIGIBLE * tail * abs(middle), _WORTH_CUTTING * doubt.max())
        finer = subdivide(portfolio, 1.0, nodes, loose, most) if rounds_left else nodes
        if finer.size <= nodes.size:
            break
        nodes = finer
    inner = pieces.attained(tail, Countermonotonic(nodes))
    lower = middle + float(least.sum()) / tail
    if not np.isfinite(lower):
        return Ends(-np.inf, Countermonotonicity(nodes), inner, NO_LOWER_MEAN)
    return Ends(outward(lower, -1, LONG_SUM), Countermonotonicity(nodes), inner, PARTITION)
