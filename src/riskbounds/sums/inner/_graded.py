"""Which scenarios to split, so that few of them keep the total above a threshold.

Rearrangement levels the floors of the scenarios. That level lies below the outer end by the mean
of what they lose: what a cell has above its line, and what a floor has beside the level. Cutting
a scenario into k parts divides its loss by k, so the fewest parts in all come from a k in
proportion to the root of its weight times its loss.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray, as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import Certificate, MixedIntegerRounding
from riskbounds.evidence.couplings import MixedCells, OrdinalSum
from riskbounds.numerics.rounding import LONG_SUM, SMALLEST, TINY
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import Attained, Goal
from riskbounds.sums.inner._weighted import Handicap, WeightedArrangement
from riskbounds.sums.outer import ceiling, quick_windows, rounding_var

_FIRST_SCENARIOS = 128
# The memory of one cell, most of it the work space of `certain_floors`.
_BYTES_PER_CELL = 240
# Between two splits each risk is ordered twice at least, and this many orderings are made at least.
_SWEEPS, _ORDERINGS = 2, 12
# The parts of a scenario would stay together, at a poor local optimum. So the first sweep after a
# split is blurred, by this many times the step by which a total can be changed.
_BLUR = 70
# Shares of the slack: what the splines may be off by, what the scenarios may lose on average, and
# how far above the threshold a scenario that fell short is pushed.
_MARGIN, _LOSS, _PUSH = 0.01, 1.0, 0.1
# A scenario's step must be at most this share of the slack, or it leaves its neighbours no choice.
_STEP = 0.15
# A split multiplies the number of scenarios that matter by at least the first, and that of all
# scenarios by at most the second. One scenario is cut into at most the third.
_LEAST_GROWTH, _MOST_GROWTH, _MOST_PARTS = 1.5, 2.6, 16
# If fewer than this share of the scenarios fall short, they are pushed up in so many sweeps.
_FEW, _REPAIRS = 0.1, 14
# That is tried if none is short by more than so many times the slack.
_REACH = 8
# Repairs go on while they leave at most this share of those scenarios, or this many.
_REPAIRED, _HANDFUL = 0.92, 4
# The search ends if the shortfall has not fallen to this share while the scenarios multiplied by
# the second, or in so many splits.
_PROGRESS, _IDLE_GROWTH, _IDLE_SPLITS = 0.7, 40, 12
# Past so many scenarios a split takes long, and they may multiply by the second number only.
_CHEAP, _DEAR_GROWTH = 2**15, 8


def graded_var(portfolio: Marginals, mass: float, outer: float, goal: Goal) -> Attained | None:
    """Return a coupling of the top `mass` whose least total is near `outer`, if one is found."""

    def attained(coupling: MixedCells, floors: FloatArray) -> Attained:
        return Attained(float(floors.min()), coupling)

    threshold = goal.aim(outer)
    return _search(portfolio, mass, threshold, outer - threshold, attained, outer, goal)


def graded_probability(
    portfolio: Marginals, threshold: float, outer: float, proof: Certificate, goal: Goal
) -> Attained | None:
    """Return a coupling that reaches `threshold` with a probability near `outer`, likewise."""

    def attained(coupling: MixedCells, floors: FloatArray) -> Attained:
        share = coupling.weights[floors >= threshold].sum()
        return Attained(
            float(mass * share * (1 - portfolio.margin)), OrdinalSum(0.0, mass, coupling)
        )

    mass = goal.aim(outer)
    if not SMALLEST < mass < outer:
        return None
    highest = ceiling(portfolio, windows := quick_windows(portfolio, mass))
    if isinstance(proof, MixedIntegerRounding) and (rounded := rounding_var(portfolio, windows)):
        highest = min(highest, rounded[0])
    return _search(portfolio, mass, threshold, highest - threshold, attained, outer, goal)


def _search(
    portfolio: Marginals,
    mass: float,
    threshold: float,
    slack: float,
    attained: Callable[[MixedCells, FloatArray], Attained],
    outer: float,
    goal: Goal,
) -> Attained | None:
    """Try to keep the total on the top `mass` at `threshold`, `slack` below its outer end."""
    most = goal.max_memory // (_BYTES_PER_CELL * portfolio.size)
    if most < _FIRST_SCENARIOS or not mass < 1 - LONG_SUM or overdue():
        return None
    cells, rng = WeightedArrangement.of(portfolio, mass, threshold + slack, slack), as_rng(goal.rng)
    if cells is None:
        return None
    cells.split(np.array([_FIRST_SCENARIOS]))
    cells.shuffle(rng)
    enough, blur = threshold + _MARGIN * slack, None
    best, highest, least, limit, idle = cells, -np.inf, np.inf, most, 0
    while True:
        for sweep in range(max(_SWEEPS, _ORDERINGS // portfolio.size)):
            cells.sweep(rng, None if sweep else blur)
            if (floors := cells.floors()).min() >= enough or overdue():
                break
        spans = cells.spans()
        parts = _parts(cells, spans, floors, enough, slack)
        # A repair that fails may have put heavy scenarios where the light ones are needed.
        certain = _repair(repaired := cells.copy(), floors, threshold, slack, rng)
        idle += 1
        if 0 < (shortfall := enough - floors.min()) < _PROGRESS * least:
            grown = max(min(_IDLE_GROWTH * floors.size, _CHEAP), _DEAR_GROWTH * floors.size)
            least, limit, idle = shortfall, min(grown, most), 0
        done = certain is not None or idle == _IDLE_SPLITS or parts.sum() > limit or overdue()
        if (lowest := repaired.floors().min()) > highest or certain is not None:
            best, highest = repaired, lowest
        if done or goal.progress:
            found = attained(best.coupling(), best.certain_floors() if certain is None else certain)
            goal.show(floors.size, found.value, outer)
            if done:
                return found
        blur = _noise(_BLUR * np.repeat(_steps(spans) / parts, parts), rng)
        cells.split(parts)


def _noise(sizes: FloatArray, rng: np.random.Generator) -> Handicap:
    return lambda _: sizes * rng.uniform(-1, 1, sizes.size)


def _steps(spans: FloatArray) -> FloatArray:
    """Return about the least by which a change of cells moves each total."""
    return 1 / np.sum(1 / np.maximum(spans, TINY), axis=0)


def _parts(
    cells: WeightedArrangement, spans: FloatArray, floors: FloatArray, enough: float, slack: float
) -> NDArray[np.int64]:
    """Return into how many parts to cut each scenario: a power of two."""
    steps, spans = _steps(spans), spans.sum(axis=0)
    short, top = floors < enough, max(enough, floors.min())
    level = np.average(floors, weights=cells.weights * (floors <= top + slack))
    # A scenario whose floor is higher by more than its cells account for has nothing to give.
    tight = floors <= top + slack + spans
    losses = np.maximum(cells.feet.sum(axis=0) + spans / 2 - floors, 0) + abs(floors - level)
    roots = np.sqrt(losses * tight * (cells.weights / cells.weights[tight].sum()))
    parts = np.maximum(roots * roots.sum() / _LOSS, tight * steps / _STEP) / slack + TINY
    wanted = np.clip(parts.sum(), _LEAST_GROWTH * tight.sum(), _MOST_GROWTH * parts.size)
    parts = parts / parts.sum() * wanted
    if short.mean() < _FEW:
        finer = np.maximum(spans / slack, 2) if short.sum() <= _HANDFUL else 2
        parts = np.maximum(parts, short * finer)
    parts = np.clip(parts, 1, _MOST_PARTS)
    return np.minimum(2 ** np.log2(parts).round().astype(np.int64), cells.weights)


def _repair(
    cells: WeightedArrangement,
    floors: FloatArray,
    threshold: float,
    slack: float,
    rng: np.random.Generator,
) -> FloatArray | None:
    """Handicap the few scenarios that fall short; return certain floors if then none does."""
    enough, allowed = threshold + _MARGIN * slack, _FEW * floors.size
    if floors.min() < enough - _REACH * slack:
        return None
    handicaps, errors = np.zeros((2, floors.size))

    def handicap(totals: FloatArray) -> FloatArray:
        lacks = enough + errors - totals
        return np.add(handicaps, (lacks > 0) * (lacks + _PUSH * slack), out=handicaps)

    for _ in range(_REPAIRS):
        if floors.min() >= enough:
            certain = cells.certain_floors()
            if certain.min() >= threshold:
                return certain
            errors += np.where(certain < enough, floors - certain, 0)
            floors, allowed = certain, _FEW * floors.size
        short = floors < enough
        if short.sum() > max(allowed, _HANDFUL) or overdue():
            break
        allowed = _REPAIRED * short.sum()
        cells.sweep(rng, handicap)
        floors = cells.floors() - errors
    return None
