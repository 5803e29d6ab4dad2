"""The mean of a layer of a leaf, whose ends depend on the cell of the hub.

It is a sum of differences of the copula. Summed by parts, each edge between two cells weighs the
copula by the difference of their layers, and so the error of a chord cancels where these agree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.evidence.given.star._grid import LEVELS, STEPS
from riskbounds.evidence.given.star._link import Link
from riskbounds.numerics.rounding import LONG_SUM, TINY

# The copula is evaluated at so many levels for an edge: on average, at least and at most.
_NODES, _FEWEST, _MOST = 32, 8, 2048
# Where these go is decided at every so many levels.
_STRIDE = 256
_PLACES = np.arange(0.0, STEPS + 1, _STRIDE)
# Room for the ends of two layers, for the last level but one, and for a last node twice.
_ENDS = 6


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
    needs = _needs(layers, values, link, edges)
    sizes = np.clip(needs[:, -1] * (_NODES * count / (needs[:, -1].sum() + TINY)), _FEWEST, _MOST)
    sizes = 2 ** np.rint(np.log2(sizes)).astype(np.intp)
    # Only the levels count at which the leaf falls: from values[j] to values[j + 1] at levels[j].
    falls = np.flatnonzero(values[:-1] > values[1:]) + 1
    values, levels = np.append(values[0], values[falls]), LEVELS[falls]
    first = np.maximum(np.searchsorted(-values, -layers.tops, "right") - 1, 0)
    last = np.searchsorted(-values, -layers.feet)
    total = 0.0
    for size in np.unique(sizes).tolist():
        cells = np.flatnonzero(sizes == size)
        nodes, weights = (
            np.ones((cells.size, size + _ENDS)),
            np.zeros((4, cells.size, size + _ENDS)),
        )
        for row, cell in enumerate(cells.tolist()):
            both = [k for k in (cell, cell + 1) if k < count and layers.slopes[k] > 0]
            both = [k for k in both if first[k] < last[k]]
            if not both:
                continue
            start, stop = first[both].min(), last[both].max()
            change = np.zeros(stop - start)
            for k in both:
                part = np.clip(values[first[k] : last[k] + 1], layers.feet[k], layers.tops[k])
                slope = layers.slopes[k] if k == cell else -layers.slopes[k]
                change[first[k] - start : last[k] - start] += slope * (part[:-1] - part[1:])
            chosen = np.arange(start, stop)
            if stop - start > size:
                places = np.interp(np.linspace(0, needs[cell, -1], size), needs[cell], _PLACES)
                # The bend is not known on the way to the last level, so that way is kept short.
                ends = [*first[both], *(last[both] - 1), stop - 2]
                chosen = np.union1d(np.searchsorted(falls, places).clip(start, stop - 1), ends)
            nodes[row] = levels[stop - 1]
            nodes[row, : chosen.size] = levels[chosen]
            weights[:, row, : chosen.size] = _weights(levels[start:stop], change, chosen - start)
        chords = link.chords(edges[cells + 1], nodes, accuracy)
        near, far, arch, whole = weights[:, :, :-1]
        terms = near * chords.values[:, :-1] + far * chords.values[:, 1:] + arch * chords.bend
        total += float((terms + whole * (chords.error + LONG_SUM * chords.values[:, 1:])).sum())
    return total


def _needs(layers: Layers, values: FloatArray, link: Link, edges: FloatArray) -> FloatArray:
    """Return for each edge how many nodes it needs up to each of the `_PLACES`, but for a factor.

    Cutting a way into m reduces its error by m^2, so m goes with the error's cube root.
    """
    t, falls = LEVELS[::_STRIDE], -np.diff(layers(values[::_STRIDE]), axis=1)
    bends = abs(np.diff(link.given(edges[1:, None], t), axis=1)) * np.diff(t)
    errors = abs(np.diff(falls, axis=0, append=0.0)) * bends
    return np.pad(np.cumsum(np.cbrt(errors), axis=1), ((0, 0), (1, 0)))


def _weights(t: FloatArray, change: FloatArray, chosen: NDArray[np.intp]) -> list[FloatArray]:
    """Add up what levels weigh on the way from each `chosen` one to the next.

    The rows are the weights of the chord's two ends, of its bend and of its error.
    """
    counts, sizes = np.diff(chosen, append=t.size), abs(change)
    x = (t - np.repeat(t[chosen], counts)) / np.repeat(np.diff(t[chosen], append=2.0), counts)
    both, far, arch, whole = (
        np.add.reduceat(terms, chosen) for terms in (change, change * x, sizes * x * (1 - x), sizes)
    )
    return [both - far, far, arch, whole]
