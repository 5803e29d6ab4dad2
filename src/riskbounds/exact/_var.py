"""The worst and the best VaR over all couplings on a grid."""

from bisect import bisect_left
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Side, check_level, check_side
from riskbounds.exact._couplings import Couplings, Given
from riskbounds.exact._numbers import DOUBT, is_short_decimal
from riskbounds.exact._programme import EXACT, ROUNDED, UndecidedError
from riskbounds.exact._totals import totals
from riskbounds.numerics.points import Points
from riskbounds.numerics.rounding import EPS


def var(
    risks: Any,
    level: ArrayLike,
    *,
    side: Side = "upper",
    given: Given = (),
    time_limit: float | None = None,
) -> Any:
    """Return the worst or best VaR of a total of scalar risks with finitely many values.

    It bisects over the possible totals, with one programme a step, and refuses if a step cannot be
    decided. A list of levels gives an array. See `expectation` for the rest.
    """
    levels, upper = Points(level, "level", check_level, nested=True), check_side(side)
    couplings = Couplings(risks, given, None, time_limit)
    couplings.grid.require_scalars("the VaR")
    total = totals([cells.mean for cells in couplings.grid.cells])
    candidates, found, at = np.unique(total), [], 0
    with couplings.grid.precision():
        for one in levels.values:
            couplings.tighten()
            enough = partial(_reaches_level, couplings, total, one, upper)
            # The VaR rises with the level.
            at = bisect_left(candidates, True, at, key=enough)
            found.append(candidates[at])
    return levels.numbers(found)


def _reaches_level(
    couplings: Couplings, total: FloatArray, level: float, upper: bool, x: float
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

    best = couplings.maximise(sign * gains, aim)
    low, high = sorted([sign * best.inner, sign * best.outer])
    if high <= limit or low > limit:
        return high <= limit
    # The search is done, so only the rounding of the data separates the level from the jump.
    if not best.stopped and high - low <= EXACT * size:
        return True
    ends = sorted(abs(float(end)) for end in (low, high))
    raise UndecidedError(
        f"the VaR at {level!r} cannot be decided: {best.stopped or ROUNDED}, and the extreme "
        f"P(S {'>' if level > 0.5 else '<='} {x:g}) is only known to lie between {ends[0]:.10g} "
        f"and {ends[1]:.10g}"
    )
