"""The extreme expectation, tail probability and VaR over all couplings on a grid."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any, Literal

import numpy as np

from riskbounds._arguments import FloatArray, Side, check_level, check_real, check_side
from riskbounds.evidence import Interval
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import System
from riskbounds.exact._information import Information, constraints, survives
from riskbounds.exact._numbers import DOUBT, is_short_decimal
from riskbounds.exact._programme import EXACT, Optimum, UndecidedError, maximise
from riskbounds.exact._totals import exceeds, reaches, totals
from riskbounds.knowledge import BlockLaw, OrthantDependence
from riskbounds.numerics.rounding import EPS, NEAR, outward

Kind = Literal["exact", "enclosure", "bound", "approximation"]
Given = Information | Sequence[Information]

_MAX_CELLS, _MAX_ORTHANTS = 1_000_000, 30_000
# The seconds that a programme may take; one with a BlockLaw has far more rows.
_TIME_LIMIT, _TIME_LIMIT_WITH_BLOCKS = 30.0, 300.0
_ROUNDED = "the answer hangs on the rounding of the probabilities or the information"


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Interval):
    """An extreme expectation, with the joint law that attains it and the dual that proves it.

    Attributes
    ----------
    value : float
        The mean under `coupling`; after discretisation, in the outer programme if there are two.
    kind : str
        What it says of the risks as they were given. "exact": it is the answer, to a relative 1e-9.
        "enclosure": the answer lies between `lower` and `upper`. "bound": the outer end holds, and
        the inner one is trivial. "approximation": nothing is proven, and both ends are trivial.
    lower, upper : float
        The answer lies between them, in every case.
    gap : float
        The dual objective's distance from `value`.
    atoms : list of ndarray
        The values of each risk in the programme.
    coupling : ndarray
        The best joint probabilities found, with one axis per risk.
    potentials : list of ndarray
        The dual functions f_i at the atoms. With the terms of the side information, their sum is
        at least the function for the upper side (2.1), and at most it for the lower (2.2).
    multipliers : list of ndarray
        The weights of those terms, one array per piece of information. `Covariances` has one for
        the product of the centred risks i < j of each known entry, row by row (Theorem 2.5);
        `VarianceCap` one for the squared distance of the total from its mean (2.19); `BlockLaw` a
        flattened table; and `CdfBounds` one for each point's indicator. `OrthantDependence` has
        the masses of the Delta-monotone function in (2.17), a table per orthant, the upper first.
        They are at least 0, and their function is subtracted for the upper side.
    reason : str
        Why a programme was not solved exactly; empty if all were.
    """

    value: float
    kind: Kind
    lower: float
    upper: float
    gap: float
    atoms: list[FloatArray]
    coupling: FloatArray
    potentials: list[FloatArray]
    multipliers: list[FloatArray]
    reason: str = ""

    def _remark(self) -> str:
        return f"{self.kind}, value {self.value:.9g}{self.reason and '; '}{self.reason}"


def expectation(
    function: Callable[..., Any],
    risks: Any,
    *,
    side: Side = "upper",
    given: Given = (),
    steps: int | None = None,
    increasing: bool = False,
    time_limit: float | None = None,
) -> Solution:
    r"""Return the largest or smallest :math:`E \varphi(X_1, \dots, X_d)` over all couplings.

    Parameters
    ----------
    function : callable
        Takes one array per risk, with a row per scenario, and returns a number per scenario.
    risks : list, dict or DataFrame
        SciPy distributions, samples, or `Atoms` for vectors. Their numbers of values may
        multiply to at most 1,000,000, or 30,000 under `OrthantDependence`.
    side : {"upper", "lower"}
    given : Information or list of them
        `OrthantDependence`, `Covariances`, `VarianceCap`, `BlockLaw` or `CdfBounds`.
    steps : int, optional
        Cut each risk that has more values than this into as many equally likely cells.
    increasing : bool
        Your promise that `function` does not fall in any risk. Cells are then rounded outwards and
        inwards, which encloses the answer. Otherwise they stand at their means.
    time_limit : float, optional
        The seconds after which a programme stops with what it has proved: by default 30, or 300
        with a `BlockLaw`.

    Raises
    ------
    ValueError
        If no distribution fits the information, none that fits was found, or the problem is too
        large.
    """
    grid, information, seconds = _prepare(risks, given, steps, time_limit)
    return _extreme(partial(grid.evaluate, function), grid, information, side, increasing, seconds)


def tail_probability(
    risks: Any,
    threshold: float,
    *,
    side: Side = "upper",
    given: Given = (),
    steps: int | None = None,
    time_limit: float | None = None,
) -> Solution:
    """Return the largest P(S >= threshold), or the smallest P(S > threshold).

    For vector-valued risks this must hold in every component. See `expectation` for the rest.
    """
    grid, information, seconds = _prepare(risks, given, steps, time_limit)
    shapes = {cells.mean.shape[1:] for cells in grid.cells}
    if shapes != {np.shape(threshold)}:
        raise ValueError(f"threshold must have the shape of each risk's values, {sorted(shapes)}")
    limits = [check_real(part, "threshold") for part in np.ravel(threshold)]
    passes = reaches if check_side(side) else exceeds

    def beyond(which: str) -> FloatArray:
        values = [getattr(cells, which).reshape(-1, len(limits)) for cells in grid.cells]
        parts = [passes([x[:, k] for x in values], limit) for k, limit in enumerate(limits)]
        return np.all(parts, axis=0).astype(float)

    found = _extreme(beyond, grid, information, side, True, seconds)
    lower, high, value = np.clip([found.lower, found.upper, found.value], 0, 1).tolist()
    return replace(found, value=value + 0.0, lower=lower, upper=high)


def var(
    risks: Any,
    level: float,
    *,
    side: Side = "upper",
    given: Given = (),
    time_limit: float | None = None,
) -> float:
    """Return the worst or best VaR of a total of scalar risks with finitely many values.

    It bisects over the possible totals, with one programme a step, and refuses if a step cannot be
    decided. See `expectation` for the rest.
    """
    level, upper = check_level(level), check_side(side)
    grid, information, seconds = _prepare(risks, given, None, time_limit)
    grid.require_scalars("the VaR")
    total = totals([cells.mean for cells in grid.cells])
    candidates = np.unique(total)
    with grid.precision():
        system = System(grid, [part for one in information for part in constraints(one, grid)])
        enough = partial(_reaches_level, system, total, level, upper, seconds)
        return float(candidates[bisect_left(candidates, True, key=enough)])


def _reaches_level(
    system: System, total: FloatArray, level: float, upper: bool, seconds: float, x: float
) -> bool:
    """Return whether P(S <= x) >= level for all couplings if `upper`, and else for some."""
    # The smaller of P(S > x) and P(S <= x) is the one that is known relatively.
    typed = Decimal(repr(level))
    gains, limit = (1.0 * (total > x), 1 - typed) if level > 0.5 else (-1.0 * (total <= x), -typed)
    # A level within rounding of a jump is on it. One that was not typed has its own rounding too.
    size = abs(float(limit))
    computed = not (is_short_decimal(level) or float(f"{size:.1g}") == size)
    limit += Decimal(DOUBT * size + computed * EPS * level)
    sign = 1 if upper else -1

    def aim(value: Decimal) -> float:
        return max(abs(float(sign * value - limit)) / 4, EPS * size)

    best = maximise(system, sign * gains, seconds, aim)
    low, high = sorted([sign * best.inner, sign * best.outer])
    if high <= limit or low > limit:
        return high <= limit
    # The search is done, so only the rounding of the data separates the level from the jump.
    if not best.stopped and high - low <= EXACT * size:
        return True
    ends = sorted(abs(float(end)) for end in (low, high))
    raise UndecidedError(
        f"the VaR at {level!r} cannot be decided: {best.stopped or _ROUNDED}, and the extreme "
        f"P(S {'>' if level > 0.5 else '<='} {x:g}) is only known to lie between {ends[0]:.10g} "
        f"and {ends[1]:.10g}"
    )


def _prepare(
    risks: Any, given: Given, steps: int | None, seconds: float | None
) -> tuple[Grid, list[Information], float]:
    information: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    for one in information:
        if not isinstance(one, Information):
            raise TypeError(f"given must hold information such as VarianceCap(1.0), got {one!r}")
    if seconds is None:
        blocks = any(isinstance(one, BlockLaw) for one in information)
        seconds = _TIME_LIMIT_WITH_BLOCKS if blocks else _TIME_LIMIT
    elif seconds != math.inf and check_real(seconds, "time_limit") <= 0:
        raise ValueError(f"time_limit must be positive, got {seconds}")
    orthants = any(isinstance(one, OrthantDependence) for one in information)
    return Grid(risks, steps, _MAX_ORTHANTS if orthants else _MAX_CELLS), information, seconds


def _extreme(
    evaluate: Callable[[str], FloatArray],
    grid: Grid,
    information: list[Information],
    side: Side,
    increasing: bool,
    seconds: float,
) -> Solution:
    """Solve for the function that `evaluate` gives at the "low", "mean" or "high" values."""
    sign, left = 1 if check_side(side) else -1, set(map(survives, information))
    rounded = increasing and not grid.exact and "neither" not in left
    which, inward = ("high", "low")[::sign] if rounded else ("mean", "mean")
    with grid.precision():
        groups = [constraints(one, grid) for one in information]
        system = System(grid, [part for group in groups for part in group])
        gains = sign * evaluate(which)
        if not np.isfinite(gains).all():
            ends = ", the ends of the supports included, since increasing is set"
            raise ValueError("function must be finite in every scenario" + ends * rounded)
        modest = sign * evaluate(inward) if rounded and "outer" not in left else None
        if modest is not None and np.isfinite(modest).all():
            best = maximise(system, gains, seconds)
            attained = maximise(system, modest, seconds)
            kind: Kind = "enclosure"
        else:
            best = attained = maximise(system, gains, seconds)
            kind = "exact" if grid.exact else "bound" if rounded else "approximation"
        reason, gap = _reason(best) or _reason(attained), abs(float(best.dual - best.value))

    inner = _outwards(attained.inner, -1) if kind in ("exact", "enclosure") else -np.inf
    outer = np.inf if kind == "approximation" else _outwards(best.outer, 1)
    value = 0.0 if best.inner <= 0 <= best.outer and not _reason(best) else float(best.value)
    count, multipliers = len(grid.shape), []
    rest = iter(best.multipliers[count:])
    for one, group in zip(information, groups, strict=True):
        parts = np.array([next(rest) for _ in group])
        orthant = isinstance(one, OrthantDependence)
        multipliers.append(-parts.reshape(-1, *grid.shape) if orthant else sign * parts.sum(axis=0))
    lower, high = sorted([sign * inner + 0.0, sign * outer + 0.0])
    return Solution(
        sign * min(max(value, inner), outer) + 0.0,
        "enclosure" if kind == "exact" and reason else kind,
        lower,
        high,
        gap,
        [getattr(cells, which) for cells in grid.cells],
        best.law,
        [sign * f for f in best.multipliers[:count]],
        multipliers,
        reason,
    )


def _reason(best: Optimum) -> str:
    """Return why the ends of a programme are too far apart to call it solved, if they are."""
    inner, outer = float(best.inner), float(best.outer)
    size = best.grain if inner <= 0 <= outer else min(abs(inner), abs(outer))
    return "" if outer - inner <= EXACT * size else best.stopped or _ROUNDED


def _outwards(end: Decimal, way: int) -> float:
    """Return an end as a float, with room for the rounding of that and of the function."""
    return math.nextafter(outward(float(end), way, NEAR), way * math.inf) if end else 0.0
