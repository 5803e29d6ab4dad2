"""How fine a grid to try next, and when to stop."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.arrays import blocks
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import Goal

_FIRST_STEPS = 128
# A grid of this many cells takes about a second, and is tried even if it will not be enough.
_MODEST_CELLS = 2**21
# On fewer steps than these, or than these for each risk, gains are too erratic to extrapolate.
_SETTLED_STEPS, _SETTLED_PER_RISK = 4096, 16
# Within this multiple of the allowed gap, one grid without gain does not end a search while grids
# have fewer cells than the second number.
_NEARLY, _CHEAP_CELLS = 2.0, 2**18
# The next grid is this much finer than the error of the last one calls for.
_SPARE = 1.3
# A jump counts as a fraction with at most this denominator if it is within this of one.
_MAX_DENOMINATOR, _ON_FRACTION = 2**14, 1e-12
_CHUNK = 2**18


def bytes_per_step(portfolio: Marginals, tables: int = 1) -> int:
    """Return the memory per step: two orders and a coarser one, the tables, and work space."""
    return 10 * portfolio.size + 8 * tables * len(portfolio.laws) + 96 * tables


def refine(
    attempt: Callable[[int], tuple[float, float]],
    outer: float,
    goal: Goal,
    *,
    size: int,
    cost: int,
    unit: int = 1,
) -> str:
    """Try ever finer grids; return why the goal was missed, or "" if it was met.

    `attempt(steps)` returns the inner end that this grid gives, and the best one so far. A
    grid's error falls like 1 / steps, so each gain tells how much is left to gain. `cost` is the
    memory per step, `size` the number of risks, and `steps` is a multiple of `unit`.
    """
    limit = int(goal.max_memory // cost)
    steps = unit * math.ceil(_FIRST_STEPS / unit) if unit <= limit else _FIRST_STEPS
    if steps > limit:
        return _out_of_memory(steps * cost, goal)
    before, factor = math.inf, 2
    while not overdue():
        found, best = attempt(steps)
        goal.show(steps, best, outer)
        if goal.met(best, outer):
            return ""
        gap, best_gap = abs(found - outer), abs(best - outer)
        allowed = goal.allowed(best, outer)
        left = max(before - gap, 0) / (factor - 1) if math.isfinite(before) else math.inf
        settled = steps >= max(_SETTLED_STEPS, _SETTLED_PER_RISK * size)
        settled &= best_gap > _NEARLY * allowed or steps * size >= _CHEAP_CELLS
        settled |= steps * size >= _MODEST_CELLS
        if settled and not 2 * left - (gap - best_gap) > max(allowed / 4, best_gap / 10):
            return (
                f"a grid of {steps:,} steps no longer gains, so the outer end is not sharp here "
                "or rearrangement is at a local optimum"
            )
        needed = min(_SPARE * gap / allowed if allowed else math.inf, 1e9)
        if 2 * steps > limit or (steps * needed > limit and steps * size >= _MODEST_CELLS):
            if settled and 3 * left < gap - allowed:
                return (
                    f"grids beyond {steps:,} steps would gain too little, so the outer end is not "
                    "sharp here or rearrangement is at a local optimum"
                )
            return _out_of_memory(steps * max(needed, 2) * cost, goal)
        before, factor = gap, min(max(math.ceil(needed), 2), 8 if settled else 4, limit // steps)
        steps *= factor
    return "the time is up"


def _out_of_memory(needed: float, goal: Goal) -> str:
    return (
        f"a fine enough grid would take about {needed / 2**20:,.0f} MiB or more, and max_memory "
        f"is {goal.max_memory / 2**20:,.3g} MiB; raise it, or raise rtol or atol"
    )


def common_unit(portfolio: Marginals, mass: float) -> int:
    """Return a number of steps whose cells end on the jumps in the top `mass`, or 1."""
    probes = mass * np.linspace(0.01, 0.99, 23)
    jumps = [law.sf(law.isf(probes)) for law in portfolio.laws[:50] if not law.continuous]
    unit = 1
    for share in np.unique(jumps) / mass:
        fraction = Fraction(share).limit_denominator(_MAX_DENOMINATOR)
        unit = math.lcm(unit, fraction.denominator)
        if abs(share - fraction) > _ON_FRACTION or unit * portfolio.size > _MODEST_CELLS // 4:
            return 1
    return unit


def tabulate(
    function: Callable[[FloatArray], FloatArray], points: FloatArray, rows: int
) -> FloatArray:
    """Evaluate `function`, which returns `rows` rows, in pieces that need little work space."""
    table = np.empty((rows, points.size))
    for part in blocks(points.size, rows, _CHUNK):
        table[:, part] = function(points[part])
    return table
