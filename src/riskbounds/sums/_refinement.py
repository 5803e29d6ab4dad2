"""How fine a grid to try next, and when to stop."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from riskbounds._arguments import FloatArray, Seed, as_rng, check_real
from riskbounds.distributions.internal import Marginals

Progress: TypeAlias = bool | Callable[[int, float, float], object]

DEFAULT_MEMORY = 2**30
_FIRST_STEPS = 128
# A grid of this many cells takes about a second, and is tried even if it will not be enough.
_MODEST_CELLS = 2**21
_CHUNK = 2**18


@dataclass(frozen=True)
class Goal:
    """What the caller asked of a search."""

    rtol: float = 1e-3
    atol: float = 0.0
    max_memory: float = DEFAULT_MEMORY
    progress: Progress = False
    rng: Seed = 0
    # -1 while a search works on the negated risks, so that progress is shown the right way up.
    sign: int = 1
    # What the constants, which a search does not see, add to the total.
    shift: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= check_real(self.rtol, "rtol") < 1:
            raise ValueError(f"rtol must lie in [0, 1), got {self.rtol}")
        if check_real(self.atol, "atol") < 0:
            raise ValueError(f"atol must not be negative, got {self.atol}")
        check_memory(self.max_memory)
        if not (isinstance(self.progress, bool) or callable(self.progress)):
            raise TypeError("progress must be True, False or a function of (steps, lower, upper)")
        as_rng(self.rng)

    def allowed(self, one: float, other: float) -> float:
        """Return the gap that is allowed between two ends."""
        nearer = min(abs(self.sign * end + self.shift) for end in (one, other))
        return max(self.rtol * nearer if math.isfinite(nearer) else 0.0, self.atol)

    def met(self, one: float, other: float) -> bool:
        return one == other or abs(one - other) <= self.allowed(one, other)

    def show(self, steps: int, one: float, other: float) -> None:
        lower, upper = sorted(self.sign * end + self.shift for end in (one, other))
        if callable(self.progress):
            self.progress(steps, lower, upper)
        elif self.progress:
            print(f"{steps:>11,} steps: [{lower:.9g}, {upper:.9g}]", file=sys.stderr)


def check_memory(max_memory: float) -> None:
    if check_real(max_memory, "max_memory") <= 0:
        raise ValueError(f"max_memory must be a positive number of bytes, got {max_memory}")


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
    while True:
        found, best = attempt(steps)
        goal.show(steps, best, outer)
        if goal.met(best, outer):
            return ""
        gap, best_gap = abs(found - outer), abs(best - outer)
        allowed = goal.allowed(best, outer)
        left = max(before - gap, 0) / (factor - 1) if math.isfinite(before) else math.inf
        settled = steps >= max(4096, 16 * size) or steps * size >= _MODEST_CELLS
        if settled and not 2 * left - (gap - best_gap) > max(allowed / 4, best_gap / 10):
            return (
                f"a grid of {steps:,} steps no longer gains, so the outer end is not sharp here "
                "or rearrangement is at a local optimum"
            )
        needed = min(1.3 * gap / allowed if allowed else math.inf, 1e9)
        if 2 * steps > limit or (steps * needed > limit and steps * size >= _MODEST_CELLS):
            if settled and 3 * left < gap - allowed:
                return (
                    f"grids beyond {steps:,} steps would gain too little, so the outer end is not "
                    "sharp here or rearrangement is at a local optimum"
                )
            return _out_of_memory(steps * max(needed, 2) * cost, goal)
        before, factor = gap, min(max(math.ceil(needed), 2), 8 if settled else 4, limit // steps)
        steps *= factor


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
        fraction = Fraction(share).limit_denominator(2**14)
        unit = math.lcm(unit, fraction.denominator)
        if abs(share - fraction) > 1e-12 or unit * portfolio.size > _MODEST_CELLS // 4:
            return 1
    return unit


def tabulate(
    function: Callable[[FloatArray], FloatArray], points: FloatArray, rows: int
) -> FloatArray:
    """Evaluate `function`, which returns `rows` rows, in pieces that need little work space."""
    table, width = np.empty((rows, points.size)), max(_CHUNK // rows, 1)
    for start in range(0, points.size, width):
        table[:, start : start + width] = function(points[start : start + width])
    return table
