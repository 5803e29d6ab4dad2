"""The mean of a layer of a leaf, whose ends depend on the cell of the hub.

It is a sum of differences of the copula. Summed by parts, each edge between two cells weighs the
copula by the difference of their layers, and so the error of a chord cancels where these agree.
"""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence.given.star._grid import LEVELS, STEPS
from riskbounds.evidence.given.star._link import Link
from riskbounds.numerics.rounding import LONG_SUM

# The copula is evaluated at so many levels for each edge.
_NODES = 48
_SHARES = np.linspace(0, 1, _NODES)
# The error of a chord grows with the smaller tail, and with the square of its length.
_URGENCY = np.cbrt(np.minimum(LEVELS, 1 - LEVELS))


class Layers(NamedTuple):
    """In cell k, the function ``slopes[k] * (clip(y, feet[k], tops[k]) - feet[k])``."""

    feet: FloatArray
    tops: FloatArray
    slopes: FloatArray

    def __call__(self, values: FloatArray) -> FloatArray:
        """Apply each cell's function to a row of values."""
        feet, tops, slopes = (field[:, None] for field in self)
        return slopes * (np.clip(values, feet, tops) - feet)


def mean_of_layers(
    layers: Layers, ceilings: FloatArray, link: Link, edges: FloatArray, accuracy: float
) -> float:
    """Return at least the mean, for a leaf with these `ceilings` and edges of this `accuracy`."""
    values, count = np.append(ceilings, -np.inf), edges.size - 1
    # In each cell, the function falls only at the levels after `first` and up to `last`.
    first = np.maximum(np.searchsorted(-values, -layers.tops, "right") - 1, 0)
    last = np.searchsorted(-values, -layers.feet)
    nodes, weights = np.ones((count, _NODES)), np.zeros((4, count, _NODES))
    for cell in range(count):
        both = [k for k in (cell, cell + 1) if k < count and layers.slopes[k] > 0]
        if not both:
            continue
        part = values[(start := first[both].min()) : last[both].max() + 1]
        change = np.zeros(max(part.size - 1, 0))
        for k in both:
            clipped = np.minimum(np.maximum(part, layers.feet[k]), layers.tops[k])
            change += (clipped[:-1] - clipped[1:]) * (layers.slopes[k] * (1 if k == cell else -1))
        if (at := np.flatnonzero(change)).size:
            nodes[cell], weights[:, cell] = _weights(at + (start + 1), change[at])
    chords = link.chords(edges[1:], nodes, accuracy)
    near, far, arch, size = weights[:, :, :-1]
    terms = near * chords.values[:, :-1] + far * chords.values[:, 1:]
    rounding = LONG_SUM * chords.values[:, 1:]
    return float((terms + arch * chords.bend + size * (chords.error + rounding)).sum())


def _weights(at: np.ndarray, change: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Choose nodes among some levels, and add up what these weigh on the way to each next node.

    The rows are the weights of the chord's two ends, of its bend and of its error.
    """
    sizes, chosen = abs(change), np.arange(at.size)
    if at.size >= _NODES - 1:
        reached = np.cumsum(np.cbrt(sizes) * _URGENCY[at])
        chosen = np.searchsorted(reached, _SHARES[1:-3] * reached[-1])
        # The bend is not known on the way to the last level, so that way is kept short.
        chosen = np.union1d(chosen, [0, at.size - 1 - (at[-1] == STEPS), at.size - 1])
    t, counts = LEVELS[at], np.diff(chosen, append=at.size)
    nodes = np.append(t[chosen], np.full(_NODES - chosen.size, t[-1]))
    ways = np.diff(nodes[: chosen.size + 1])
    x = (t - np.repeat(t[chosen], counts)) / np.repeat(np.where(ways > 0, ways, 1), counts)
    weights, far = np.zeros((4, _NODES)), change * x
    for row, terms in zip(weights, (change - far, far, sizes * x * (1 - x), sizes), strict=True):
        row[: chosen.size] = np.add.reduceat(terms, chosen)
    return nodes, weights
