"""Couplings under which the total's Expected Shortfall is low."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray, as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._evidence import Coupling, Union, no_stairs
from riskbounds.sums._layers import MAX_LAYERS, layered
from riskbounds.sums._pair import first_nodes, opposite, subdivide
from riskbounds.sums._pieces import Pieces, cells, others, quantile, stair_pieces
from riskbounds.sums._rearrangement import Arrangement
from riskbounds.sums._reasons import NO_LOWER_MEAN, ROUNDING
from riskbounds.sums._refinement import Goal, bytes_per_step, common_unit, refine, tabulate
from riskbounds.sums._shortfall_floor import union_shares

# On a coarser grid most scenarios hold a wide cell, and with more risks as well.
_LAYERS_FROM, _FEW = 512, 32


class Ceiling(NamedTuple):
    """A bound on the ES under a coupling, and the pivot that proves it."""

    value: float
    pivot: float
    coupling: Coupling


def pair_shortfall(portfolio: Marginals, tail: float) -> tuple[float, Ceiling]:
    """Enclose the ES of two opposite risks, which is the best ES; the lower end is Jensen's."""
    nodes = first_nodes(portfolio, 1.0)
    listed = nodes.size
    for rounds_left in range(30, -1, -1):
        spent, a, b = np.tile(nodes, (len(portfolio.laws), 1)), nodes[:-1], nodes[1:]
        pieces = stair_pieces(portfolio, spent)
        means = portfolio.average(a, b, -1) + others(portfolio, portfolio.average(a, b, -1, False))
        middle = quantile(means.ravel(), pieces.mass, tail)
        least = pieces.mass * np.maximum(means.ravel() - middle, 0)
        # The gap is at most the sum of these doubts, over `tail`.
        doubt = np.nan_to_num(pieces.excess(middle) - least).reshape(len(spent), -1).max(axis=0)
        # A cell on which the total is one value is as good as it gets.
        flat = pieces.high - pieces.low <= 1e-8 * abs(pieces.mean)
        doubt[flat.reshape(len(spent), -1).all(axis=0)] = 0
        loose = doubt > max(1e-10 * tail * abs(middle), 0.01 * doubt.max())
        finer = subdivide(portfolio, 1.0, nodes, loose, listed + 2**16) if rounds_left else nodes
        if finer.size <= nodes.size:
            break
        nodes = finer
    upper, pivot = pieces.ceiling(tail)
    lower = middle + float(least.sum()) / tail
    lower = lower - 1e-13 * abs(lower) if np.isfinite(lower) else -np.inf
    return lower, Ceiling(upper, pivot, opposite(portfolio, 1.0, nodes))


def elliptical_shortfall(portfolio: Marginals, tail: float) -> tuple[float, Ceiling] | None:
    """Normal or Student laws of one shape cancel, but for what the widest has over the rest."""
    kinds = {law.key[:2] if isinstance(law.key, tuple) else (None,) for law in portfolio.laws}
    if len(kinds) > 1 or kinds.pop()[0] not in ("Normal", "Student"):
        return None
    centres, tops = portfolio.call("isf", 0.5), portfolio.average(0.0, tail)
    spreads = tops - centres
    value = portfolio.total(centres)[0] + max(2 * spreads.max() - portfolio.total(spreads)[0], 0)
    error = portfolio.total(portfolio.error(tops) + portfolio.error(centres))[0]
    coupling = Coupling(1.0, portfolio.index, no_stairs(portfolio.index), core="elliptical")
    return float(value - error), Ceiling(float(value + error), 0.0, coupling)


