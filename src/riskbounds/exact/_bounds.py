"""The extreme expectation and tail probability over all couplings on a grid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Side, check_each, check_real, check_side
from riskbounds.evidence import Interval
from riskbounds.exact._couplings import Couplings, Given
from riskbounds.exact._information import survives
from riskbounds.exact._programme import EXACT, ROUNDED, Optimum
from riskbounds.exact._totals import exceeding, reaching
from riskbounds.knowledge import OrthantDependence
from riskbounds.numerics.rounding import NEAR, outward

Kind = Literal["exact", "enclosure", "bound", "approximation"]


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
    function: Callable[..., Any] | Sequence[Callable[..., Any]],
    risks: Any,
    *,
    side: Side = "upper",
    given: Given = (),
    steps: int | None = None,
    increasing: bool = False,
    time_limit: float | None = None,
) -> Any:
    r"""Return the largest or smallest :math:`E \varphi(X_1, \dots, X_d)` over all couplings.

    Parameters
    ----------
    function : callable, or a list of them
        Takes one array per risk, with a row per scenario, and returns a number per scenario. A
        list gives a list of solutions, which share their constraints.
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

    Returns
    -------
    Solution, or a list of them

    Raises
    ------
    ValueError
        If no distribution fits the information, none that fits was found, or the problem is too
        large.
    """
    couplings, sign = Couplings(risks, given, steps, time_limit), 1 if check_side(side) else -1
    several = isinstance(function, list | tuple)
    functions: Any = function if several else [function]
    found = [
        _extreme(partial(couplings.grid.evaluate, one), couplings, sign, increasing)
        for one in functions
    ]
    return found if several else found[0]


def tail_probability(
    risks: Any,
    threshold: ArrayLike,
    *,
    side: Side = "upper",
    given: Given = (),
    steps: int | None = None,
    time_limit: float | None = None,
) -> Any:
    """Return the largest P(S >= threshold), or the smallest P(S > threshold).

    For vector-valued risks this must hold in every component. A list of thresholds gives a list of
    solutions. See `expectation` for the rest.
    """
    couplings, sign = Couplings(risks, given, steps, time_limit), 1 if check_side(side) else -1
    cells, entries = couplings.grid.cells, check_each(threshold, check_real, "threshold")
    shapes = sorted({one.mean.shape[1:] for one in cells})
    several = entries.ndim > 0 and (shapes == [entries.shape[1:]] or entries.shape == (0,))
    if not several and shapes != [entries.shape]:
        single = (
            "be a number" if shapes == [()] else f"have the shape of each risk's values, {shapes}"
        )
        raise ValueError(f"threshold must {single}, or be a flat list of such")
    width = math.prod(shapes[0])
    limits = entries.reshape(-1, width)

    @cache
    def passing(which: str, k: int) -> Callable[[float], np.ndarray]:
        values = [getattr(one, which).reshape(-1, width)[:, k] for one in cells]
        return reaching(values) if sign > 0 else exceeding(values)

    def beyond(limit: list[float], which: str) -> FloatArray:
        return 1.0 * np.all([passing(which, k)(part) for k, part in enumerate(limit)], axis=0)

    found = {}
    for at in np.lexsort(limits.T):
        one = _extreme(partial(beyond, limits[at].tolist()), couplings, sign, True)
        lower, high, value = np.clip([one.lower, one.upper, one.value], 0, 1).tolist()
        found[at] = replace(one, value=value + 0.0, lower=lower, upper=high)
    return [found[at] for at in sorted(found)] if several else found[0]


def _extreme(
    evaluate: Callable[[str], FloatArray], couplings: Couplings, sign: int, increasing: bool
) -> Solution:
    """Solve for the function that `evaluate` gives at the "low", "mean" or "high" values."""
    grid, information = couplings.grid, couplings.information
    left = set(map(survives, information))
    rounded = increasing and not grid.exact and "neither" not in left
    which, inward = ("high", "low")[::sign] if rounded else ("mean", "mean")
    with grid.precision():
        couplings.tighten()
        gains = sign * evaluate(which)
        if not np.isfinite(gains).all():
            ends = ", the ends of the supports included, since increasing is set"
            raise ValueError("function must be finite in every scenario" + ends * rounded)
        modest = sign * evaluate(inward) if rounded and "outer" not in left else None
        if modest is not None and np.isfinite(modest).all():
            best = couplings.maximise(gains)
            attained = couplings.maximise(modest)
            kind: Kind = "enclosure"
        else:
            best = attained = couplings.maximise(gains)
            kind = "exact" if grid.exact else "bound" if rounded else "approximation"
        reason, gap = _reason(best) or _reason(attained), abs(float(best.dual - best.value))

    inner = _outwards(attained.inner, -1) if kind in ("exact", "enclosure") else -np.inf
    outer = np.inf if kind == "approximation" else _outwards(best.outer, 1)
    value = 0.0 if best.inner <= 0 <= best.outer and not _reason(best) else float(best.value)
    count, multipliers = len(grid.shape), []
    rest = iter(best.multipliers[count:])
    for one, group in zip(information, couplings.groups, strict=True):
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
    return "" if outer - inner <= EXACT * size else best.stopped or ROUNDED


def _outwards(end: Decimal, way: int) -> float:
    """Return an end as a float, with room for the rounding of that and of the function."""
    return math.nextafter(outward(float(end), way, NEAR), way * math.inf) if end else 0.0
