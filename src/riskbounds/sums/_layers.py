"""Finer cells for the few scenarios of a grid that make its bound on the ES loose.

A cell in a far tail is wide, and the bound has to allow for anything within it. So the scenarios
with the most doubt are each cut into parts, which are rearranged among themselves, and so on.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._evidence import Layer
from riskbounds.sums._pieces import Pieces, cells
from riskbounds.sums._rearrangement import Arrangement

# A quarter of a layer's scenarios are cut into four, so that all layers are of one size.
_PARTS = 4
MAX_LAYERS = 8


def layered(
    portfolio: Marginals,
    cuts: FloatArray,
    order: NDArray[np.int32],
    core: Pieces,
    stairs: Pieces,
    tail: float,
    enough: Callable[[float], bool],
    rng: np.random.Generator,
) -> tuple[float, float, tuple[Layer, ...]]:
    """Return a bound on the ES, its pivot and the layers, from a grid on what `cuts` leave.

    `order` and `core` are the grid's arrangement and its pieces. If no layer pays, there is none.
    """
    width, steps = 1 - portfolio.total(cuts)[0], order.shape[1]
    each = Marginals(portfolio.marginals, np.arange(portfolio.size))
    taken, settled = np.argsort(order, axis=1), stairs
    layers: tuple[Layer, ...] = ()
    best = (*settled.joined(core).ceiling(tail), layers)
    pivot, idle = best[1], 0
    for _ in range(MAX_LAYERS):
        value = best[0]
        if enough(value) or not np.isfinite(value) or idle == 2:
            break
        doubt = core.excess(pivot) - core.mass * np.maximum(core.mean - pivot, 0)
        # A cell that is unbounded below counts as its top, which hides its doubt.
        doubt[((taken == 0) | (taken == steps - 1)).any(axis=0)] = np.inf
        cut = np.zeros(doubt.size, bool)
        cut[np.argsort(-doubt, kind="stable")[: doubt.size // _PARTS]] = True
        settled = settled.joined(Pieces(*(column[~cut] for column in core)))
        layers += (Layer(steps, taken[:, ~cut]),)

        steps *= _PARTS
        finer = (taken[:, cut, None] * _PARTS + np.arange(_PARTS)).reshape(portfolio.size, -1)
        ranks = np.argsort(finer, axis=1)
        finer = np.take_along_axis(finer, ranks, axis=1)
        a, b = (
            np.minimum(cuts[portfolio.index] + width * (k / steps), 1) for k in (finer, finer + 1)
        )
        tables = cells(each, a, b, True)
        arrangement = Arrangement(each.index, rng)
        # Each part starts in a scenario of its parent's, at a random place among them.
        places = rng.permuted(np.arange(ranks.size).reshape(-1, _PARTS) % _PARTS, axis=1)
        arrangement.order = (ranks - ranks % _PARTS + places.reshape(ranks.shape)).astype(np.int32)
        arrangement.smooth(tables[1], tail, 1e-4 * abs(value))
        core = Pieces(np.full(finer.shape[1], width / steps), *map(arrangement.sums, tables))
        taken = np.take_along_axis(finer, np.argsort(arrangement.order, axis=1), axis=1)
        found, pivot = settled.joined(core).ceiling(tail)
        idle = 0 if found < value - 1e-5 * abs(value) else idle + 1
        best = best if idle else (found, pivot, (*layers, Layer(steps, taken)))
    return best