def lowest_shortfall(
    portfolio: Marginals, tail: float, outer: float, union: Union, goal: Goal
) -> tuple[Ceiling, str]:
    """Return the lowest ES found, and why the search stopped."""
    shares = (
        union.shares if union.sign > 0 and union.shares.any() else union_shares(portfolio, tail)
    )
    groups, cuts = portfolio.divided(shares)
    # Even a light tail has to be cut somewhere, for the core to be bounded.
    least = np.where(np.isinf(groups.high), 1e-13 * tail / groups.size, 0)
    cuts = np.maximum(cuts, least)[:, None]
    comonotonic = float(portfolio.total(portfolio.average(0.0, tail, 1))[0])
    found = [Ceiling(comonotonic, 0.0, Coupling.comonotonic(portfolio.index))]
    if groups.falls_on(1.0):
        found += [_mixed(groups, cuts, tail), _mixed(groups, _levelled(groups, cuts), tail)]
    if len(portfolio.laws) == 1 and not goal.met(min(one.value for one in found), outer):
        found.append(_balanced(portfolio, tail))
    best = min(found, key=lambda one: one.value)
    if goal.met(best.value, outer):
        return best, ""
    if not np.isfinite(outer):
        return best, NO_LOWER_MEAN
    if best.value - outer < 1e-8 * abs(outer):
        return best, ROUNDING
    if groups.total(cuts)[0] < 1e-3 * tail and not groups.continuous:
        cuts = least[:, None]
    return _rearranged(groups, cuts, tail, outer, goal, best)


def _staircase(portfolio: Marginals, cuts: FloatArray, fine: int = 1) -> tuple[Pieces, Coupling]:
    """Return a staircase up to `cuts` on which all risks descend through equal heights."""
    budget = portfolio.total(cuts)[0]
    spent = 0 * cuts
    if budget:
        tops = portfolio.call("isf", cuts)
        reach = np.max(portfolio.call("isf", 1e-13 * cuts) - tops, where=cuts > 0, initial=1e-300)
        scale = np.max(tops - portfolio.call("ppf", 0.5), where=cuts > 0, initial=1e-300)
        heights = np.geomspace(min(reach, 1e3 * scale), 1e-6 * min(reach, scale), 100)
        coarse = np.clip(portfolio.call("sf", tops + heights), 0, cuts)
        coarse = np.maximum.accumulate(np.hstack([spent, coarse, cuts]), axis=1)
        totals = portfolio.total(coarse)
        extra = budget * np.append(
            np.geomspace(1e-14, 0.01, 40 * fine),
            np.linspace(0.02 / fine, 1 - 0.02 / fine, 50 * fine - 1),
        )
        stages = np.unique(np.append(totals, extra))
        spent = np.array([np.interp(stages, totals, row) for row in coarse])
        spent[:, 0], spent[:, -1:] = 0, cuts
        spent = np.maximum.accumulate(np.minimum(spent, cuts), axis=1)
    return stair_pieces(portfolio, spent), Coupling(1.0, portfolio.index, spent.T)


def _core(portfolio: Marginals, cuts: FloatArray) -> tuple[float, FloatArray, FloatArray]:
    """Return the core's probability, the bottom of each window, and the cell that it forms."""
    budget = portfolio.total(cuts)[0]
    whole = cells(portfolio, cuts, 1 - (budget - cuts), True)
    return 1 - budget, portfolio.above("ppf_right", budget - cuts), whole


def _levelled(portfolio: Marginals, cuts: FloatArray) -> FloatArray:
    """Move the cuts to where each window spans just what the core can mix."""
    least = np.minimum(cuts, 1e-13 / portfolio.size) * np.isinf(portfolio.high)[:, None]
    for _ in range(12):
        _, bottoms, (_, means, _) = _core(portfolio, cuts)
        room = portfolio.total(means - bottoms)[0]
        moved = np.maximum(portfolio.call("sf", bottoms + room * (1 - 1e-7)), least)
        if not portfolio.total(moved)[0] < 0.9 or np.allclose(moved, cuts, rtol=1e-8, atol=0):
            break
        cuts = moved
    return cuts


def _mixed(portfolio: Marginals, cuts: FloatArray, tail: float) -> Ceiling:
    """Falling densities: the core strays from its mean by what a window has too much."""
    stairs, coupling = _staircase(portfolio, cuts)
    mass, bottoms, (lows, means, highs) = _core(portfolio, cuts)
    mean = portfolio.total(means)
    room = portfolio.total(means - 2 * portfolio.error(means) - bottoms)
    stray = np.maximum(np.max(highs - lows) - room, 0)
    core = Pieces(np.array([mass]), mean - stray, mean, mean + stray)
    return Ceiling(*stairs.joined(core).ceiling(tail), replace(coupling, core="mix"))


