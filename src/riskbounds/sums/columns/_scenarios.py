"""Scenarios as rows of positions, one for each risk, and as columns of a programme."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.numerics.columns import TOLERANCE

Scenarios: TypeAlias = NDArray[np.intp]

# With more columns for each row than the first number, and some to spare, the second is kept.
_CROWDED, _KEPT, _FEW = 3.0, 1.5, 100
# A cell gets at most so many cuts at a time.
_MOST_CUTS = 15


def unknown(scenarios: Scenarios, known: Scenarios) -> Scenarios:
    """Return one of each scenario that is not among the `known`, in their order."""
    both = np.ascontiguousarray(np.vstack([known, scenarios]), np.int32)
    first = np.unique(both.view(f"V{4 * both.shape[1]}"), return_index=True)[1]
    return scenarios[np.sort(first[first >= len(known)]) - len(known)]


def incidence(rows: NDArray[np.intp], height: int) -> sparse.csc_array:
    """Return a column for each list of increasing `rows`, with a 1 in those that are not -1."""
    starts, taken = np.append(0, np.cumsum((rows >= 0).sum(axis=1))), rows[rows >= 0]
    return sparse.csc_array((np.ones(taken.size), taken, starts), shape=(height, len(rows)))


def surplus(reduced_costs: FloatArray, rows: int) -> NDArray[np.intp]:
    """Return the positions of the dearest columns, if a programme has too many for its `rows`."""
    if reduced_costs.size <= _CROWDED * rows + _FEW:
        return np.empty(0, np.intp)
    dearest = np.argsort(reduced_costs, kind="stable")[int(_KEPT * rows) :]
    return np.sort(dearest[reduced_costs[dearest] > 10 * TOLERANCE])


def largest_share(total: int, sizes: NDArray[np.intp]) -> int:
    """Return the largest cap on `sizes` that keeps their sum to `total`, but at least 3."""
    caps = np.arange(4, total + 1)
    return 3 + int(np.sum(np.minimum.outer(caps, sizes).sum(axis=1) <= total))


def shares_of(count: int, losses: FloatArray) -> NDArray[np.intp]:
    """Share out about `count` new cuts among cells, in proportion to their `losses`."""
    return np.minimum(np.rint(count * losses / losses.sum()), _MOST_CUTS).astype(np.intp) | (
        losses == losses.max()
    )


def evenly_within(starts: FloatArray, stops: FloatArray, counts: NDArray[np.intp]) -> FloatArray:
    """Return so many evenly spaced points inside each interval."""
    cell = np.repeat(np.arange(counts.size), counts)
    place = np.arange(1, cell.size + 1) - (np.cumsum(counts) - counts)[cell]
    return starts[cell] + (stops - starts)[cell] * place / (counts[cell] + 1)
