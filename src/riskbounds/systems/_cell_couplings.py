"""Probabilities that a coupling of the leaves attains throughout a cell."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.systems._leaves import Cells, Leaf, each_isf

# The most sweeps of rearrangement, and the share of a cell's shortfall that the next starts with.
_MAX_SWEEPS, _BOLDER = 30, 0.96
# The first factor on a shortfall that proves too small, and the most cells that try the same one.
_GROWTH, _TOGETHER = 1.25, 8
# The shortfall adapts once in each round of cells, and needs about so many to settle.
_LEAST_ROUNDS = 40


def attained(
    leaves: list[Leaf], cells: Cells, targets: FloatArray, units: FloatArray, rows: int
) -> FloatArray:
    """Return for each cell a probability, just below its target, that a coupling reaches.

    The top p of each leaf is cut into `rows` slices, each counted at its lowest value. If the
    slices can be matched so that every row adds up to the rest, then p is attained. Neighbouring
    cells need almost the same matching and fall short by almost the same number of `units`,
    so both are carried from one cell to the next.
    """
    floor = sum(leaf.marginal.support[0] for leaf in leaves)
    result = np.where(cells.rest <= floor, 1.0, 0.0)
    shares = np.arange(1, rows + 1)[:, None] / rows
    rng = np.random.default_rng(0)
    # Slice j of leaf r, counted from the top, lies in row places[r, j].
    places = np.stack([rng.permutation(rows) for _ in leaves])
    least, shortfall = 0.1 / rows, len(leaves) / rows
    wanted = np.flatnonzero((result == 0) & (targets > 0) & np.isfinite(cells.rest))
    # The quantiles of a few cells cost little more than those of one. But where a density may
    # have several modes, the shortfall changes too quickly to be shared.
    laws = [leaf.marginal for leaf in leaves]
    plain = all(min(law.decreasing_from, -law.increasing_until) < np.inf for law in laws)
    together = np.clip(wanted.size // _LEAST_ROUNDS, 1, _TOGETHER if plain else 1)
    for part in blocks(wanted.size, rows, min(together * rows, CACHE // 2)):
        open_, growth, tried = wanted[part], _GROWTH, shortfall
        needed = np.full(open_.size, shortfall)
        while (open_ := open_[targets[open_] > tried * units[open_]]).size:
            tails, own = targets[open_] - tried * units[open_], cells[open_]
            values = np.array([one.T for one in each_isf(leaves, tails * shares, own)])
            met = [_match(values[:, k], places, rest) for k, rest in enumerate(own.rest.tolist())]
            result[open_[met]] = tails[met]
            open_, tried, growth = open_[np.logical_not(met)], tried * growth, min(growth**1.5, 4)
            # One hard cell should not cost its neighbours much.
            needed[: open_.size] = min(tried, 2 * shortfall)
        if needed.size:
            easy = needed.size if needed.max() == shortfall else 1
            shortfall = max(_BOLDER**easy * float(needed.mean()), least)
    return result


def _match(values: FloatArray, places: np.ndarray, rest: float) -> bool:
    """Rearrange `places` until every row reaches `rest`, or progress is too slow for that."""
    if not all(foot > -np.inf for foot in values[:, -1].tolist()):
        return False
    if (least := values[:, -1].sum()) >= rest:
        return True
    # Capping what is more than enough removes infinities and keeps the sums accurate.
    values = np.minimum(values, rest - least + values[:, -1:])
    table = np.empty(values.shape)
    columns = list(zip(table, places, values, strict=True))
    for column, place, ordered in columns:
        column[place] = ordered
    before = -np.inf
    for _ in range(_MAX_SWEEPS):
        sums = table.sum(axis=0)
        smallest = sums.min()
        if smallest >= rest:
            return True
        if sums.sum() / sums.size < rest or 4 * (smallest - before) < rest - smallest:
            break
        before = smallest
        for column, place, ordered in columns:
            sums -= column
            place[:] = sums.argsort()
            column[place] = ordered
            sums += column
    return False
