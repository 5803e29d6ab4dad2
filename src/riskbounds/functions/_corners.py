"""The search for the best orthant.

If no risk passes its corner, a monotone function stays below its value there. Any corner thus
gives a true bound, and the search only decides how good a one. A corner is told by the tail
probability t_i that it leaves to each risk.
"""

from collections.abc import Sequence
from functools import partial, reduce
from itertools import combinations

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import listed_atoms
from riskbounds.functions._completion import Completion, Measure
from riskbounds.functions._knowledge import Union
from riskbounds.functions._monotone import Majorant
from riskbounds.functions._pbox import Risk, corner, largest_law
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.numerics.rounding import NEAR, TINY, difference

# The shares of the probability that a risk is first tried with.
_SHARES = np.union1d(np.linspace(0, 1, 201), special.expit(np.linspace(-60, 30, 181)))
# Two risks get one sweep of many zooms. More get few zooms, in sweeps that end at this gain.
_MANY_ZOOMS, _FEW_ZOOMS, _PARTS, _SWEEPS, _NO_GAIN = 7, 3, 64, 12, 1e-7
# A corner whose neighbours cost the same to this share, a few times the noise, needs no more zooms.
_FLAT = 5e-13


class CornerSearch:
    """Trades the value of one monotone function at a corner against the mass beyond it.

    It takes a flat array of problems, and solves each as if it were alone.
    """

    def __init__(self, psi: Majorant, risks: Sequence[Risk], union: Union | None) -> None:
        self._laws = laws = [largest_law(r, s) for r, s in zip(risks, psi.signs, strict=True)]
        self._union, self._ladders = union, [_ladder(law) for law in laws]
        corners = [partial(_signed_corner, *one) for one in zip(laws, psi.signs, strict=True)]
        self._value = Measure(corners, partial(_value, psi))
        self._mass = Measure([partial(_paid, law) for law in laws], union or _total)

    def lowest_value(self, mass: FloatArray) -> FloatArray:
        """Return values that are exceeded with probability at most `mass`."""
        complete = Completion(self._mass, self._value, 1, self._ladders, self._union is None)
        return self._by_blocks(complete, mass * (1 + NEAR), mass)

    def lowest_mass(self, value: FloatArray) -> FloatArray:
        """Return bounds on the probability of exceeding `value`."""
        complete = Completion(self._value, self._mass, -1, self._ladders)
        return np.minimum(self._by_blocks(complete, value, np.ones(value.size)), 1.0)

    def _by_blocks(
        self, complete: Completion, limits: FloatArray, scales: FloatArray
    ) -> FloatArray:
        best, trials = np.empty(limits.size), _SHARES.size + max(map(len, self._ladders))
        for part in blocks(limits.size, trials, 2 * CACHE) if limits.size else []:
            best[part] = self._descend(complete, limits[part], scales[part])
        return best

    def _descend(self, complete: Completion, limits: FloatArray, scales: FloatArray) -> FloatArray:
        """Improve the corners two risks at a time; for two risks, one such step is global."""
        size = len(self._laws)
        best, tails = np.full(limits.size, np.inf), np.zeros((size, limits.size))
        for rows in [list(range(size)), *([row] for row in range(size))]:
            start = np.zeros(tails.shape)
            start[rows], cost, _ = complete(start, rows, limits)
            better = (cost < best) | (len(rows) == size)
            best[better], tails[:, better] = cost[better], start[:, better]
        pairs = [(i, j) for i, j in combinations(range(size), 2) if size <= 5 or j - i in (1, 3)]
        pairs += [(j, i) for i, j in pairs if self._laws[j]._jumps]
        trials = {i: self._trials(i, scales) for i in {i for i, _ in pairs}}
        sweeps, zooms = (1, _MANY_ZOOMS) if size == 2 else (_SWEEPS, _FEW_ZOOMS)

        def trade(i: int, j: int, live: np.ndarray) -> None:
            """Try tails for risk i on ever finer grids, and leave the rest to risk j."""
            points, ends = trials[i][live], None
            # The first grid holds every tail that matters to a list of atoms.
            for zoom in range(1 if self._ladders[i].size else zooms):
                table = np.repeat(tails[:, live], points.shape[1], axis=1)
                table[i] = points.ravel()
                table[j], cost, ends = complete(table, [j], limits[live], ends)
                around = _around_least(cost.reshape(points.shape))
                left, least, right = cost[around]
                better = least < best[live]
                best[live[better]] = least[better]
                tails[:, live[better]] = table[:, around[1, better]]
                going = _exceeds(np.maximum(left, right), least, _FLAT) | (zoom == 0)
                if not going.any():
                    break
                live, sides = live[going], around[::2, going]
                points = _between(*table[i, sides])
                # Between two neighbours, the tail of risk j lies between theirs.
                ends = np.array([ends[0, sides].min(axis=0), ends[1, sides].max(axis=0)])

        live = np.arange(limits.size)
        for _ in range(sweeps):
            before = best[live]
            for i, j in pairs:
                trade(i, j, live)
            if not (live := live[_exceeds(before, best[live], _NO_GAIN)]).size:
                break
        return best

    def _trials(self, index: int, scales: FloatArray) -> FloatArray:
        """Return a rising row of tails for each scale; short rows repeat their last."""
        distinct, back = np.unique(scales, return_inverse=True)
        rows = [np.union1d(scale * _SHARES, self._jumps(index, scale)) for scale in distinct]
        places = np.arange(max(map(len, rows)))
        return np.array([row.take(places, mode="clip") for row in rows])[back]

    def _jumps(self, index: int, scale: float) -> FloatArray:
        law, jumps = self._laws[index], self._ladders[index]
        if not jumps.size:
            atoms = np.empty(0) if law.continuous else law.isf(scale * _SHARES)
            jumps = law.sf(np.append(atoms, law._gaps))
        return jumps[jumps <= scale]


def _around_least(costs: FloatArray) -> np.ndarray:
    """Return, in three rows, the flat indices of each row's least cost and of its neighbours."""
    count, length = costs.shape
    places = np.clip(costs.argmin(axis=1) + np.arange(-1, 2)[:, None], 0, length - 1)
    return places + length * np.arange(count)


def _between(low: FloatArray, high: FloatArray) -> FloatArray:
    """Return a row of evenly spaced points from each `low` to its `high`."""
    low, high = low[:, None], high[:, None]
    return np.minimum(low + (high - low) * (np.arange(_PARTS + 1) / _PARTS), high)


def _exceeds(cost: FloatArray, other: FloatArray, share: float) -> np.ndarray:
    return difference(cost, other) > share * abs(other)


def _ladder(law: Marginal) -> FloatArray:
    """Return the tails at which the corner of a list of atoms moves; none for any other law."""
    atoms = listed_atoms(law)
    return np.union1d(law.sf(atoms), [0, max(law._reach[True], TINY), 1]) if atoms.size else atoms


def _signed_corner(law: Marginal, sign: int, tails: FloatArray) -> FloatArray:
    return sign * corner(law, tails)


def _value(psi: Majorant, *at: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.fmin(psi.function(*at), np.inf, out=np.empty(at[0].shape))


def _total(*tails: FloatArray) -> FloatArray:
    return reduce(np.add, tails)


def _paid(law: Marginal, tails: FloatArray) -> FloatArray:
    """Return the mass beyond a corner: between two jumps, more probability buys nothing."""
    if law.continuous:
        return tails
    beyond = law.sf(law.isf(tails))
    # A tail that falls short of an exact jump by rounding has had its corner, and pays for it.
    return np.minimum(tails, beyond) if law.accuracy else beyond
