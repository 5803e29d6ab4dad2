"""A seeded sample of a coupling, in which the tail has its due share of the scenarios.

Of independent draws, too few would fall into the tail every other time, and the VaR of the sample
would then drop to the comonotonic one.
"""

import math

import numpy as np

from riskbounds.evidence.couplings import can_add, stratified
from riskbounds.evidence.tail._table import ScenarioTable, Tail

# The numbers of scenarios, of which the largest is taken that keeps a table within so many numbers.
_SIZES, _MOST_NUMBERS = (100_000, 10_000, 1_000), 5e6
# The tail gets at least so many scenarios, which then weigh less than the others.
_FEWEST = 100


def sampled_table(tail: Tail, rng: np.random.Generator) -> ScenarioTable:
    risks = tail.top.size
    size = next((size for size in _SIZES if size * risks <= _MOST_NUMBERS), _SIZES[-1])
    # One scenario more than lie beyond the VaR.
    count = min(math.floor(round(size * tail.tail, 6)) + 1, size)
    weights = np.full(size, 1 / size)
    if count < _FEWEST:
        count = _FEWEST
        weights[:count] = tail.tail / (count - 1)
        weights[count:] = (1 - weights[:count].sum()) / (size - count)
    width = tail.top.width
    top = tail.coupling.draw(tail.top, width * stratified(count, rng), rng)
    if not can_add(top).all():
        raise ValueError("the losses of some scenarios are too large for floating point")
    top = top[np.argsort(-top.sum(axis=1), kind="stable")]
    if top[-1].sum() > tail.upper:
        # The lowest scenarios are too rare to be drawn. They go on both sides of the level.
        lowest = tail.coupling.lowest(tail.top, rng)[1]
        top[-2:] = min(top[-1].copy(), lowest[np.argmin(lowest.sum(axis=1))], key=np.sum)
    rest = tail.whole.values((width + (1 - width) * stratified(size - count, rng))[:, None])
    losses = np.vstack([top, rest]) + 0.0
    return ScenarioTable(weights, lambda a, b: losses[a:b], risks, float(top[-1].sum()), False)
