"""The feet of the ramps that give the least dual bound, in all cells of the hub at once.

The bound is not convex in the feet: one risk may sit where its tail function is concave, and the
best width has several local minima. So the search starts from many points and descends from a few.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.bounds.star._cells import HUGE, RANKS, Cells
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import TINY, quotient, sum_of_others

# The first points put all feet, or all but one, at every so many ranks, with these widths.
_EVERY, _WIDTHS = 6, (1e-3, 0.03, 0.3)
# In one move each foot goes up to so many steps, and the width one of these numbers.
_REACH, _WIDENINGS = 2, np.array([0, -1, 1, -3, 3])
# Tables cannot resolve a ramp that is narrower than this share of its feet.
_NARROWEST = 1e-6
# A move must gain this share of the smaller of the bound and its complement, and beat rounding.
_GAIN, _NOISE = 1e-6, 1e-12


class Ramps(NamedTuple):
    """Feet by risk and cell, and for each cell the width and the bound, which may exceed 1."""

    feet: FloatArray
    widths: FloatArray
    bounds: FloatArray

    @property
    def chances(self) -> FloatArray:
        return np.clip(self.bounds, 0, 1)


def search(cells: Cells, reach: float, moves: int) -> Ramps:
    """Return good ramps for P(total >= reach), found from nothing with about so many moves."""
    feet, each = cells.quantiles[:, :, ::_EVERY].transpose(0, 2, 1), np.arange(cells.count)
    scale, aims = _scale(cells, reach), _aims(cells, reach)
    wide = _best(_points(cells, feet, aims - feet.sum(axis=0), each))
    narrow = [_absorbed(cells, feet, share * scale, aims) for share in _WIDTHS]
    # Narrow ramps can always give 1, and would so hide wide ones that have yet to get below it.
    starts = (wide, narrow[0], _best(_stacked(narrow[1:])))
    wide, *narrow = (_descend(cells, start, each, scale / 16, moves) for start in starts)
    found = [improve(cells, one, reach, moves) for one in (wide, _best(_stacked(narrow)))]
    return _best(_stacked(found))


def improve(cells: Cells, ramps: Ramps, reach: float, moves: int) -> Ramps:
    """Return ramps for a `reach` near the present one, from each cell's own and its neighbours'."""
    each = np.arange(cells.count)
    sources = np.clip(each + np.array([[0], [-1], [1]]), 0, cells.count - 1)
    feet, widths = ramps.feet[:, sources], ramps.widths[sources]
    hub = cells.quantiles[0, :, np.searchsorted(RANKS, 0.5)]
    feet[0] += hub - hub[sources]
    aims = _aims(cells, reach)
    kept = _best(_points(cells, feet, aims - feet.sum(axis=0), each))
    start = _best(_stacked([kept, _absorbed(cells, feet, widths, aims)]))
    found = _descend(cells, start, each, _scale(cells, reach) / 128, moves)
    if lattice := Lattice.of_sum(law._lattice for law in cells.star.laws[cells.stepped :]):
        # The best feet lie on the lattice, and a descent only comes near it.
        origins, spacing = np.array([table.nodes[:1] for table in cells.tables]), lattice.spacing
        feet = origins + spacing * np.rint((found.feet - origins) / spacing)
        feet[0] = cells.hub_tops if cells.stepped else feet[0]
        near = _points(cells, feet, aims - feet.sum(axis=0), each)
        near = _descend(cells, near, each, np.full(cells.count, spacing), 1)
        found = _best(_stacked([found, near]))
    return found


def in_parts(cells: Cells, ramps: Ramps, reach: float, count: int) -> tuple[FloatArray, Ramps]:
    """Return the edges of the cells' parts, and ramps for these.

    In each part the hub's foot goes to its highest value, and one leaf's foot or the width takes
    up the difference. A cell that gains nothing by that keeps its ramps.
    """
    edges, at = cells.parts(count)
    kept = Ramps(*(field[..., at] for field in ramps))
    hub = np.clip(cells.star.hub_values(edges, 1)[:, 0], -HUGE, HUGE)
    shift, leaves = kept.feet[0] - hub, len(kept.feet) - 1
    feet = np.repeat(np.vstack([hub, kept.feet[1:]])[:, None], leaves + 1, axis=1)
    aims = cells.star.raised(reach, hub) if cells.stepped else reach
    feet[np.arange(1, leaves + 1), np.arange(leaves)] += shift + aims - _aims(cells, reach)[at]
    widths = aims - feet.sum(axis=0)
    bounds = np.minimum(_means(cells, feet, widths, at)[1:].sum(axis=0), 1)
    options = Ramps(
        *(
            np.concatenate([one[..., None, :], more], axis=-2)
            for one, more in zip(kept, (feet, widths, bounds), strict=True)
        )
    )
    costs = [np.bincount(at, np.diff(edges) * np.minimum(row, 1)) for row in options.bounds]
    best = np.argmin(costs, axis=0)[at]
    if cells.stepped:
        # The aim jumps from part to part, and holds only with the hub's foot at its top.
        best = 1 + bounds.argmin(axis=0)
    return edges, Ramps(*(field[..., best, np.arange(at.size)] for field in options))


def _aims(cells: Cells, reach: float) -> FloatArray:
    """Return what the feet and the width must add up to in each cell."""
    return (
        cells.star.raised(reach, cells.hub_tops) if cells.stepped else np.full(cells.count, reach)
    )


def _scale(cells: Cells, reach: float) -> FloatArray:
    """Return for each cell a distance over which the bound changes much."""
    high, middle, low = (
        cells.quantiles[..., np.searchsorted(RANKS, [0.02, 0.5, 0.98])].sum(axis=0).T
    )
    return abs(reach - middle) + (high - low) / 4 + _NARROWEST * abs(reach) + np.sqrt(TINY)


def _means(cells: Cells, feet: FloatArray, widths: FloatArray, at: NDArray[np.intp]) -> FloatArray:
    """Return the mean of each risk's ramp; the last axis runs over the cells `at`."""
    pairs = zip(cells.tables, feet, strict=True)
    areas = np.array([table.area(own + widths, at) - table.area(own, at) for table, own in pairs])
    if cells.stepped:
        areas[0] = np.clip(cells.hub_tops[at] - feet[0], 0, np.maximum(widths, 0))
    return np.where(widths > _NARROWEST * abs(feet), quotient(areas, widths), np.inf)


