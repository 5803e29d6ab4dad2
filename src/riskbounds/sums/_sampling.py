"""Scenarios from a `Coupling`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._evidence import Coupling
from riskbounds.sums._mixing import mix_steps, mixing_angles, settle

# Where a core tabulates a window, as shares of its width.
_TOWARDS_END = np.geomspace(1e-15, 0.5, 1200)
_NODES = np.unique(np.concatenate([_TOWARDS_END, 1 - _TOWARDS_END[600:], np.linspace(0, 1, 1001)]))


def draw(
    marginals: Sequence[Marginal], coupling: Coupling, size: int, rng: np.random.Generator
) -> FloatArray:
    """Return `size` scenarios of the risks."""
    return _draw(marginals, coupling, np.maximum(rng.random(size), 2.0**-54), rng)


def _draw(
    marginals: Sequence[Marginal], coupling: Coupling, where: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Return a scenario for each uniform number, which picks the part of the coupling."""
    groups = coupling.groups
    if coupling.teams:
        joined = np.empty((where.size, groups.size))
        for risks, team in coupling.teams:
            own = replace(team.coupling, sign=coupling.sign)
            joined[:, risks] = _draw([marginals[risk] for risk in risks], own, where, rng)
        return joined
    first = np.unique(groups, return_index=True)[1]
    portfolio = Marginals([marginals[i] for i in first], groups).signed(coupling.sign)
    budgets = coupling.path @ portfolio.counts
    tails = np.repeat(where[:, None], groups.size, axis=1)

    past = where - coupling.sliver
    stairs = (past >= 0) & (past < budgets[-1])
    core = (past >= budgets[-1]) & (where < coupling.mass) & (coupling.core is not None)
    if stairs.any():
        tails[stairs] = _stair_tails(coupling, budgets, past[stairs], rng)
    starts, width = (
        coupling.sliver + coupling.path[-1],
        coupling.mass - coupling.sliver - budgets[-1],
    )
    if coupling.order is not None:
        steps = coupling.order.shape[1]
        rows, within = rng.integers(steps, size=core.sum()), rng.random(core.sum())
        for risk, order in enumerate(coupling.order):
            cell = np.empty(steps, np.int32)
            cell[order] = np.arange(steps)
            tails[core, risk] = starts[groups[risk]] + width * (cell[rows] + within) / steps
    if coupling.layers:
        cells = np.hstack([layer.cells for layer in coupling.layers])
        shares = np.concatenate(
            [np.full(one.cells.shape[1], 1 / one.steps) for one in coupling.layers]
        )
        rows = rng.choice(shares.size, core.sum(), p=shares / shares.sum())
        within = (cells[:, rows] + rng.random(rows.size)) * shares[rows]
        tails[core] = starts[groups] + width * within.T
    values = np.empty(tails.shape)
    for group, law in enumerate(portfolio.laws):
        values[:, groups == group] = law.isf(np.clip(tails[:, groups == group], 1e-300, 1 - 1e-16))
    if core.any() and coupling.order is None and not coupling.layers:
        sampler = {"mix": _mixed, "balanced": _balanced, "elliptical": _elliptical}
        values[core] = sampler[str(coupling.core)](portfolio, starts, width, int(core.sum()), rng)
    return coupling.sign * values + 0.0


def _stair_tails(
    coupling: Coupling, budgets: FloatArray, spent: FloatArray, rng: np.random.Generator
) -> FloatArray:
    stage = np.searchsorted(budgets, spent, "right") - 1
    along = (spent - budgets[stage]) / (budgets[stage + 1] - budgets[stage])
    steps = np.diff(coupling.path, axis=0)[stage][:, coupling.groups]
    own = coupling.path[stage][:, coupling.groups] + along[:, None] * steps
    running = np.cumsum(steps, axis=1)
    high = np.sum(running <= rng.random((stage.size, 1)) * running[:, -1:], axis=1)
    tails = coupling.mass - (spent[:, None] - own)
    rows = np.arange(stage.size)
    tails[rows, high] = coupling.sliver + own[rows, high]
    return tails


def _mixed(
    portfolio: Marginals, starts: FloatArray, width: float, size: int, rng: np.random.Generator
) -> FloatArray:
    """A monotone density is a mixture of uniform ones that share its dense end."""
    stops = np.minimum(starts + width, 1)
    bottoms, tops = portfolio.call("isf", np.column_stack([stops, starts])).T
    means = portfolio.average(starts[:, None], stops[:, None])[:, 0]
    onsets = np.array([law.decreasing_from for law in portfolio.laws])
    falling = bool(np.all(bottoms >= onsets - 1e-9 * abs(onsets)))
    ends, way = (bottoms, 1) if falling else (tops, -1)
    short, long, chances = np.zeros((3, size, portfolio.size + 2))
    for group, law in enumerate(portfolio.laws):
        # Nodes run from the dense end, and crowd towards the other.
        nodes = _NODES[::-1] if falling else 1 - _NODES[::-1]
        tails = np.minimum(starts[group] + width * nodes, 1)
        lengths, weights = _uniform_parts(way * (law.isf(tails) - ends[group]), tails)
        mean = 2 * way * (means[group] - ends[group])
        lengths *= mean / (lengths @ weights)
        columns = np.flatnonzero(portfolio.index == group)
        pair = _two_points(lengths, weights, (size, columns.size), rng)
        short[:, columns], long[:, columns] = pair
        chances[:, columns] = np.nan_to_num((mean - pair[0]) / (pair[1] - pair[0]))
    # Where a window is too wide to mix, two spare uniform variables take up the difference.
    lack = np.max(tops - bottoms) - portfolio.counts @ (way * (means - ends))
    short[:, -2:] = long[:, -2:] = max(lack, 0)
    values = mix_steps(short, long, np.clip(chances, 0, 1), rng)
    return ends[portfolio.index] + way * values[:, :-2]


