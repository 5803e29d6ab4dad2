"""The extreme expectation, tail probability and VaR over all couplings on a grid."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from riskbounds._arguments import FloatArray, Side, check_level, check_real, check_side, complement
from riskbounds.exact._cells import Grid
from riskbounds.exact._information import Information, OrthantDependence
from riskbounds.exact._programme import maximise

Kind = Literal["exact", "enclosure", "bound", "approximation"]
Given = Information | Sequence[Information]

_MAX_CELLS, _MAX_ORTHANTS = 1_000_000, 30_000


@dataclass(frozen=True, eq=False)
class Solution:
    """An extreme expectation, with the joint law that attains it and the dual that proves it.

    Attributes
    ----------
    value : float
        The optimum of the programme; after discretisation, of the outer one if there are two.
    kind : str
        What it says of the risks as they were given. "exact": it is the answer. "enclosure": the
        answer lies between `lower` and `upper`. "bound": the outer end holds, and the inner one is
        trivial. "approximation": nothing is proven, and both ends are trivial.
    lower, upper : float
        The answer lies between them, in every case.
    gap : float
        The dual objective's distance from `value`.
    atoms : list of ndarray
        The values of each risk in the programme.
    coupling : ndarray
        The optimal joint probabilities, with one axis per risk.
    potentials : list of ndarray
        The dual functions f_i at the atoms. With the terms of the side information, their sum is
        at least the function for the upper side (2.1), and at most it for the lower (2.2).
    multipliers : list of ndarray
        The weights of those terms, one array per piece of information. The masses of
        `OrthantDependence` are at least 0, and their function is subtracted for the upper side.
    """

    value: float
    kind: Kind
    lower: float
    upper: float
    gap: float
    atoms: list[FloatArray] = field(repr=False)
    coupling: FloatArray = field(repr=False)
    potentials: list[FloatArray] = field(repr=False)
    multipliers: list[FloatArray] = field(repr=False)


def expectation(
    function: Callable[..., Any],
    risks: Any,
    *,
    side: Side = "upper",
    given: Given = (),
    steps: int | None = None,
    increasing: bool = False,
) -> Solution:
    r"""Return the largest or smallest :math:`E \varphi(X_1, \dots, X_d)` over all couplings.

    Parameters
    ----------
    function : callable
        Takes one array per risk, with a row per scenario, and returns a number per scenario.
    risks : list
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

    Returns
    -------
    Solution

    Raises
    ------
    ValueError
        If no distribution fits the information, or the problem is too large.
    """
    return _extreme(function, *_prepare(risks, given, steps), check_side(side), increasing)


def tail_probability(
    risks: Any,
    threshold: float,
    *,
    side: Side = "upper",
    given: Given = (),
    steps: int | None = None,
) -> Solution:
    """Return the largest P(S >= threshold), or the smallest P(S > threshold).

    For vector-valued risks this must hold in every component. See `expectation` for the rest.
    """
    upper, (grid, information) = check_side(side), _prepare(risks, given, steps)
    shapes = {cells.mean.shape[1:] for cells in grid.cells}
    if shapes != {np.shape(threshold)}:
        raise ValueError(f"threshold must have the shape of each risk's values, {sorted(shapes)}")
    limit = np.array([check_real(part, "threshold") for part in np.ravel(threshold)])

    def beyond(*x: FloatArray) -> np.ndarray:
        # A total within rounding of the threshold counts as equal to it.
        near = 1e-15 * len(x) * np.where(np.isfinite(x), np.abs(x), 0).max(axis=0)
        total = np.sum(x, axis=0)
        passed = total + near >= limit if upper else total - near > limit
        return passed.reshape(len(total), -1).all(axis=1)

    found = _extreme(beyond, grid, information, upper, True)
    lower, high, value = np.clip([found.lower, found.upper, found.value], 0, 1).tolist()
    return replace(found, value=value + 0.0, lower=lower, upper=high)


def var(risks: Any, level: float, *, side: Side = "upper", given: Given = ()) -> float:
    """Return the worst or best VaR of a total of scalar risks with finitely many values.

    It bisects over the possible totals, with one programme a step. See `expectation` for the rest.
    """
    tail, sign = complement(check_level(level)), 1 if check_side(side) else -1
    grid, information = _prepare(risks, given, None)
    grid.require_scalars("the VaR")
    constraints = [part for one in information for part in one._constraints(grid)]
    totals = np.sum(grid.values(), axis=0)

    def enough(x: float) -> bool:
        return sign * maximise(grid, sign * 1.0 * (totals > x), constraints).primal <= tail + 1e-10

    candidates = np.unique(totals)
    return float(candidates[bisect_left(candidates, True, key=enough)])


def _prepare(risks: Any, given: Given, steps: int | None) -> tuple[Grid, list[Information]]:
    information: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    for one in information:
        if not isinstance(one, Information):
            raise TypeError(f"given must hold information such as VarianceCap(1.0), got {one!r}")
    orthants = any(isinstance(one, OrthantDependence) for one in information)
    return Grid(risks, steps, _MAX_ORTHANTS if orthants else _MAX_CELLS), information


def _extreme(
    function: Callable[..., Any],
    grid: Grid,
    information: list[Information],
    upper: bool,
    increasing: bool,
) -> Solution:
    sign, survives = 1 if upper else -1, {one._survives for one in information}
    groups = [one._constraints(grid) for one in information]
    constraints = [part for group in groups for part in group]
    rounded = increasing and not grid.exact and "neither" not in survives
    which, inward = ("high", "low")[::sign] if rounded else ("mean", "mean")
    gains = sign * grid.evaluate(function, which)
    if not np.isfinite(gains).all():
        raise ValueError(
            "function must be finite in every scenario"
            + (", the ends of the supports included, since increasing is set" if rounded else "")
        )
    best = maximise(grid, gains, constraints)

    kind: Kind = "exact" if grid.exact else "bound" if rounded else "approximation"
    inner = min(best.primal, best.dual) if grid.exact else -np.inf
    outer = np.inf if kind == "approximation" else max(best.primal, best.dual)
    if rounded and "outer" not in survives:
        modest = sign * grid.evaluate(function, inward)
        if np.isfinite(modest).all():
            kind, inner = "enclosure", maximise(grid, modest, constraints).primal

    count, multipliers = len(grid.shape), []
    rest = iter(best.multipliers[count:])
    for one, group in zip(information, groups, strict=True):
        parts = np.array([next(rest) for _ in group])
        orthant = isinstance(one, OrthantDependence)
        multipliers.append(parts.reshape(-1, *grid.shape) if orthant else sign * parts[0])
    lower, high = sorted([sign * inner, sign * outer])
    return Solution(
        sign * best.primal,
        kind,
        lower,
        high,
        abs(best.dual - best.primal),
        [getattr(cells, which) for cells in grid.cells],
        best.law,
        [sign * f for f in best.multipliers[:count]],
        multipliers,
    )