def _balanced(portfolio: Marginals, tail: float) -> Ceiling:
    """Equal risks: a sharper form of Corollary 3.3 of Wang and Wang (2015).

    A high and a low value at equal moments about the mean, Z apart, serve all risks at once. The
    total then exceeds its mean plus c by at most (Z - c)^2 / (4 Z) on average.
    """
    law, size = portfolio.laws[0], portfolio.size
    mean = float(portfolio.average(0.0, 1.0, 1)[0, 0])
    grid = np.unique(np.append(np.geomspace(1e-30, 1, 2500), np.linspace(0, 1, 500)))
    t, r = grid * law.sf(law.mean), grid * law.cdf(law.mean)
    above = np.maximum.accumulate(law.integrate_isf(0.0, t) - law.mean * t)
    below = np.maximum.accumulate(law.mean * r - law.integrate_ppf(0.0, r))
    moments = np.unique(np.append(above, below))
    moments = moments[moments >= max(above[1], below[1])]
    i, j = (np.searchsorted(side, moments, "right") - 1 for side in (above, below))
    spans = (portfolio.above("isf", t[i]) - portfolio.below("ppf_right", r[j]))[0]
    reached = t[np.minimum(i + 1, t.size - 1)] + r[np.minimum(j + 1, r.size - 1)]
    masses = np.diff(np.append(reached, max(reached[-1], 1.0)))
    masses[0] += reached[0]

    def bound(shift: float) -> float:
        excess = masses @ np.where(spans > shift, (spans - shift) ** 2 / (4 * spans), 0)
        return float(shift + (excess + size * moments[0]) / tail)

    widest = float(spans[np.searchsorted(reached, tail / 1e3)])
    shift = optimize.minimize_scalar(bound, bounds=(0, max(widest, 1e-300))).x
    coupling = Coupling(1.0, portfolio.index, no_stairs(portfolio.index), core="balanced")
    value = size * mean + bound(shift)
    return Ceiling(value if np.isfinite(value) else np.inf, size * mean + shift, coupling)


def _rearranged(
    portfolio: Marginals, cuts: FloatArray, tail: float, outer: float, goal: Goal, best: Ceiling
) -> tuple[Ceiling, str]:
    """Rearrange the means of the core's cells, so that no mass of a tail is lost."""
    stairs, coupling = _staircase(portfolio, cuts, 10 if portfolio.size <= _FEW else 1)
    width, rows = 1 - portfolio.total(cuts)[0], len(portfolio.laws)
    arrangement = Arrangement(portfolio.index, rng := as_rng(goal.rng))

    def attempt(steps: int) -> tuple[float, float]:
        nonlocal best

        def piece(k: FloatArray) -> FloatArray:
            a, b = (np.minimum(cuts + width * (n / steps), 1) for n in (k, k + 1))
            return cells(portfolio, a, b, True).reshape(3 * rows, -1)

        tables = tabulate(piece, np.arange(float(steps)), 3 * rows).reshape(3, rows, steps)
        arrangement.resize(steps)
        arrangement.smooth(tables[1], tail, goal.allowed(outer, outer) / 20)
        core = Pieces(np.full(steps, width / steps), *map(arrangement.sums, tables))
        value, pivot = stairs.joined(core).ceiling(tail)
        if value < best.value:
            order = arrangement.order.copy()
            best = Ceiling(value, pivot, replace(coupling, core="grid", order=order))
        # Layers pay where the cells' widths, and not their means, hold the bound up.
        sharp = Pieces(core.mass, core.mean, core.mean, core.mean)
        if steps >= _LAYERS_FROM and not goal.met(best.value, outer) and portfolio.size <= _FEW:
            if value - stairs.joined(sharp).ceiling(tail)[0] > goal.allowed(outer, outer) / 4:
                value, pivot, layers = layered(
                    *(portfolio, cuts, arrangement.order, core, stairs, tail),
                    lambda value: goal.met(value, outer),
                    rng,
                )
            if value < best.value:
                best = Ceiling(value, pivot, replace(coupling, core="layers", layers=layers))
        return value, best.value

    unit = 1 if cuts.any() else common_unit(portfolio, 1.0)
    cost, size = bytes_per_step(portfolio, tables=3), portfolio.size
    if portfolio.size <= _FEW:
        # Two sets of layers, and the tables and indices of the one in hand.
        cost += 8 * portfolio.size * (2 * MAX_LAYERS + 12)
        size *= MAX_LAYERS
    reason = refine(attempt, outer, goal, size=size, cost=cost, unit=unit)
    return best, reason
