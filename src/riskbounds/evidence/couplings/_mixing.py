"""Random constructions of variables with given laws whose sum is constant, or nearly so."""

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import LONG_SUM, TINY

# About one row in 500 is left by then, with a law within 1e-3 of the uniform one that it gets.
_MAX_PEELS = 300
# Peeling makes lengths that are equal in theory. Either order of them is valid, but if rounding
# chose it, a seed would give other scenarios on another processor. This much counts as a tie.
_TIE = 1e-12
# A variable whose chance of the long range is this near to 1 takes it.
_CERTAIN = 1e-7


def settle(
    steps: FloatArray, chances: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, NDArray[np.intp]]:
    """Drive all chances in a row but one to 0 or 1; return them, and the column of that one.

    Each keeps its expectation, and each row its sum of steps * chances (the pivotal method of
    Deville and Tillé, 1998).
    """
    chances = np.where(steps > 0, chances, 0.0)
    rows, live = np.arange(len(steps)), np.zeros(len(steps), np.intp)
    for column in range(1, steps.shape[1]):
        w, p, v, q = steps[rows, live], chances[rows, live], steps[:, column], chances[:, column]
        up, down = np.minimum(w * (1 - p), v * q), np.minimum(w * p, v * (1 - q))
        rises = rng.random(rows.size) * (up + down) < down
        done = np.where(rises, w * (1 - p) <= v * q, w * p <= v * (1 - q))
        moved = np.where(rises, up, -down)
        old = np.where(done, rises, p + moved / np.where(w > 0, w, 1))
        new = np.where(done, q - moved / np.where(v > 0, v, 1), ~rises)
        chances[rows, live], chances[:, column] = np.clip(old, 0, 1), np.clip(new, 0, 1)
        live = np.where(done, column, live)
    return chances, live


def mix_steps(
    short: FloatArray, long: FloatArray, chances: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Return variables with a constant sum per row, each uniform on [0, short] or [0, long].

    `chances` are those of the long range, which must not exceed the sum of the row's means.
    """
    chances, live = settle(long - short, chances, rng)
    rows = np.arange(len(live))
    lengths = np.where(chances > 0.5, long, short)
    lengths[rows, live] = 0
    a, b, p = short[rows, live], long[rows, live], chances[rows, live]
    target = (lengths.sum(axis=1) + a + p * (b - a)) / 2
    # Uniform variables that move together are one, so four variables stand for all.
    sides, totals = _three_sides(lengths, target)
    four = _peel(
        np.column_stack([totals, a]),
        np.column_stack([totals, b]),
        np.column_stack([0 * totals, p]),
        target,
        rng,
    )
    shares = four[:, :3] / np.where(totals > 0, totals, 1)
    values = lengths * np.take_along_axis(shares, sides, axis=1)
    values[rows, live] = four[:, 3]
    return values


def _triangle(sides: FloatArray) -> FloatArray:
    """Return angles at which three vectors of these lengths add up to zero, or to the least."""
    order = np.argsort(-sides * (1 - _TIE * np.arange(3)), axis=1)
    # The area has the fourth power of the sides, so they are scaled, exactly, to about 1.
    sides = np.ldexp(sides, -np.frexp(sides.max(axis=1, keepdims=True))[1])
    a, b, c = np.take_along_axis(sides, order, axis=1).T
    # Kahan's form of Heron's formula stays accurate for a needle.
    area = np.sqrt(np.maximum((a + (b + c)) * (c - (a - b)) * (c + (a - b)) * (a + (b - c)), 0))
    second = np.arctan2(area, -(a * a + (b - c) * (b + c)))
    third = np.arctan2(-area, -((a - b) * (a + b) + c * c))
    third = np.where(area > 0, third, np.pi)
    angles = np.empty_like(sides)
    np.put_along_axis(angles, order, np.column_stack([0 * a, second, third]), axis=1)
    return angles


def mixing_angles(lengths: FloatArray) -> FloatArray:
    """Return one angle per column at which the vectors of a row cancel as far as they can."""
    sides, totals = _three_sides(lengths, lengths.sum(axis=1) / 2)
    return np.take_along_axis(_triangle(totals), sides, axis=1)


def _three_sides(lengths: FloatArray, most: FloatArray) -> tuple[NDArray[np.intp], FloatArray]:
    """Split each row into the columns before, at and after the one that passes `most`."""
    running = np.cumsum(lengths, axis=1)
    crossing = np.sum(running <= (1 - _TIE) * most[:, None], axis=1, keepdims=True)
    sides = np.sign(np.arange(lengths.shape[1]) - crossing) + 1
    return sides, np.column_stack([np.sum(lengths, 1, where=sides == k) for k in range(3)])


def uniform_shares(lengths: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Return variables uniform on [0, 1] whose sum, weighted by a row of `lengths`, varies least.

    A point of the sphere is projected on a closed polygon; each projection is uniform.
    """
    height, turn = rng.uniform(-1, 1, (2, len(lengths), 1))
    cosines = np.sqrt(1 - height**2) * np.cos(np.pi * turn - mixing_angles(lengths))
    return (1 + cosines) / 2


def _peel(
    short: FloatArray,
    long: FloatArray,
    chances: FloatArray,
    target: FloatArray,
    rng: np.random.Generator,
) -> FloatArray:
    """Mix four two-step variables by splitting off mixable uniform parts, one after another.

    With the one undecided variable at its short range, the others make up the mean by starting
    above 0. That case is taken as often as their densities allow, and what is left is again a
    problem of this kind.
    """
    values, waiting = np.empty(short.shape), np.arange(len(short))
    for rounds_left in range(_MAX_PEELS, -1, -1):
        chances, live = settle(long - short, chances, rng)
        is_live = np.arange(4) == live[:, None]
        lengths = np.where(is_live | (chances < 0.5), short, long)
        chance, step = chances[is_live][:, None], (long - short)[is_live][:, None]
        missing = chance * step
        decided = (chance > 1 - _CERTAIN) | (missing <= LONG_SUM * target[:, None])
        decided |= rounds_left == 0
        lengths += is_live * missing * decided
        missing, chance = missing * ~decided, chance * ~decided

        fixed = lengths * ~is_live
        starts = np.clip(fixed - (target[:, None] - missing), 0, fixed)
        spare = np.sum(fixed - starts, axis=1, keepdims=True)
        rest = np.maximum(missing - starts.sum(axis=1, keepdims=True), 0)
        starts += (fixed - starts) * np.minimum(rest / np.where(spare > 0, spare, 1), 1)
        starts *= ~decided
        kept = np.where(is_live, 1 - chance, 1 - starts / np.where(fixed > 0, fixed, 1))
        taken = kept.min(axis=1, keepdims=True)

        now = rng.random(waiting.size) < taken[:, 0]
        ranges = (lengths - starts)[now]
        values[waiting[now]] = starts[now] + ranges * uniform_shares(ranges, rng)
        if now.all():
            break
        chances = np.where(is_live, chance, 1 - taken / np.maximum(kept, TINY))[~now]
        chances = np.clip(chances / (1 - taken[~now]), 0, 1)
        short, long = np.where(is_live, short, starts), np.where(is_live, long, lengths)
        short, long, waiting, target = short[~now], long[~now], waiting[~now], target[~now]
    return values
