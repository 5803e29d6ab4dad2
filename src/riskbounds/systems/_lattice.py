"""The weights that a search tries one by one, and the reduced risks that they give."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import Literal

import numpy as np

from riskbounds._arguments import FloatArray, check_choice, check_count
from riskbounds.distributions import Marginal
from riskbounds.systems._system import System

Search = Literal["continuous", "lattice"]

_PAPER_STEPS = 9
_MAX_LATTICE = 20_000
# Up to this size the continuous search goes through the paper's lattice without being asked.
_SMALL_LATTICE = 250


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


def reductions(system: System, weights: list[FloatArray]) -> tuple[list[Marginal], np.ndarray]:
    """Return the distinct laws of the blocks, and for each of `weights` a row of their positions.

    Most points of a lattice share the law of each block with many others.
    """
    tables, laws, columns = np.array(weights), list[Marginal](), []
    for row, block in enumerate(system._blocks):
        own, index = np.unique(tables[:, row, list(block.indices)], axis=0, return_inverse=True)
        columns.append(len(laws) + index.ravel())
        laws += [block._law(one) for one in own]
    return laws, np.column_stack(columns)


def _compositions(total: int, count: int) -> list[FloatArray]:
    """Return all ways to write `total` as an ordered sum of `count` whole numbers."""
    slots = total + count - 1
    return [np.diff([-1, *bars, slots]) - 1.0 for bars in combinations(range(slots), count - 1)]
