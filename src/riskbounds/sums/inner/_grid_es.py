"""Rearrangement of the centre's cells by their means, so that no mass of a tail is lost.

A cell in a far tail is wide, and the bound has to allow for anything within it. So the scenarios
with the most doubt are each cut into parts, which are rearranged among themselves, and so on.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from riskbounds._arguments import FloatArray, as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import TailUnion, TwoUnions
from riskbounds.evidence.couplings import (
    Layer,
    MutuallyExclusive,
    NestedRearrangement,
    Rearrangement,
)
from riskbounds.numerics.rounding import quotient
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import Attained, Goal
from riskbounds.sums.inner._arrangement import Arrangement
from riskbounds.sums.inner._block_arrangement import arrangement_of
from riskbounds.sums.inner._explicit_es import exclusive_path, least_cuts
from riskbounds.sums.inner._flat_es import flattened_es
from riskbounds.sums.inner._pieces import Pieces, cells, exclusive_pieces
from riskbounds.sums.inner._refinement import bytes_per_step, common_unit, refine, tabulate

# On a coarser grid most scenarios hold a wide cell, and with more risks as well.
_LAYERS_FROM, _FEW = 512, 32
# A quarter of a layer's scenarios are cut into four, so that all layers are of one size.
_PARTS, _MAX_LAYERS = 4, 8
# A sweep, and a layer, has gained nothing if the ES falls by less than this share.
_IDLE_SWEEP, _IDLE_LAYER = 1e-4, 1e-5
# Cuts below this share of the tail only keep the cells from ending on the jumps.
_SLIGHT = 1e-3
# Unions below this share of the tail leave a total that is all but constant.
_FLAT = 0.02


def rearranged_es(
    portfolio: Marginals,
    cuts: FloatArray,
    union: TailUnion | TwoUnions,
    tail: float,
    outer: float,
    goal: Goal,
    best: Attained,
) -> tuple[Attained, str]:
    """Improve on `best` by rearrangement; also return why the search stopped short.

    If the certificate is sharp, the total is constant outside its unions. Where those are all but
    empty, the search aims at that constant first, and otherwise at mutually exclusive tops.
    """
    searches = [partial(_below_tops, portfolio, cuts)]
    if not portfolio.atomic:
        spent, constant = _chord(portfolio, union)
        # Bounded laws have no wide cells that call for layers.
        first = spent < _FLAT * tail and np.isinf([portfolio.low, portfolio.high]).any()
        if np.isfinite(constant) and (first or portfolio.continuous):
            searches.insert(0 if first else 1, partial(flattened_es, portfolio, constant))
    for search in searches:
        best, reason = search(tail, outer, goal, best)
        # The other search may get past a local optimum. For a few risks both need as much memory.
        if not reason or ("max_memory" in reason and portfolio.size <= _FEW) or overdue():
            break
    return best, reason


def _chord(portfolio: Marginals, union: TailUnion | TwoUnions) -> tuple[float, float]:
    """Return the probability of the certificate's unions, and the slope of its chord."""
    points = [(0.0, 0.0), (1.0, float(portfolio.total(portfolio.average(0.0, 1.0))[0]))]
    for one in (union.before, union.after) if isinstance(union, TwoUnions) else (union,):
        points[one.negated] = one.point(portfolio.marginals)
    (a, at_a), (b, at_b) = points
    return 1 - (b - a), float(quotient(at_b - at_a, b - a))


