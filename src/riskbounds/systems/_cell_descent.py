"""A pattern search for the corners and the width of the dual bound, in many cells at once.

Arrays of corners have a row per leaf and a column per cell.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import TINY

# Maps corners (leaves, ..., cells) and widths (..., cells) to the terms of the bound.
Terms = Callable[[FloatArray, FloatArray], FloatArray]

# A step grows after a success, and shrinks after Newton's or a failure.
_GROW, _EASE, _SHRINK = 1.5, 0.7, 0.4
# Whether a search has settled is judged by its gain in so many steps.
_IDLE = 3
_SIGNS, _PROBES = np.tile([[1.0], [-1.0]], (3, 1)), np.array([[0.0], [1.0], [-1.0]])


def pick(options: FloatArray, best: NDArray[np.intp]) -> FloatArray:
    """Return, for each cell, one of the options along the last axis but one."""
    flat = options.reshape(*options.shape[:-2], -1)
    return flat.take(best * best.size + np.arange(best.size), axis=-1)


def absorb(
    terms: Terms, corners: FloatArray, widths: FloatArray, missing: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Add `missing` to the one corner that takes it best; return the corners and the bound."""
    base = terms(corners, widths)
    change = np.fmin(terms(corners + missing, widths) - base, np.inf)
    taker = np.equal.outer(np.arange(len(corners)), change.argmin(axis=0))
    value = np.fmin(base.sum(axis=0) + change.min(axis=0), np.inf)
    return corners + taker * missing, value


def descend(
    terms: Terms,
    corners: FloatArray,
    widths: FloatArray,
    step: FloatArray,
    iterations: int,
    dual: bool,
    settled: Callable[[FloatArray, FloatArray], bool] | None = None,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Run a pattern search in every cell, keeping the sum of corners and width.

    `settled` may end it early. It gets the values of some steps ago and those of now.
    """
    count = len(corners)
    value, width_step = terms(corners, widths).sum(axis=0), step
    # As the window widens, the corners stay, give way equally, or keep its far end in place.
    retreat = np.repeat([0.0, 1 / count, 1.0], 2)[:, None]
    values_seen = []
    for _ in range(iterations):
        values_seen.append(value)
        if settled and len(values_seen) > _IDLE and settled(values_seen[-1 - _IDLE], value):
            break
        trials = _transfers(terms, corners, widths, step)
        values = terms(trials, widths).sum(axis=0)
        best, better = np.fmin(values, np.inf).argmin(axis=0), (values < value).any(axis=0)
        corners = np.where(better, pick(trials, best), corners)
        value = np.where(better, pick(values, best), value)
        step = step * np.where(better, np.where(best == 0, _GROW, _EASE), _SHRINK)
        if dual:
            change = _SIGNS * width_step
            trials = corners[:, None] - retreat * change
            trials, values = absorb(terms, trials, widths + change, (count * retreat - 1) * change)
            best, better = values.argmin(axis=0), np.any(values < value, axis=0)
            corners = np.where(better, pick(trials, best), corners)
            widths = np.where(better, widths + pick(change, best), widths)
            value = np.where(better, pick(values, best), value)
            width_step = width_step * np.where(better, _GROW, _SHRINK)
    return corners, widths, value


def _transfers(
    terms: Terms, corners: FloatArray, widths: FloatArray, step: FloatArray
) -> FloatArray:
    """Return two trial points: the best move of one step between two corners, and Newton's."""
    probes = terms(corners[:, None] + _PROBES * step, widths)
    up, down = (_finite(probes[:, k] - probes[:, 0]) for k in (1, 2))
    leaf = np.arange(len(corners))[:, None]
    moves, costs = [], []
    for first, second, sign in ((up, down, 1.0), (down, up, -1.0)):
        chosen = leaf == first.argmin(axis=0)
        others = np.where(chosen, np.inf, second)
        moves.append(sign * (1.0 * chosen - (leaf == others.argmin(axis=0))))
        costs.append(first.min(axis=0) + others.min(axis=0))
    slope, ease = (up - down) / 2, np.where(up + down > 0, 1 / (up + down), 0.0)
    newton = ease * ((ease * slope).sum(axis=0) / ease.sum(axis=0) - slope)
    newton = np.where(np.isfinite(newton), newton, 0.0)
    newton = (newton - newton.mean(axis=0)) / np.maximum(abs(newton).max(axis=0) / 8, 1)
    pair = np.where(costs[0] <= costs[1], *moves)
    return corners[:, None] + np.array([pair, newton]).swapaxes(0, 1) * step


def _finite(changes: FloatArray) -> FloatArray:
    """Return changes that can be added up; one that is unknown counts as a huge loss."""
    return np.fmax(np.fmin(changes, 1 / TINY), -1 / TINY)
