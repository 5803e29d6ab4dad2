"""The weights that a search tries one by one, and the reduced risks that they give."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import Literal

import numpy as np

from riskbounds._arguments import FloatArray, check_choice, check_count
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import listed_atoms
from riskbounds.numerics.arrays import blocks
from riskbounds.systems._ranking import Portfolios
from riskbounds.systems._system import System

Search = Literal["continuous", "lattice"]

_PAPER_STEPS = 9
_MAX_LATTICE = 20_000
# Up to this size the continuous search goes through the paper's lattice without being asked.
_SMALL_LATTICE = 250
# The laws of a batch hold at most so many atoms; any law takes as much room as the second number.
_MOST_ATOMS, _LEAST_SIZE = 2**22, 2**13


def shared_risks(system: System) -> list[int]:
    """Return the risks that can be shared out in more than one way."""
    return np.flatnonzero((system._free.sum(axis=0) > 1) & (system._rest > 0)).tolist()


def candidates(system: System, search: Search, steps: int | None) -> Iterator[FloatArray]:
    """Yield the weights that a search tries one by one."""
    check_choice(search, "search", ("continuous", "lattice"))
    parts = _PAPER_STEPS if steps is None else check_count(steps, "steps")
    shared = shared_risks(system)
    counts = system._free.sum(axis=0)[shared].tolist()
    size = math.prod(math.comb(parts + count - 1, parts) for count in counts)
    skip = search == "continuous" and (not shared or (steps is None and size > _SMALL_LATTICE))
    if size > _MAX_LATTICE and not skip:
        raise ValueError(
            f"with steps={parts} the lattice has more than {_MAX_LATTICE:,} points; lower steps, "
            'or leave it out and use search="continuous"'
        )
    if search == "continuous":
        yield system.equal_weights
    if skip:
        return
    for point in product(*(_compositions(parts, count) for count in counts)):
        shares = system._free.astype(float)
        for index, column in zip(shared, point, strict=True):
            shares[system._free[:, index], index] = column
        yield system._share_out(shares)


class Reductions:
    """The reduced risks under each of many weights, of S if `upper` and else of -S.

    Most points of a lattice share the law of each block with many others. The laws of large
    samples would fill the memory, so only those of one batch of weights are held.
    """

    def __init__(self, system: System, weights: list[FloatArray], upper: bool) -> None:
        self._system, self._upper = system, upper
        # Rounded as `reduce` rounds them, so that both ask for the same pair sums.
        self._tables = np.array([system._share_out(one * system._free) for one in weights])
        sizes = [listed_atoms(law).size for law in system.reduce(weights[len(weights) // 2])]
        self._batches = blocks(len(weights), sum(max(n, _LEAST_SIZE) for n in sizes), _MOST_ATOMS)
        self._held: tuple[slice, Portfolios] | None = None

    def descend(self, masses: FloatArray, thresholds: FloatArray | None) -> FloatArray:
        """Return `Portfolios.descend`, but nothing for the lower side, which has many minima."""
        if not self._upper or len(self._tables) == 1:
            return np.full((masses.size, len(self._tables)), np.nan)
        return np.hstack([self._of(batch).descend(masses, thresholds) for batch in self._batches])

    def masses_near(self, thresholds: FloatArray) -> FloatArray:
        """Return `Portfolios.masses_near`."""
        return self._of(self._batches[0]).masses_near(thresholds)

    def floors(self, members: np.ndarray, mass: float) -> FloatArray:
        """Return `Portfolios.floors`."""
        found = np.empty(members.size)
        for batch in self._batches:
            if (inside := (batch.start <= members) & (members < batch.stop)).any():
                found[inside] = self._of(batch).floors(members[inside] - batch.start, mass)
        return found

    def _of(self, batch: slice) -> Portfolios:
        if self._held is None or self._held[0] != batch:
            self._held, laws, columns = None, list[Marginal](), []
            for row, block in enumerate(self._system._blocks):
                shares = self._tables[batch, row][:, list(block.indices)]
                own, index = np.unique(shares, axis=0, return_inverse=True)
                columns.append(len(laws) + index.ravel())
                laws += [block._law(one) for one in own]
            signed = laws if self._upper else [law.negated() for law in laws]
            self._held = batch, Portfolios(signed, np.column_stack(columns))
        return self._held[1]


def _compositions(total: int, count: int) -> list[FloatArray]:
    """Return all ways to write `total` as an ordered sum of `count` whole numbers."""
    slots = total + count - 1
    return [np.diff([-1, *bars, slots]) - 1.0 for bars in combinations(range(slots), count - 1)]
