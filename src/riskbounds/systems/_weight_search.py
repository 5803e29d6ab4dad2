"""A fast local search for weights, on scenarios that stand in for the blocks.

Its results are only proposals: the bound is afterwards computed from the accurate laws.

For a tail probability p, the dual bound on VaR is the minimum of

    sum over blocks r of the mean of Y_r between the tail probabilities b_r and b_r + b_0

over all splits p = b_0 + b_1 + ... + b_n. The split and each risk's weights thus lie on
simplices. Writing their points as normalised squares removes the constraints, and the
derivative in a weight is the mean of its risk over the same window.
"""

from contextlib import suppress

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import TINY
from riskbounds.systems._system import System

# The narrowest window, as a share of the smaller tail; below it the scenarios are too sparse.
_WINDOW = 0.01
# The scenarios per block, which are Fibonacci numbers, for up to so many starts and for the best.
_ROUGH, _FINE, _MAX_STARTS = 4181, 46368, 24
# The same for a quick search, which drops the blocks with less than this share of every risk.
_MIDDLING, _FEW_STARTS, _SLIGHT = 28657, 4, 0.01
# The most evaluations of a descent on each.
_ROUGH_STEPS, _FINE_STEPS = 60, 100
# A descent of the full search ends once so many evaluations have gained less than this share of
# the bound's scale: a small part of the scenarios' own error.
_PATIENCE, _ROUGH_GAIN, _FINE_GAIN = 10, 1e-5, 1e-6
# The tail probabilities that scenarios can resolve, and the share of a risk that counts as none.
_TAILS, _NO_WEIGHT = (1e-12, 1 - 1e-9), 1e-4
# The surrogate has small kinks, so the descent keeps a long memory and short line searches.
_DESCENT = {"ftol": 1e-10, "gtol": 1e-7, "maxls": 10, "maxcor": 30}

Point = tuple[FloatArray, FloatArray]


def stretch_for(tail: float) -> float:
    """Return how widely scenarios must be spread to resolve a tail probability."""
    return max(2.0, -np.log(tail) / 1.5)


class _StalledError(Exception):
    """Ends a descent from within, where SciPy would finish its line search first."""


class _Surrogate:
    """The dual bound on VaR as a function of the square roots of the weights and the split."""

    def __init__(self, system: System, tail: float, upper: bool, count: int) -> None:
        self._system, self._tail = system, tail
        small = min(tail, 1 - tail)
        self._window = _WINDOW * small
        self._scenarios = []
        for block in system._blocks:
            points, masses = block._scenarios(count, stretch_for(small))
            points = np.clip(points if upper else -points, -1e100, 1e100)
            self._scenarios.append((list(block.indices), points, masses))
        # For each block, scenarios that have at least the probability `tail`: the last top ones.
        self._tops = [np.arange(masses.size) for _, _, masses in self._scenarios]

    def __call__(
        self, roots: FloatArray, split_roots: FloatArray, scaled: bool = False
    ) -> tuple[float, Point, float]:
        """Return the bound, its gradient, and if `scaled` a scale for its changes."""
        system = self._system
        weights = system._share_out(roots**2)
        shares = split_roots**2 / (split_roots @ split_roots)
        split = (self._tail - self._window) * shares
        window = split[0] + self._window
        by_weight, by_split = np.zeros(roots.shape), np.zeros(split.size)
        value = width = 0.0
        for row, (indices, points, masses) in enumerate(self._scenarios):
            sums = points @ weights[row, indices]
            # No window reaches below the least of those, so the rest need not be sorted.
            least = -np.inf if scaled else sums.take(self._tops[row]).min()
            top = np.flatnonzero(sums >= least)
            order = top.take(np.argsort(-sums.take(top)))
            edges = np.append(0.0, np.cumsum(masses.take(order)))
            self._tops[row] = order[: np.searchsorted(edges, self._tail) + 1]
            ends = (split[row + 1], split[row + 1] + window)
            first, last = np.searchsorted(edges[1:-1], ends, "right")
            inside = np.diff(np.clip(edges[first : last + 2], *ends)) / window
            means = inside @ points.take(order[first : last + 1], axis=0)
            mean, highest, bottom = means @ weights[row, indices], *sums[order[[first, last]]]
            value += mean
            if scaled:
                width += abs(mean - sums[order[np.searchsorted(edges[1:-1], 0.5)]]) + mean - bottom
            by_weight[row, indices] = means
            by_split[row + 1] = (bottom - highest) / window
            by_split[0] += (bottom - mean) / window
        totals = np.maximum((roots**2).sum(axis=0), TINY)
        by_weight -= (by_weight * roots**2).sum(axis=0) / totals
        by_split -= by_split @ shares
        by_split *= (self._tail - self._window) / (split_roots @ split_roots)
        gradient = 2 * roots * by_weight * system._rest / totals, 2 * split_roots * by_split
        return value, gradient, width

    def descend(self, start: Point, iterations: int, gain: float = 0.0) -> tuple[float, Point]:
        """Return the local minimum that L-BFGS reaches from `start`, and its place.

        It stops early if it has lately improved by less than `gain` times the bound's scale.
        """
        free = self._system._free
        size = int(free.sum())
        origin, _, scale = self(*start, scaled=True)
        scale = scale or 1.0

        first, options = np.append(start[0][free], start[1]), _DESCENT | {"maxfun": iterations}
        # The best value and place after each evaluation.
        seen = [(origin, first)]

        def unpack(vector: FloatArray) -> Point:
            roots = np.zeros(free.shape)
            roots[free] = vector[:size]
            return roots, vector[size:]

        def objective(vector: FloatArray) -> tuple[float, FloatArray]:
            value, (by_weight, by_split), _ = self(*unpack(vector))
            seen.append(min(seen[-1], (value, vector.copy()), key=lambda one: one[0]))
            if len(seen) > _PATIENCE and seen[-1 - _PATIENCE][0] - seen[-1][0] < gain * scale:
                raise _StalledError
            return (value - origin) / scale, np.append(by_weight[free], by_split) / scale

        with suppress(_StalledError):
            optimize.minimize(objective, first, jac=True, method="L-BFGS-B", options=options)
        return seen[-1][0], unpack(seen[-1][1])


