"""The search for the parameter gamma of a family of dual functions, at many thresholds at once.

Every gamma gives a bound, so a cheap quadrature may guide the search; only the value at the point
where it ends is computed accurately.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.descent import by_differences, descend
from riskbounds.numerics.pattern_search import polish
from riskbounds.numerics.rounding import NEAR, TINY, outward

_Mean = Callable[[FloatArray, FloatArray, bool], FloatArray]
# The bounds of the thresholds `rows` at z, of shape (rows, points, variables).
_Bound = Callable[[FloatArray, np.ndarray], FloatArray]

# The search is over z in [0, 1], with gamma = (1 - z^2) s / n, which resolves gamma near s / n.
_STARTS = np.array([0.04, 0.18, 0.35, 0.55, 0.78, 0.97])
_STEP = 1e-4
# Relative errors of the cheap quadrature at which the search is redone nearby, and on a whole ray.
_MISLED = 1e-5
_FAR_MISLED = 1e-2
# The least and the largest multiple of z that is nearby, and the starts on a whole ray.
_NEARBY, _WHOLE_RAY = (0.7, 1.4), np.linspace(0.05, 1, 12)
# The descent is on the logarithm of the bound. Its first step can reach the next of the starts.
_RADIUS, _TOLERANCE, _MAX_STEPS = 0.15, 1e-10, 40
# The nodes of so many lines with one coordinate stay in the processor's cache.
_LINES = 2048


def least_mean(
    mean: _Mean, count: int, s: FloatArray, narrowest: float = 0.0, *, gridded: bool = False
) -> FloatArray:
    """Return for each row of `s` the least of 1 and of count * mean over gamma.

    A `gridded` mean comes from a discretised law. It is slow, and too uneven for fine steps.
    """
    # The search can end on a kink, where the rounding of gamma counts; a lower threshold is safe.
    dimension, s = s.shape[1], outward(s, -1, NEAR)

    def bound(z: FloatArray, rows: np.ndarray, accurate: bool) -> FloatArray:
        width = s[rows, None] * np.clip(abs(z), narrowest, 1) ** 2
        gamma = ((s[rows, None] - width) / count).reshape(-1, dimension)
        parts = blocks(len(gamma), dimension**2, _LINES)
        means = [mean(gamma[part], width.reshape(gamma.shape)[part], accurate) for part in parts]
        return count * np.concatenate(means).reshape(width.shape[:2])

    rough, exact = (functools.partial(bound, accurate=accurate) for accurate in (False, True))
    # z = 0 is stationary and would hold a descent that stops there, so the range goes on below.
    every, ends = np.arange(len(s)), (narrowest or -1.0, 1.0)
    fine = dimension <= 2 and not gridded
    best = _least(rough, _starts(dimension)[None], every, ends, fine)
    # The limit gamma = s / n is the standard bound with equal shares.
    value, limit = exact(np.stack([best, 0 * best], axis=1), every).T
    error = abs(rough(best[:, None], every)[:, 0] - value)
    # A kink in the law can mislead the cheap quadrature, and with it the search.
    misled, far = (value < 1) & (error > _MISLED * value), error > _FAR_MISLED * value
    for whole in (False, True):
        if not (rows := every[misled & (far == whole)]).size:
            continue
        if fine:
            again = _least(exact, _on_rays(best[rows], whole), rows, ends, True)
            found = exact(again[:, None], rows)[:, 0]
        else:
            found = np.array([_along_ray(exact, best[row], row, whole) for row in rows])
        value[rows] = np.minimum(value[rows], found)
    return np.clip(np.minimum(value, limit), 0, 1)


def _least(
    bound: _Bound, starts: FloatArray, rows: np.ndarray, ends: tuple[float, float], polished: bool
) -> FloatArray:
    """Descend between `ends` from the best of `starts`; return |z| for each of `rows`."""
    values = bound(starts, rows)
    starts = np.broadcast_to(starts, (len(rows), *starts.shape[1:]))
    best = starts[np.arange(len(rows)), np.argmin(values, axis=1)]
    if not (positive := values.min(axis=1) > TINY).any():
        return best

    def logarithm(z: FloatArray, at: np.ndarray) -> FloatArray:
        return np.log(np.maximum(bound(z, rows[positive][at]), TINY))

    model, z = by_differences(logarithm, *ends, _STEP), best[positive]
    box = (np.full(z.shape, end) for end in ends)
    z = descend(model, z, *box, radius=_RADIUS, tolerance=_TOLERANCE, max_steps=_MAX_STEPS)
    best[positive] = abs(polish(logarithm, z, *ends) if polished else z)
    return best


def _on_rays(best: FloatArray, whole: bool) -> FloatArray:
    """Return starts for each row of `best`: itself, and multiples nearby or on the `whole` ray."""
    size = np.maximum(best.max(axis=1, keepdims=True), _STEP)
    factors = _WHOLE_RAY / size if whole else np.tile(_NEARBY, (len(best), 1))
    return np.minimum(np.hstack([best[:, None], factors[..., None] * best[:, None]]), 1)


def _along_ray(bound: _Bound, best: FloatArray, row: int, whole: bool) -> float:
    """Return the least bound of one threshold at the multiples of `best`, by Brent's method."""

    def along(factor: float) -> float:
        return bound(factor * best[None, None], np.array([row]))[0, 0]

    ranges = [_NEARBY, (0.0, 1 / max(best.max(), _STEP))][: 1 + whole]
    runs = (optimize.minimize_scalar(along, bounds=r, options={"xatol": _STEP}) for r in ranges)
    return float(min(run.fun for run in runs))


@functools.cache
def _starts(dimension: int) -> FloatArray:
    if dimension <= 2:
        return np.array(list(itertools.product(_STARTS, repeat=dimension)))
    scattered = np.random.default_rng(0).choice(_STARTS, (12, dimension))
    return np.vstack([np.repeat(_STARTS[:, None], dimension, axis=1), scattered])
