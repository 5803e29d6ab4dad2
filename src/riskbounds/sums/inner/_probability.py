"""The largest mass on which a coupling keeps the total at a threshold or above."""

import numpy as np
from scipy import special

from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.evidence.couplings import Comonotonic, OrdinalSum
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import ALMOST_ONE, PAST_JUMP
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import Attained, Goal
from riskbounds.sums.inner._explicit_var import explicit_var
from riskbounds.sums.inner._grid_var import Grid
from riskbounds.sums.inner._refinement import bytes_per_step, common_unit, refine

# By these shares the first trials fall short of the outer end, which is often sharp.
_SHORT, _SHORT_OF_JUMP = (1e-8, 1e-7, 1e-6, 1e-4), np.array([1e-12, 1e-9, 1e-6, 1e-4])
# A bisection ends once its range is this share of the gap; on a grid, five times that.
_ENOUGH = 0.02
# A sweep that raises the least total by this share of rtol, relatively, has gained nothing.
_IDLE = 1e-3


def explicit_probability(
    portfolio: Marginals, threshold: float, top: float, target: float, windows: DualBound
) -> Attained:
    """Return the largest mass up to `top` on which an explicit coupling reaches `threshold`."""
    best = Attained(0.0, Comonotonic())

    def works(mass: float) -> bool:
        nonlocal best
        value, coupling, _ = explicit_var(portfolio, mass, windows, threshold)
        if value >= threshold and mass >= best.value:
            best = Attained(_claimed(portfolio, mass), OrdinalSum(0.0, mass, coupling))
        return value >= threshold

    if top <= 0:
        return best
    # The allowance for rounding keeps the constructions below a threshold that atoms add up to.
    best = _comonotonic_mass(portfolio, threshold, top) or best
    if best.value >= target:
        return best
    scale = min(top, 1 - top) or 1.0
    near = [top - share * scale for share in _SHORT]
    exact = [1.0, 1 - PAST_JUMP] if top == 1 else [] if portfolio.smooth else [top]
    low, high = 0.0, top
    for mass in exact + near:
        if not works(mass):
            high = mass
        elif mass >= target or portfolio.size > 2 or high == top:
            return best
        else:
            low = mass
            break
    for _ in range(60 if portfolio.size <= 2 else 12):
        middle = target if low < target < high else _between(low, high)
        low, high = (middle, high) if works(middle) else (low, middle)
        if high - low <= _ENOUGH * (top - low) or overdue():
            break
    return best


def rearranged_probability(
    portfolio: Marginals, threshold: float, top: float, outer: float, goal: Goal, best: Attained
) -> tuple[Attained, str]:
    """Improve on `best` by rearrangement; also return why the search stopped short."""
    grid, own, target = Grid(portfolio, goal), 0.0, goal.aim(outer)

    def works(mass: float) -> bool:
        nonlocal best, own
        totals = grid.totals(mass, threshold, _IDLE * goal.rtol * abs(threshold))
        value = _claimed(portfolio, mass * float(np.mean(totals >= threshold)))
        own = max(own, value)
        if value > best.value:
            best = Attained(value, OrdinalSum(0.0, mass, grid.coupling()))
        return bool(totals.min() >= threshold)

    def attempt(steps: int) -> tuple[float, float]:
        grid.arrangement.resize(steps)
        high = target
        if (portfolio.continuous or not works(top)) and target > 0 and not works(target):
            for _ in range(12):
                if high - own < 5 * _ENOUGH * (outer - own) or overdue():
                    break
                middle = _between(own, high)
                high = high if works(middle) else middle
        return own, best.value

    cost, unit = bytes_per_step(portfolio), common_unit(portfolio, top)
    reason = refine(attempt, outer, goal, size=portfolio.size, cost=cost, unit=unit)
    return best, reason


def _comonotonic_mass(portfolio: Marginals, threshold: float, top: float) -> Attained | None:
    """Return the mass on which atoms reach `threshold` together, if they do on all of `top`."""
    if portfolio.lattice or portfolio.listed or not portfolio.atomic:
        return None
    for mass in [1.0] * (top == 1) + [*top * (1 - _SHORT_OF_JUMP)]:
        atoms = portfolio.call("_enclose", mass, name="isf_right", way=-1)[portfolio.index, 0]
        if add(atoms) >= threshold:
            return Attained(_claimed(portfolio, mass), OrdinalSum(0.0, mass, Comonotonic()))
    return None


def _between(low: float, high: float) -> float:
    """Bisect a range of probabilities in a way that soon gets near either end."""
    if low <= 0:
        return high / 4
    return float(special.expit(np.mean(special.logit([low, min(high, ALMOST_ONE)]))))


def _claimed(portfolio: Marginals, mass: float) -> float:
    return 1.0 if mass == 1 else mass * (1 - portfolio.margin)