class WeightSearch:
    """Proposes weights for one system and side, and remembers where the last search ended."""

    def __init__(self, system: System, upper: bool) -> None:
        self._system, self._upper = system, upper
        self._best: Point | None = None

    def forget(self) -> None:
        """Let the next search begin anew."""
        self._best = None

    def propose(self, tail: float, incumbent: FloatArray) -> FloatArray:
        """Return good weights for the VaR that the sum (or minus it) exceeds with chance `tail`."""
        system = self._system
        tail = float(np.clip(tail, *_TAILS))
        if self._best is None:
            rough = _Surrogate(system, tail, self._upper, _ROUGH)
            starts = self._starts(rough, incumbent)
            found = [rough.descend(start, _ROUGH_STEPS, _ROUGH_GAIN) for start in starts]
            self._best = min(found, key=lambda result: result[0])[1]
        fine = _Surrogate(system, tail, self._upper, _FINE)
        _, self._best = fine.descend(self._best, _FINE_STEPS, _FINE_GAIN)
        weights = system._share_out(self._best[0] ** 2) * system._free
        # The search only approaches a weight of 0, which needs no table.
        return system._share_out(np.where(weights < _NO_WEIGHT * weights.max(axis=0), 0.0, weights))

    def propose_quickly(
        self, tail: float, incumbent: FloatArray, shortfall: bool
    ) -> tuple[FloatArray, float]:
        """Return the same from a few starts, or weights for the ES; and about their bound."""
        system, tail = self._system, float(np.clip(tail, *_TAILS))
        rough = _Surrogate(system, tail, self._upper, _ROUGH)
        starts = self._starts(rough, incumbent, not shortfall)[:_FEW_STARTS]
        if shortfall:
            starts = [(roots, np.eye(split.size)[0]) for roots, split in starts]
        found = min(
            (rough.descend(start, _ROUGH_STEPS) for start in starts), key=lambda one: one[0]
        )
        # Blocks that have lost their weight would take most of the time.
        weights = system._share_out(found[1][0] ** 2)
        rows = np.flatnonzero((weights > _SLIGHT * weights.max(axis=0)).any(axis=1))
        fewer = System([system.blocks[row] for row in rows])
        start = found[1][0][rows], found[1][1][np.append(0, 1 + rows)]
        value, (roots, _) = _Surrogate(fewer, tail, self._upper, _MIDDLING).descend(
            start, _ROUGH_STEPS
        )
        weights[:], weights[rows] = 0, fewer._share_out(roots**2)
        return weights, value if self._upper else -value

    def _starts(self, bound: _Surrogate, incumbent: FloatArray, favour: bool = True) -> list[Point]:
        """Return the incumbent, equal weights, and weights that favour each block in turn."""
        free = self._system._free
        count = len(free)
        even = np.sqrt(np.append(count, np.full(count, 1 / count)))
        # A root of exactly 0 could never move, so all starts lie a little inside.
        equal = np.sqrt(self._system.equal_weights) * free
        starts = [(equal, even), (np.sqrt(incumbent + 0.01 / count) * free, even)]
        favoured = []
        for row in range(count * favour):
            roots = equal * np.where(np.arange(count) == row, 1.0, 0.2 / np.sqrt(count))[:, None]
            alone = np.where(np.arange(count + 1) == row + 1, 1.0, 0.003)
            favoured.append(min((roots, even), (roots, alone), key=lambda at: bound(*at)[0]))
        favoured.sort(key=lambda at: bound(*at)[0])
        return starts + favoured[:_MAX_STARTS]
