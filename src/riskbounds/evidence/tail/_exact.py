"""A table in which each column has the law of its risk, for laws of atoms.

The coupling keeps the total at the VaR or above on a probability that exceeds 1 - level by about
1e-13 of it, which no reader of a table could tell from rounding. So its lowest scenario is taken
out first, with as much weight as leaves the others no lower, and is laid across the level.
"""

import math
from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import listed_atoms
from riskbounds.evidence.couplings import (
    Comonotonic,
    OrdinalSum,
    Rearrangement,
    WeightedScenarios,
    can_add,
)
from riskbounds.evidence.tail._atoms import (
    ONE,
    Atoms,
    Listed,
    comonotonic,
    in_cells,
    opposed,
    steps_between,
    values_at,
)
from riskbounds.evidence.tail._table import ScenarioTable, Tail
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import sum_error

# The most numbers in a table, which are some gigabytes of text.
_MOST_NUMBERS = 3e8
# The lowest scenarios are slivers beyond a jump. In a tail this much wider, they weigh whole units.
_WIDER = (1e-8, 1e-10, 1e-12, 0.0)


def exact_table(tail: Tail, most: float) -> ScenarioTable | None:
    """Return the table, unless the laws are not all atoms or its tail has over `most` numbers."""
    if (top := exact_top(tail, most)) is None:
        return None
    laws, depth = _atoms(tail, 1.0), int(top.units.sum())
    steps = steps_between(laws, depth, ONE)
    if steps.size * len(laws) > _MOST_NUMBERS:
        return None

    def rows(start: int, stop: int) -> FloatArray:
        rest = steps[:-1][max(start - top.units.size, 0) : max(stop - top.units.size, 0)]
        return np.vstack([top.losses[start:stop], values_at(laws, rest)])

    weights = np.append(top.units, np.diff(steps)) / ONE
    return ScenarioTable(weights, rows, len(laws), float(add(top.losses[var_row(top, tail)])), True)


def exact_top(tail: Tail, most: float) -> Listed | None:
    """Return the sorted scenarios that use up the top of each law, a little beyond the level."""
    if not all(listed_atoms(p.law).size and max(p.law._reach) < 1 / ONE for p in tail.whole.parts):
        return None
    # The lowest scenario weighs no more than the tail, so nothing below twice that is used.
    laws, width = _atoms(tail, 2 * tail.top.width), round(tail.tail * ONE)
    if not can_add(np.array([law.values[[0, -1]] for law in laws])).all():
        return None
    cells = _cells(tail)[1]
    count = sum(law.jumps(0, width).size for law in laws) + (cells.weights.size if cells else 1)
    if count * len(laws) > most or not 0 < width < ONE:
        return None
    if (lowest := _lowest_scenario(tail, laws, width)) is None:
        return None
    room = min(width, ONE - width, *map(Atoms.probability, laws, lowest))
    for weight in (10**power for power in range(len(str(room)) - 1, -1, -1)):
        rest = [law.without(value, weight) for law, value in zip(laws, lowest, strict=True)]
        above = _coupled(tail, rest, width - weight // 2)
        if _reaches(above.losses, tail.lower).all():
            across = Listed(np.array([weight]), lowest[None])
            return Listed.joined(
                above, across, comonotonic(rest, width - weight // 2, width)
            ).sorted()
    return None


def var_row(top: Listed, tail: Tail) -> int:
    """Return the position of the scenario whose total is the VaR."""
    return int(np.cumsum(top.units).searchsorted(round(tail.tail * ONE), "right"))


def _atoms(tail: Tail, deepest: float) -> list[Atoms]:
    own = {part.law: Atoms.of(part.law, deepest) for part in tail.whole.parts}
    return [own[part.law] for part in tail.whole.each]


def _lowest_scenario(tail: Tail, laws: Sequence[Atoms], width: int) -> FloatArray | None:
    for share in _WIDER:
        losses = _coupled(tail, laws, min(width + 1 + int(share * width), ONE)).losses
        if (enough := _reaches(losses, tail.lower)).all() or (not share and enough.any()):
            return np.array(losses[np.argmin(np.where(enough, losses.sum(axis=1), np.inf))])
    return None


def _reaches(losses: FloatArray, value: float) -> np.ndarray:
    rounding = sum_error(losses.shape[1]) * abs(losses).sum(axis=1)
    return np.asarray(losses.sum(axis=1) + rounding >= value)


def _coupled(tail: Tail, laws: Sequence[Atoms], width: int) -> Listed:
    """Return the scenarios of the coupling on a top of this width."""
    depth, cells = _cells(tail)
    start = min(math.ceil(depth * ONE), width - 1)
    inner = in_cells(laws, start, width, cells) if cells else opposed(laws, start, width)
    return Listed.joined(comonotonic(laws, 0, start), inner)


def _cells(tail: Tail) -> tuple[float, WeightedScenarios | None]:
    """Return the depth down to which the coupling is comonotonic, and its cells if it has any.

    The kinds without cells that suit atoms are `Countermonotonic` and `ExtremeNegative`.
    """
    depth, coupling = 0.0, tail.coupling
    while isinstance(coupling, OrdinalSum):
        depth, coupling = depth + coupling.start, coupling.inner
    if isinstance(coupling, Comonotonic):
        return depth, WeightedScenarios(np.ones(1), np.zeros((tail.top.size, 1), np.intp))
    if isinstance(coupling, Rearrangement):
        order = coupling.order.astype(np.intp)
        return depth, WeightedScenarios(np.ones(order.shape[1]), order)
    return depth, coupling if isinstance(coupling, WeightedScenarios) else None
