"""How the six bounds might share out the risks among overlapping blocks."""

from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.knowledge.internal import Block as KnownBlock
from riskbounds.knowledge.internal import CopulaBlock
from riskbounds.systems._blocks import Block, Pair, Scenarios, Single
from riskbounds.systems._system import System
from riskbounds.systems._weight_search import WeightSearch, stretch_for

# The scenarios on which a block's tail is estimated; a Fibonacci number.
_COUNT = 4181


def tail_means(
    laws: Sequence[Marginal], block: KnownBlock, tail: float
) -> tuple[float, FloatArray]:
    """Return estimates of the ES of a pair's or a table's total, and of each of its risks."""
    points, masses = _as_block(laws, block)._scenarios(_COUNT, stretch_for(tail))
    points = np.clip(points, -1e100, 1e100)
    columns = np.column_stack([points.sum(axis=1), points])
    order = np.argsort(-columns, axis=0, kind="stable")
    shares = np.diff(np.minimum(np.cumsum(masses[order], axis=0), tail), axis=0, prepend=0) / tail
    means = (shares * np.take_along_axis(columns, order, axis=0)).sum(axis=0)
    return float(means[0]), means[1:]


def proposed_weights(
    laws: Sequence[Marginal],
    blocks: Sequence[KnownBlock],
    start: FloatArray,
    tail: float,
    upper: bool,
    shortfall: bool,
) -> tuple[FloatArray, float]:
    """Return weights with a row per block, from a few descents, one of them from `start`.

    They are for the VaR that the total (or minus it) exceeds with the probability `tail`, or for
    the worst ES there. An estimate of that bound comes with them.
    """
    covered = {risk for block in blocks for risk in block.risks}
    others = [Single(risk, law) for risk, law in enumerate(laws) if risk not in covered]
    system = System([*(_as_block(laws, block) for block in blocks), *others])
    start = np.vstack([start, np.ones((len(others), len(laws)))]) * system._free
    weights, value = WeightSearch(system, upper).propose_quickly(tail, start, shortfall)
    return weights[: len(blocks)], value


def _as_block(laws: Sequence[Marginal], block: KnownBlock) -> Block:
    own = [laws[risk] for risk in block.risks]
    if isinstance(block, CopulaBlock):
        return Pair(block.risks, own, block.copula)
    return Scenarios(block.risks, own, block.values(laws), block.weights)
