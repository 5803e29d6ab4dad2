"""Rearrangement of a user's own matrix, and the classical range from two grids."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskbounds._arguments import (
    FloatArray,
    Seed,
    Side,
    as_rng,
    check_choice,
    check_count,
    check_level,
    check_side,
    complement,
)
from riskbounds.distributions.internal import Marginals, marginals_at
from riskbounds.numerics.decimals import onto_unit
from riskbounds.sums._goal import DEFAULT_MEMORY, check_memory
from riskbounds.sums.inner import Arrangement, bytes_per_step, tabulate

_MAX_SWEEPS = 200
# A sweep has gained nothing if the spread of the row sums falls by less than this share, or on a
# grid, if the least of them rises by less than this share of a typical step.
_IDLE_SPREAD, _IDLE_STEP = 1e-4, 1e-3


@dataclass(frozen=True)
class HeuristicRange:
    """The values that rearrangement reaches on a lower and an upper grid.

    The sharp VaR is usually between them, but only the inner one is a bound: `low` for the worst
    VaR and `high` for the best.
    """

    low: float
    high: float
    steps: int


def rearrange(
    matrix: ArrayLike,
    *,
    objective: Literal["max_min", "min_max"] = "max_min",
    blocks: bool = False,
    starts: int | None = None,
    rng: Seed = 0,
) -> FloatArray:
    """Return a copy of `matrix`, with each column reordered to make the row sums even.

    This is the heuristic of Puccetti and Rueschendorf: each column in turn is ordered against
    the sum of the others. The result is never worse than the input, but may be a local optimum.

    Parameters
    ----------
    matrix : array_like
        One row per scenario and one column per risk. It may hold inf or -inf, but not both.
    objective : {"max_min", "min_max"}
        Raise the smallest row sum, or lower the largest.
    blocks : bool
        Also order random blocks of columns against the rest, which is slower and often better.
    starts : int, optional
        The number of random starts. By default 1 for a large matrix, and up to 64 for a small one.
    rng : int or Generator
        Seeds the starts and the blocks.
    """
    check_choice(objective, "objective", ("max_min", "min_max"))
    given, generator = _check_matrix(matrix), as_rng(rng)
    if starts is None:
        starts = int(np.clip(20_000 // (given.size + 100 * given.shape[1]), 1, 64))
    values = _finite(given.T if objective == "max_min" else -given.T)
    identity = np.broadcast_to(np.arange(len(given)), values.shape)
    best, best_score = identity, _score(values, identity)
    for _ in range(check_count(starts, "starts")):
        order = generator.permuted(identity, axis=1)
        _descend(values, order, False, generator)
        if blocks:
            _descend(values, order, True, generator)
        if (score := _score(values, order)) > best_score:
            best, best_score = order, score
    return np.take_along_axis(given, best.T, axis=0)


def rearrangement_range(
    risks: Any,
    level: float,
    *,
    steps: int = 2**14,
    side: Side = "upper",
    max_memory: float = DEFAULT_MEMORY,
    rng: Seed = 0,
) -> HeuristicRange:
    """Return the classical, heuristic range for the worst or best VaR, from two grids.

    Use `worst_var` or `best_var` for two ends that are both true. An infinite quantile at the end
    of a grid is replaced by the one half a step further in, as is customary.

    Parameters
    ----------
    risks, level
        As for `worst_var`.
    steps : int
        The number N of cells of each risk.
    side : {"upper", "lower"}
        The worst VaR, or the best.
    max_memory : float
        The most bytes that the grid may take; a larger one is refused.
    rng : int or Generator
        Seeds the rearrangement.
    """
    level, sign = check_level(level), 1 if check_side(side) else -1
    steps = check_count(steps, "steps")
    portfolio = Marginals.of(marginals_at(risks, level)).signed(sign)
    check_memory(max_memory)
    if (needed := steps * bytes_per_step(portfolio)) > max_memory:
        raise ValueError(
            f"steps={steps:,} for {portfolio.size:,} risks would take {needed / 2**20:,.0f} MiB, "
            f"and max_memory is {max_memory / 2**20:,.3g} MiB; lower steps or raise max_memory"
        )
    mass = complement(level) if sign > 0 else level
    nodes = mass * (np.arange(steps + 1) / steps)
    table = tabulate(
        lambda t: portfolio.call("_enclose", t, name="isf", way=-1), nodes, len(portfolio.laws)
    )
    table[:, :1] = np.where(
        np.isinf(table[:, :1]), portfolio.call("isf", nodes[1] / 2), table[:, :1]
    )
    arrangement, ends = Arrangement(portfolio.index, as_rng(rng)), []
    arrangement.resize(steps)
    unit = portfolio.lattice.unit if portfolio.lattice else None
    size = portfolio.total(abs(table[:, -1:]))[0]
    for cells in (table[:, 1:], table[:, :-1]):
        # No row needs more than the mean total, and larger values would swamp a running sum.
        room = portfolio.total(cells - cells[:, -1:]).mean()
        cells = np.minimum(cells, cells[:, -1:] + room)
        arrangement.flatten(cells, tolerance=_IDLE_STEP * room / steps)
        least = float(arrangement.sums(cells).min())
        ends.append(sign * float(onto_unit(least, unit, abs(least) + 2 * size)))
    return HeuristicRange(min(ends), max(ends), steps)


def _check_matrix(matrix: ArrayLike) -> FloatArray:
    try:
        given = np.asarray(matrix)
        if given.dtype.kind not in "biufO":
            raise TypeError
        given = given.astype(float)
    except (TypeError, ValueError):
        raise TypeError("matrix must be a rectangular table of real numbers") from None
    if given.ndim != 2 or not given.size:
        raise ValueError(f"matrix must have rows and columns, got shape {given.shape}")
    if np.isnan(given).any():
        row, column = np.argwhere(np.isnan(given))[0]
        raise ValueError(f"matrix holds NaN in row {row}, column {column}")
    if np.isposinf(given).any() and np.isneginf(given).any():
        raise ValueError("matrix holds both inf and -inf, so a row sum may be undefined")
    return given


def _finite(columns: FloatArray) -> FloatArray:
    """Put a finite stand-in for each infinity, beyond the reach of all the other entries."""
    reach = 2 * np.max(abs(columns), axis=1, where=np.isfinite(columns), initial=0).sum() + 1
    return np.where(np.isinf(columns), np.sign(columns) * reach, columns)


def _score(values: FloatArray, order: NDArray[np.intp]) -> tuple[float, float]:
    totals = np.take_along_axis(values, order, axis=1).sum(axis=0)
    return float(totals.min()), -float(totals.std())


def _descend(
    values: FloatArray, order: NDArray[np.intp], blocks: bool, rng: np.random.Generator
) -> None:
    """Reorder in place until a sweep gains nothing. Ties keep their order, so nothing cycles."""
    columns, score, idle = len(values), _score(values, order), 0
    for _ in range(_MAX_SWEEPS):
        placed = np.take_along_axis(values, order, axis=1)
        total = placed.sum(axis=0)
        for column in range(max(columns, 8) if blocks else columns):
            block = np.flatnonzero(rng.random(columns) < 0.5) if blocks else np.array([column])
            own = placed[block].sum(axis=0)
            rest, source = total - own, np.empty(own.size, np.intp)
            source[np.lexsort((-own, rest))] = np.argsort(-own, kind="stable")
            order[block], placed[block] = order[block][:, source], placed[block][:, source]
            total = rest + own[source]
        before, score = score, _score(values, order)
        gained = score[0] > before[0] or score[1] > before[1] * (1 - _IDLE_SPREAD)
        idle = 0 if gained else idle + 1
        if idle > (3 if blocks else 0):
            return
