"""Risks that can offset each other far into their tails: a total that is all but constant.

The ES then lies above that constant by the range of the total within a scenario, wherever in the
laws it is. So the scenarios that stray from a narrow band are cut into parts, which are rearranged
among themselves, and so on. Choosing them on both sides alike keeps their mean in the band.
"""

from copy import copy

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray, as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import Layer, NestedRearrangement
from riskbounds.numerics.rounding import or_else, sum_of
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import Attained, Goal
from riskbounds.sums.inner._arrangement import Arrangement
from riskbounds.sums.inner._pieces import Pieces, cells
from riskbounds.sums.inner._refinement import refine

# A scenario is cut into so many parts, so many times at most, and at least so many are cut.
_PARTS, _MAX_LAYERS, _LEAST_CUT = 4, 12, 256
# All layers together have about this many times the scenarios of the first.
_GROWTH = 12
# The band holds this share of the first layer, but need not take less of the gap that is allowed.
_WITHIN, _BAND = 0.7, 0.5
# What a layer's settled scenarios may add to the ES by straying, as a share of the band's radius.
_STRAY = 0.15
# But for so many cells at each end of a layer, the middle of a cell serves the search as its mean.
_CURVED = 64


def flattened_es(
    portfolio: Marginals, constant: float, tail: float, outer: float, goal: Goal, best: Attained
) -> tuple[Attained, str]:
    """Improve on `best` by layers about a `constant`; also return why the search stopped short."""
    each, rng = portfolio.apart(), as_rng(goal.rng)
    first, narrowest = Arrangement(each.index, rng), _BAND * goal.allowed(outer, outer)

    def attempt(steps: int) -> tuple[float, float]:
        nonlocal best, narrowest
        arrangement = first
        parents, grid, parts = np.zeros((each.size, 1), np.intp), 1, steps
        layers: list[Layer] = []
        settled, radius = Pieces(*np.empty((4, 0))), narrowest
        for left in range(_MAX_LAYERS, -1, -1):
            grid *= parts
            own, tables, means = _cells(each, parents, parts, grid)
            if not layers:
                radius = max(narrowest, _half_range(tables, rng))
            arrangement.resize(own.shape[1])
            arrangement.gather(means, constant, radius)
            rough = Pieces(np.full(own.shape[1], 1 / grid), *map(arrangement.sums, tables))
            cut = _to_cut(rough, arrangement, constant, radius, tail, steps, rng)
            # Once the whole excess over the band is slight, only the band is left to narrow.
            excess = or_else(rough.excess(constant + radius), np.inf).sum()
            done = not left or excess < 2 * _STRAY * radius * tail or overdue()
            cut &= not done
            taken = np.empty_like(own)
            np.put_along_axis(taken, arrangement.order, own, axis=1)
            layers.append(Layer(grid, taken[:, ~cut]))
            kept = Pieces(*(column[~cut] for column in rough))
            settled = settled.joined(_proven(each, layers[-1], kept, constant + radius))
            if done:
                break
            arrangement = copy(arrangement)
            parents, parts = own[arrangement.select(cut)].reshape(each.size, -1), _PARTS
        narrowest /= 2 if radius == narrowest else 1
        found = settled.attained(tail, NestedRearrangement(tuple(layers)))
        best = min(best, found, key=lambda one: one.value)
        return found.value, best.value

    # Two sets of layers, and the tables, indices and work space of the widest one.
    cost = 8 * (portfolio.size + 4) * (2 * _GROWTH + 18 * _PARTS)
    reason = refine(attempt, outer, goal, size=portfolio.size * _GROWTH, cost=cost)
    return best, reason


def _cells(
    risks: Marginals, parents: NDArray[np.intp], parts: int, grid: int
) -> tuple[NDArray[np.intp], FloatArray, FloatArray]:
    """Return the parts of `parents`, a table like that of `cells`, and the means to arrange by."""
    edges = parents[:, :, None] * parts + np.arange(parts + 1)
    own = edges[..., :-1].reshape(risks.size, -1)
    bounds = risks.enclosure("isf_right", edges.reshape(risks.size, -1) / grid)
    low, high = np.reshape(bounds, (2, *edges.shape))
    low, high = low[..., 1:].reshape(own.shape), high[..., :-1].reshape(own.shape)
    tables = np.array([low, sum_of(low, high) / 2, high])
    ends = np.r_[:_CURVED, -_CURVED:0]
    tables[..., ends] = cells(risks, own[:, ends] / grid, (own[:, ends] + 1) / grid, True)
    means = tables[1].copy()
    means[:, -1:] = risks.average(own[:, -1:] / grid, (own[:, -1:] + 1) / grid)
    # A law that is only a guess so far out has no mean there, and any order is as good.
    known = np.isfinite(means)
    tables[1, ~known] = np.nan
    return own, tables, np.where(known, means, 0)


def _half_range(tables: FloatArray, rng: np.random.Generator) -> float:
    """Return the radius of a band that would hold most scenarios of cells dealt at random."""
    ranges = rng.permuted(tables[2] - tables[0], axis=1).sum(axis=0)
    return float(np.quantile(ranges, _WITHIN, method="lower")) / 2


def _to_cut(
    rough: Pieces,
    arrangement: Arrangement,
    constant: float,
    radius: float,
    tail: float,
    most: int,
    rng: np.random.Generator,
) -> NDArray[np.bool_]:
    """Choose the scenarios that stray most, and as many others, whose cells fill the gaps."""
    mirrored = Pieces(rough.mass, -rough.high, -rough.mean, -rough.low)
    stray = np.maximum(rough.excess(constant + radius), mirrored.excess(radius - constant))
    # Finer cells move a total by about its range at best.
    stray = or_else(np.minimum(stray, 2 * rough.mass * (rough.high - rough.low)), np.inf)
    # A cell that is unbounded below counts as its top, which hides how far it strays.
    stray[arrangement.order[:, -1]] = np.inf
    rank = np.argsort(stray)
    calm = int(np.searchsorted(np.cumsum(stray[rank]), _STRAY * radius * tail, "right"))
    calm = max(calm, rank.size - most // 2)
    cut = np.ones(rank.size, bool)
    cut[rng.permutation(rank[:calm])[max(rank.size - calm, _LEAST_CUT) :]] = False
    return cut


def _proven(risks: Marginals, layer: Layer, rough: Pieces, pivot: float) -> Pieces:
    """Return pieces that rest on no guess: the scenarios below `pivot` count as their tops."""
    totals, above = np.tile(rough.high, (3, 1)), ~(rough.high <= pivot)
    own = layer.cells[:, above]
    totals[:, above] = cells(risks, own / layer.steps, (own + 1) / layer.steps, True).sum(axis=1)
    return Pieces(rough.mass, *totals)
