"""Where rays enter the sets of several levels, found together and from their neighbours.

A distance is the logarithm of a multiple of a ray. The excess of a point is negative exactly in
the set, and falls about linearly with the distance.
"""

from collections.abc import Callable

import numpy as np
from scipy import interpolate

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import EPS, quotient

# Points stay within floats.
_MAX_DISTANCE = 600.0
# The first wave has so many rays, and each later one leaves so many times as many solved.
_FIRST_WAVE, _REFINEMENT = 3, 16
# Until the crossing is enclosed, a step is at most this long, and twice as long in each turn.
_STRIDE = 1.0
# After so many turns, every other one doubles the last step or bisects, whatever the secant says.
_FREE_TURNS = 8
# A trial goes past the estimate by this share of the tolerance, so that two trials enclose it.
_PAST = 0.45


def crossings(
    excess: Callable[[FloatArray, np.ndarray], FloatArray],
    rays: FloatArray,
    levels: int,
    rtol: float,
) -> FloatArray:
    """Return the least multiple of each ray found inside each set, with shape (levels, rays, k).

    `excess(moves, which)` takes one multiple of a ray per row, and the index of its level.
    """
    logs = np.log(rays)
    lengths, places = np.logaddexp.reduce(2 * logs, axis=1) / 2, logs[:, -1] - logs[:, 0]
    distance, fall = np.zeros((levels, len(rays))), np.ones((levels, len(rays)))
    order, solved = np.argsort(places), np.zeros(len(rays), bool)
    size = _FIRST_WAVE
    while not solved.all():
        wave = np.unique(order[np.linspace(0, len(rays) - 1, size).round().astype(int)])
        wave = wave[~solved[wave]]
        known, at = np.unique(places[solved], return_index=True)
        if known.size > 1:
            near = np.flatnonzero(solved)[at]
            curves = np.stack([distance[:, near] + lengths[near], fall[:, near]])
            guesses = interpolate.pchip_interpolate(known, curves, places[wave], axis=2)
            distance[:, wave], fall[:, wave] = guesses[0] - lengths[wave], guesses[1]
        which, ray = (index.ravel() for index in np.meshgrid(np.arange(levels), wave))
        distance[which, ray], fall[which, ray] = _enter(
            excess, rays[ray], which, distance[which, ray], fall[which, ray], rtol
        )
        solved[wave], size = True, (size - 1) * _REFINEMENT + 1
    return np.exp(distance)[..., None] * rays


def _enter(
    excess: Callable[[FloatArray, np.ndarray], FloatArray],
    rays: FloatArray,
    which: np.ndarray,
    guess: FloatArray,
    fall: FloatArray,
    rtol: float,
) -> tuple[FloatArray, FloatArray]:
    """Return the least distance found inside on each ray, and how fast the excess falls there.

    This is the secant method, from a `guess` of the first and of the second. It ends when a point
    outside the set and one inside are within half of `rtol`.
    """
    limit = _MAX_DISTANCE - np.maximum(np.log(rays.max(axis=1)), 0)
    outside, inside = np.full(len(rays), -np.inf), np.full(len(rays), np.inf)
    last, last_value = np.full((2, len(rays)), np.nan)
    rows, x, turn = np.arange(len(rays)), np.clip(guess, -limit, limit), 0
    while rows.size:
        value = excess(np.exp(x)[:, None] * rays[rows], which[rows])
        met = value < 0
        if (never := rows[~met & (x >= limit[rows])]).size:
            raise ValueError(f"level is never met in the direction {rays[never[0]]}")
        inside[rows[met]], outside[rows[~met]] = x[met], x[~met]
        low, high, tolerance = outside[rows], inside[rows], rtol / 2 + 4 * EPS * abs(x)
        secant = quotient(last_value[rows] - value, x - last[rows]) if turn else fall[rows]
        falling = (secant > 0) & np.isfinite(secant)
        fall[rows[falling]] = secant[falling]
        way, stride = np.where(met, -1.0, 1.0), min(_STRIDE * 2.0 ** min(turn, 10), _MAX_DISTANCE)
        step = np.minimum(abs(value) / fall[rows] + _PAST * tolerance, stride)
        trusted = falling & (turn < _FREE_TURNS or turn % 2 == 0) & (step < high - low)
        fallback = np.where(np.isfinite(high - low), (high - low) / 2, stride)
        last[rows], last_value[rows] = x, value
        x = np.clip(x + way * np.where(trusted, step, fallback), -limit[rows], limit[rows])
        going = (high - low > tolerance) & (high > -limit[rows])
        rows, x, turn = rows[going], x[going], turn + 1
    return inside, fall
