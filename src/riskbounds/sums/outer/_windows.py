"""The search for the best dual certificate, in time linear in the number of risks.

Give risk i the window [b_i, b_i + b_0] of tail probabilities, and let v be the sum of the
means of the quantile functions over their windows. Then P(S > v) <= b_0 + sum b_i. This is
the convolution bound of Blanchet, Lam, Liu and Wang (arXiv 2007.09320), the quantile form of
the dual bound; with b_0 = 0 it is the standard bound.
"""

from functools import partial

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.numerics.rounding import EPS
from riskbounds.sums._pair import pair_floor
from riskbounds.sums.outer._allocation import (
    allocate,
    allocate_each,
    coarse_nodes,
    least,
    zoom,
)
from riskbounds.sums.outer._balance import balance, balance_each, even_windows, window_means
from riskbounds.sums.outer._crowd import is_crowd
from riskbounds.sums.outer._knapsack import knapsack

# Trial values of sum b_i, as a share of the whole mass.
_SPENT = (1e-4, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99, 0.999)
# The relative accuracy of the standard bound for two risks, and the most risks for the knapsack.
_PAIR_RTOL, _KNAPSACK = 1e-5, 40


def ceiling(portfolio: Marginals, windows: DualBound) -> float:
    """Return the v with P(S > v) <= windows.mass that `windows` prove."""
    groups, starts = portfolio.divided(windows.starts)
    value = float(groups.total(window_means(groups, starts[:, None], windows.width))[0])
    return np.inf if np.isnan(value) else portfolio.round_down(value)


def standard_windows(portfolio: Marginals, mass: float) -> DualBound:
    """Return the best windows of width zero."""
    if portfolio.size == 1:
        return DualBound(np.array([mass]), 0.0)
    if portfolio.size == 2:
        return pair_floor(portfolio, mass, _PAIR_RTOL)[1]
    if portfolio.rises():
        return one_large_loss(portfolio, mass)
    cost = partial(window_means, width=0.0)
    nodes = coarse_nodes(portfolio, mass)
    if not portfolio.continuous:
        # Probability between two jumps buys nothing.
        jumps = portfolio.call("sf", portfolio.call("isf", nodes))
        nodes = np.sort(np.minimum(jumps, nodes * (1 + 8 * EPS)))
    if any(law._gaps.size for law in portfolio.laws):
        nodes = np.array(
            [_onto_gaps(law, row) for law, row in zip(portfolio.laws, nodes, strict=True)]
        )
    found = [allocate(portfolio, cost, nodes, mass)]
    if not portfolio.smooth and portfolio.size <= _KNAPSACK:
        found.append(knapsack(portfolio, cost, nodes, mass))
    return DualBound(zoom(portfolio, cost, least(found), mass).shares, 0.0).within(mass)


def _onto_gaps(law: Marginal, nodes: FloatArray) -> FloatArray:
    """Move the first node past each gap of a law onto its level, where the quantile drops."""
    levels, moved = law.sf(law._gaps), nodes.copy()
    levels = levels[levels <= nodes[-1] * (1 + 8 * EPS)]
    moved[np.searchsorted(nodes[:-1], levels)] = levels
    return moved


def best_windows(portfolio: Marginals, mass: float, near: DualBound | None = None) -> DualBound:
    """Return the best windows found of any width; for monotone densities, the best there are.

    For those, the search starts from the windows `near`, which were best for another mass.
    """
    if portfolio.size <= 2:
        return standard_windows(portfolio, mass)
    found = [DualBound(np.zeros(portfolio.size), mass)]
    if is_crowd(portfolio, mass):
        return found[0]
    if near is not None and near.width and portfolio.falls_on(max(mass, near.mass)):
        scaled = DualBound(near.starts * (mass / near.mass), near.width * (mass / near.mass))
        windows, settled = balance(portfolio, mass, scaled)
        if settled:
            return windows
    if not portfolio.rises():
        falls = portfolio.falls_on(mass)
        starts = [*([] if falls else _scan(portfolio, mass)), even_windows(portfolio, mass)]
        descents = balance_each(portfolio, mass, starts)
        if falls and descents[0][1]:
            return descents[0][0]
        found += [windows for windows, _ in descents]
    found.insert(0, standard_windows(portfolio, mass))
    return min(found, key=partial(ceiling, portfolio))


def _scan(portfolio: Marginals, mass: float) -> list[DualBound]:
    """Return the two most promising starts over a coarse range of widths."""
    spent, widths = mass * np.array(_SPENT), mass * (1 - np.array(_SPENT))
    nodes, found = coarse_nodes(portfolio, 1.0), []
    for block in blocks(spent.size, nodes.size, CACHE):
        cost = partial(_means_by_block, widths=widths[block])
        found += allocate_each(portfolio, cost, nodes[:, None] * spent[block, None], spent[block])
    best = sorted(range(spent.size), key=lambda at: found[at].value)[:2]
    return [DualBound(found[at].shares, float(widths[at])) for at in best]


def _means_by_block(portfolio: Marginals, starts: FloatArray, widths: FloatArray) -> FloatArray:
    return window_means(portfolio, starts, np.repeat(widths, starts.shape[1] // widths.size))


def one_large_loss(portfolio: Marginals, mass: float) -> DualBound:
    """Spend all on the risk with the widest range, which is best for concave quantiles."""
    widest = np.argmax(portfolio.high - portfolio.call("isf", mass)[:, 0])
    starts = np.zeros(portfolio.size)
    starts[np.argmax(portfolio.index == widest)] = mass
    return DualBound(starts, 0.0)
