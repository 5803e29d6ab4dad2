"""Where each of many rising functions of a logit turns positive, each within a range of its own.

`excess(x, rows)` evaluates the functions `rows`. The ranges are the columns of `ends`: a function
is at most 0 at the first end and positive at the second, but an end that never moved is untried.
No range depends on the others, and none is worked on once it is narrow enough.
"""

from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import EPS, difference, quotient

Excess = Callable[[FloatArray, np.ndarray], FloatArray]

# Over a range of width w, the chord of a function that bends like exp(2 x) misses by this times w².
_BEND = 1 / 4
# Three chords take a range from 0.05 to 1e-13, and twice as many do if every other one misses.
_CHORDS = 6
# The last two points lie this share of the tolerance from the chord's root, with room for rounding.
_LAST_REACH = 0.3
# A probability is found to this share, which is below the accuracy of any continuous law.
_RESOLUTION = 1e-13


def halve(excess: Excess, ends: FloatArray, width: FloatArray | float) -> FloatArray:
    """Return the ranges, each bisected until it is at most `width` wide."""
    ends = ends.copy()
    needed = np.ceil(np.log2(np.maximum((ends[1] - ends[0]) / width, 1))).astype(int)
    while (live := np.flatnonzero(needed > 0)).size:
        (low, high), steps = ends[:, live], needed[live].min()
        for _ in range(steps):
            middle = (low + high) / 2
            below = excess(middle, live) <= 0
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        ends[:, live] = low, high
        needed -= steps
    return ends


def close_in(excess: Excess, ends: FloatArray, width: FloatArray) -> FloatArray:
    """Do the same for short ranges, in a few steps where the function is smooth.

    A step tries a point on either side of the chord's root, and so squares the range's width. What
    a jump or a flat part leaves open is bisected. A crossing outside a range shrinks it to one end.
    """
    ends, live = ends.copy(), np.flatnonzero(ends[1] - ends[0] > width)
    if not live.size:
        return ends
    values = _at_both(excess, span := ends[:, live], live)
    ends[:, live] = np.where(values[1] <= 0, span[1], np.where(values[0] <= 0, span, span[0]))
    for _ in range(_CHORDS):
        going = ends[1, live] - ends[0, live] > width[live]
        if not going.any():
            return ends
        live = live[going]
        (low, high), (first, last) = ends[:, live], values[:, going]
        root = low + (high - low) * np.fmin(quotient(first, difference(first, last)), 1)
        reach = np.maximum(_BEND * (high - low) ** 2, _LAST_REACH * width[live])
        points = np.array(
            [low, np.maximum(root - reach, low), np.minimum(root + reach, high), high]
        )
        left, right = _at_both(excess, points[1:3], live)
        kept = (left <= 0) * (1 + (right <= 0)) + [[0], [1]], np.arange(live.size)
        ends[:, live], values = points[kept], np.array([first, left, right, last])[kept]
    return halve(excess, ends, width)


def _at_both(function: Excess, ends: FloatArray, rows: np.ndarray) -> FloatArray:
    """Return the functions `rows` at both of their `ends`, from one call."""
    return function(ends.ravel(), np.concatenate([rows, rows])).reshape(2, -1)


def resolution(logits: FloatArray) -> FloatArray:
    """Return how closely a logit is worth finding: near 1, floats tell few probabilities apart."""
    return _RESOLUTION + 2 * EPS * np.exp(logits)