def _uniform_parts(x: FloatArray, tails: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the lengths and weights of uniform laws on [0, x] that add up to a step density."""
    x[0] = 0
    # Nodes so close that rounding would blur the density between them are dropped.
    keep = np.unique(np.floor(x / x[-1] * 1e7), return_index=True)[1]
    x, density = x[keep], abs(np.diff(tails[keep])) / np.diff(x[keep])
    weights = x[1:] * -np.diff(np.minimum.accumulate(density), append=0)
    return x[1:], weights / weights.sum()


def _two_points(
    values: FloatArray, weights: FloatArray, shape: tuple[int, int], rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Draw pairs about the mean whose two-point laws with that mean mix to the given law."""
    moments = weights * (values - values @ weights)
    # An atom's partner lies where the moment from the other end is the same.
    from_low, from_high = -np.cumsum(moments), np.cumsum(moments[::-1])
    lows, highs = int(np.argmax(from_low)), int(np.argmax(from_high))
    drawn = rng.choice(values.size, shape, p=weights)
    low = moments[drawn] < 0
    level = np.where(low, from_low[drawn], from_high[::-1][drawn])
    level -= rng.random(shape) * abs(moments[drawn])
    partner = np.where(
        low,
        values[::-1][np.searchsorted(np.maximum.accumulate(from_high[:highs]), level)],
        values[np.searchsorted(np.maximum.accumulate(from_low[:lows]), level)],
    )
    return np.minimum(values[drawn], partner), np.maximum(values[drawn], partner)


def _balanced(
    portfolio: Marginals, starts: FloatArray, width: float, size: int, rng: np.random.Generator
) -> FloatArray:
    """Equal risks share a high and a low value, and take them in the proportion of their mean."""
    lows, highs, shares = np.empty((3, size, len(portfolio.laws)))
    for group, law in enumerate(portfolio.laws):
        start, stop = starts[group], min(starts[group] + width, 1)
        mean = float(law.integrate_isf(start, stop)) / width
        nodes = start + (stop - start) * _NODES
        jumps = nodes[:0] if law.continuous else law.sf(law.isf(nodes))
        nodes = np.unique(np.clip(np.concatenate([nodes, jumps, [law.sf(mean)]]), start, stop))
        moments = law.integrate_isf(start, nodes) - mean * (nodes - start)
        peak = int(np.argmax(moments))
        tails = start + (stop - start) * np.maximum(rng.random(size), 2.0**-54)
        level = np.interp(tails, nodes, moments)
        partners = np.where(
            tails < nodes[peak],
            np.interp(level, moments[peak:][::-1], nodes[peak:][::-1]),
            np.interp(level, moments[: peak + 1], nodes[: peak + 1]),
        )
        own = law.isf(tails)
        inside = np.clip(partners, start + 1e-15 * width, stop - 1e-15 * width)
        other = np.where(abs(own - mean) <= 1e-13 * abs(mean), own, law.isf(inside))
        lows[:, group], highs[:, group] = np.minimum(own, other), np.maximum(own, other)
        share = (mean - lows[:, group]) / (highs[:, group] - lows[:, group])
        shares[:, group] = np.clip(np.nan_to_num(share), 0, 1)
    whole, part = np.divmod(shares * portfolio.counts, 1)
    part = settle(highs - lows, part, rng)[0]
    taking = whole + (rng.random(part.shape) < part)
    values = np.empty((size, portfolio.size))
    for group, count in enumerate(portfolio.counts.astype(int)):
        ranks = (np.arange(count) + rng.integers(count, size=(size, 1))) % count
        chosen = np.where(ranks < taking[:, [group]], highs[:, [group]], lows[:, [group]])
        values[:, portfolio.index == group] = chosen
    return values


def _elliptical(
    portfolio: Marginals, _: FloatArray, __: float, size: int, rng: np.random.Generator
) -> FloatArray:
    """Project one spherical vector on directions along which the scales cancel."""
    keys: list[Any] = [law.key for law in portfolio.marginals]
    centres, scales = np.array([key[2:] for key in keys]).T
    vector = rng.standard_normal((size, 2))
    if keys[0][0] == "Student":
        vector /= np.sqrt(rng.chisquare(keys[0][1], (size, 1)) / keys[0][1])
    angles = mixing_angles(scales[None])[0]
    return centres + scales * (vector @ [np.cos(angles), np.sin(angles)])