def _below_tops(
    portfolio: Marginals, cuts: FloatArray, tail: float, outer: float, goal: Goal, best: Attained
) -> tuple[Attained, str]:
    """Let the tops down to the `cuts` exclude each other, and rearrange the centre."""
    if portfolio.total(cuts)[0] < _SLIGHT * tail and not portfolio.continuous:
        cuts = least_cuts(portfolio, tail)
    spent = exclusive_path(portfolio, cuts, 10 if portfolio.size <= _FEW else 1)
    tops = exclusive_pieces(portfolio, spent)
    width, rows = 1 - portfolio.total(cuts)[0], len(portfolio.laws)
    arrangement = arrangement_of(portfolio, rng := as_rng(goal.rng))

    def enough(value: float) -> bool:
        return goal.met(min(value, best.value), outer)

    def attempt(steps: int) -> tuple[float, float]:
        nonlocal best

        def piece(k: FloatArray) -> FloatArray:
            a, b = (np.minimum(cuts + width * (n / steps), 1) for n in (k, k + 1))
            return cells(portfolio, a, b, True).reshape(3 * rows, -1)

        tables = tabulate(piece, np.arange(float(steps)), 3 * rows).reshape(3, rows, steps)
        arrangement.resize(steps)
        arrangement.smooth(tables[1], tail, goal.allowed(outer, outer) / 20)
        centre = Pieces(np.full(steps, width / steps), *map(arrangement.sums, tables))
        found = tops.joined(centre).attained(tail, Rearrangement(arrangement.order.copy()))
        if steps >= _LAYERS_FROM and portfolio.size <= _FEW and not enough(found.value):
            # Layers pay where the cells' widths, and not their means, hold the bound up.
            flat = tops.joined(centre._replace(low=centre.mean, high=centre.mean))
            gain = found.value - flat.attained(tail, found.coupling).value
            if gain > goal.allowed(outer, outer) / 4:
                found = _nested(portfolio, cuts, found, centre, tops, tail, enough, rng)
        if found.value < best.value:
            coupling = MutuallyExclusive(portfolio.index, spent.T, found.coupling)
            best = found._replace(coupling=coupling)
        return found.value, best.value

    unit = 1 if cuts.any() else common_unit(portfolio, 1.0)
    cost, size = bytes_per_step(portfolio, tables=3), portfolio.size
    if portfolio.size <= _FEW:
        # Two sets of layers, and the tables and indices of the one in hand.
        cost += 8 * portfolio.size * (2 * _MAX_LAYERS + 12)
        size *= _MAX_LAYERS
    reason = refine(attempt, outer, goal, size=size, cost=cost, unit=unit)
    return best, reason


def _nested(
    portfolio: Marginals,
    cuts: FloatArray,
    best: Attained,
    centre: Pieces,
    tops: Pieces,
    tail: float,
    enough: Callable[[float], bool],
    rng: np.random.Generator,
) -> Attained:
    """Improve on a rearrangement of the `centre`, which `cuts` and their `tops` leave."""
    assert isinstance(best.coupling, Rearrangement)
    width, steps = 1 - portfolio.total(cuts)[0], centre.mass.size
    each = portfolio.apart()
    taken, settled = np.argsort(best.coupling.order, axis=1), tops
    layers: tuple[Layer, ...] = ()
    pivot, idle = best.pivot, 0
    for _ in range(_MAX_LAYERS):
        value = best.value
        if enough(value) or not np.isfinite(value) or idle == 2 or overdue():
            break
        doubt = centre.excess(pivot) - centre.mass * np.maximum(centre.mean - pivot, 0)
        # A cell that is unbounded below counts as its top, which hides its doubt.
        doubt[((taken == 0) | (taken == steps - 1)).any(axis=0)] = np.inf
        cut = np.zeros(doubt.size, bool)
        cut[np.argsort(-doubt, kind="stable")[: doubt.size // _PARTS]] = True
        settled = settled.joined(Pieces(*(column[~cut] for column in centre)))
        layers += (Layer(steps, taken[:, ~cut]),)

        steps *= _PARTS
        finer = (taken[:, cut, None] * _PARTS + np.arange(_PARTS)).reshape(portfolio.size, -1)
        ranks = np.argsort(finer, axis=1)
        finer = np.take_along_axis(finer, ranks, axis=1)
        a, b = (
            np.minimum(cuts[portfolio.index] + width * (k / steps), 1) for k in (finer, finer + 1)
        )
        tables = cells(each, a, b, True)
        arrangement = Arrangement(each.index, rng)
        # Each part starts in a scenario of its parent's, at a random place among them.
        places = rng.permuted(np.arange(ranks.size).reshape(-1, _PARTS) % _PARTS, axis=1)
        arrangement.order = (ranks - ranks % _PARTS + places.reshape(ranks.shape)).astype(np.int32)
        arrangement.smooth(tables[1], tail, _IDLE_SWEEP * abs(value))
        centre = Pieces(np.full(finer.shape[1], width / steps), *map(arrangement.sums, tables))
        taken = np.take_along_axis(finer, np.argsort(arrangement.order, axis=1), axis=1)
        coupling = NestedRearrangement((*layers, Layer(steps, taken)))
        found = settled.joined(centre).attained(tail, coupling)
        idle = 0 if found.value < value - _IDLE_LAYER * abs(value) else idle + 1
        best, pivot = best if idle else found, found.pivot
    return best