def _points(cells: Cells, feet: FloatArray, widths: FloatArray, at: NDArray[np.intp]) -> Ramps:
    return Ramps(feet, widths, _means(cells, feet, widths, at).sum(axis=0))


def _stacked(options: list[Ramps]) -> Ramps:
    return Ramps(*(np.stack(field, axis=-2) for field in zip(*options, strict=True)))


def _best(options: Ramps) -> Ramps:
    """Return for each cell the best of the options along the last axis but one."""
    best = options.bounds.argmin(axis=0)
    return Ramps(*(field[..., best, np.arange(best.size)] for field in options))


def _absorbed(cells: Cells, feet: FloatArray, widths: FloatArray, aims: FloatArray) -> Ramps:
    """Return the best of some options, in each of which one foot moves to make up the `aims`."""
    each, widths = np.arange(cells.count), np.broadcast_to(widths, feet.shape[1:])
    moved = aims - widths - sum_of_others(np.ones(len(feet)), feet)
    staying = np.minimum(_means(cells, feet, widths, each), len(feet))
    bounds = sum_of_others(np.ones(len(feet)), staying) + _means(cells, moved, widths, each)
    taker = np.equal.outer(np.arange(len(feet)), bounds.argmin(axis=0))
    return _best(Ramps(np.where(taker, moved, feet), widths, bounds.min(axis=0)))


def _descend(
    cells: Cells, ramps: Ramps, at: NDArray[np.intp], step: FloatArray, moves: int
) -> Ramps:
    """Make the best move on a grid about each point, which grows or shrinks with its success."""
    feet, widths, bounds = (field.copy() for field in ramps)
    offsets = np.arange(-_REACH, _REACH + 1)[:, None, None]
    step = np.minimum(step, np.where(widths > 0, 4 * widths, step))
    for _ in range(moves):
        trials = widths + _WIDENINGS[:, None] * step
        means = _means(cells, feet[:, None, None] + offsets * step, trials, at)
        taken, widening, least = _cheapest(means)
        better = least * (1 + _NOISE) + _GAIN * np.minimum(least, abs(1 - least)) < bounds
        feet += better * taken * step
        widths += better * _WIDENINGS[widening] * step
        bounds = np.where(better, least, bounds)
        far = better & ((abs(taken).max(axis=0) == _REACH) | (abs(_WIDENINGS[widening]) > 1))
        step = step * np.where(far, 1.3, np.where(better, 0.7, 0.4))
    return Ramps(feet, widths, bounds)


def _cheapest(means: FloatArray) -> tuple[NDArray[np.intp], NDArray[np.intp], FloatArray]:
    """Choose an offset for each risk and a widening that add up to 0, by dynamic programming.

    `means` runs over risks, offsets, widenings and cells. Also return the least sum.
    """
    risks, choices, *shape = means.shape
    centre = int(_WIDENINGS.max()) + _REACH
    states = 2 * centre + 1
    # State s stands for offsets so far that add up to s - centre; the padding is never reached.
    costs = np.full((risks + 1, states + 2 * _REACH, *shape), np.inf)
    costs[0, centre + _REACH] = 0
    for before, after, own in zip(costs, costs[1:, _REACH:-_REACH], means, strict=False):
        for choice, mean in enumerate(own[::-1]):
            np.minimum(after, before[choice : choice + states] + mean, out=after)
    each, ends = np.arange(shape[1]), centre + _REACH - _WIDENINGS
    finals = costs[-1, ends, np.arange(ends.size)]
    widening = finals.argmin(axis=0)
    state, taken = ends[widening], np.zeros((risks, each.size), np.intp)
    offsets = np.arange(choices)[:, None] - _REACH
    for risk in reversed(range(risks)):
        earlier = np.clip(state - offsets, 0, costs.shape[1] - 1)
        sums = costs[risk, earlier, widening, each] + means[risk][:, widening, each]
        taken[risk] = sums.argmin(axis=0) - _REACH
        state = state - taken[risk]
    return taken, widening, finals.min(axis=0)
