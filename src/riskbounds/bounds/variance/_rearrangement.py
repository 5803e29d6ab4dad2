"""The inner end under a cap on the variance, by a rearrangement that meets it.

After Bernard, Rüschendorf and Vanduffel (Journal of Risk and Insurance 84(3), 2017), the total is
made to take two values as nearly as it can. Here the distance between them, the lift, is adjusted
until the variance is just below the cap, on ever more scenarios.
"""

import math

import numpy as np
from scipy import special

from riskbounds.bounds._search import Search
from riskbounds.bounds.variance._crowding import Crowding
from riskbounds.bounds.variance._rows import Rows, scenarios_of
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.given import ConstantTotal
from riskbounds.knowledge import VarianceCap
from riskbounds.knowledge.internal import forced_tails, variances

NAME = "a rearrangement that meets the cap"
_LIMIT = (
    "the rearrangement under the cap reached its limit of work; Cantelli's bound need not be "
    "sharp for few risks or heavy tails"
)
# The scenarios of the first stage, and by how much each stage multiplies them.
_FIRST, _GROWTH = 256, 4
# The most cells of all risks together, and the bytes that each takes.
_MOST_CELLS, _BYTES = 2_500_000, 120
# The work of all stages, in cells dealt. Dealing a risk costs as much as so many cells besides.
_WORK, _OVERHEAD = 6e7, 800
# The most lifts that a stage tries, sweeps for each, and probabilities for a threshold.
_LIFTS, _SWEEPS, _MASSES = 12, 4, 12
# The variance is aimed this share below the cap.
_MARGIN = 1e-4
# The share of the smaller side by which more is lifted than the level needs, per scenario.
_SPARE = 2.0
# The lifted probability keeps this far from 0 and 1.
_EXTREME = 1e-10
# A total that misses a threshold by this share of the risks' spread is taken to tie with it.
_TIE = 1e-10


def variance_rearrangement(search: Search) -> None:
    """Offer joint laws that meet a cap on the variance, if nothing else is known."""
    known = search.known
    caps = known.each(VarianceCap)
    if not caps or len(caps) < len(known.facts) or not forced_tails(known):
        return
    search.attain(ConstantTotal(), "a mix with a constant total")
    cap = min(float(one.variance) for one in caps.values())
    # Within its cell a risk is independent of the others, so nothing offsets an infinite variance.
    if search.done or not cap or not np.isfinite(variances(known).upper).all():
        return
    _Lifting(search, cap).run()
    if not search.done:
        search.limit = _LIMIT


class _Lifting:
    """The search for the lift, and for a tail probability also for the lifted mass."""

    def __init__(self, search: Search, cap: float) -> None:
        self._search, self._question = search, search.question
        question, laws = search.question, search.known.laws
        self._rows = Rows(laws, question.sign, question.measure != "shortfall")
        self._cap = cap / self._rows.scale / self._rows.scale
        self._against = Marginals.grouping(laws).signed(-question.sign)
        self._flat = question.quantity == "best_es"
        self._atoms = not any(law.continuous for law in laws)
        if question.measure == "probability":
            mass = search.outer.value if question.sign > 0 else 1 - search.outer.value
            excess = question.argument - math.fsum(law.mean for law in laws)
            self._target = question.sign * excess / self._rows.scale - _TIE
        else:
            mass = question.argument if question.quantity == "best_var" else question.tail
        self._mass = self._most = min(max(mass, _EXTREME), 1 - _EXTREME)
        self._least = 0.0
        # No lift beyond the range of the comonotonic total on either side changes anything.
        t = min(self._mass, 1 - self._mass) / _FIRST
        self._highest = sum(float(law.isf(t) - law.ppf(t)) for law in laws) / self._rows.scale + 1
        self._lift = 0.0 if self._flat else min(self._two_point_lift(), self._highest)
        self._score, self._unseen = -math.inf, 0.0
        self._best: tuple[tuple[np.ndarray, np.ndarray], float] | None = None

    def run(self) -> None:
        search, rows, size = self._search, self._rows, self._search.known.size
        most = max(min(_MOST_CELLS, search.goal.max_memory / _BYTES) / size, 16)
        stages = max(math.ceil(math.log(most / _FIRST, _GROWTH)), 0)
        counts = [int(most / _GROWTH**k) for k in range(stages, -1, -1)]
        rows.start(self._mass, 1 - self._mass, counts[0] // 2)
        for left, count in zip(range(stages + 1, 0, -1), counts, strict=True):
            if count > counts[0]:
                rows.split(count, max(self._lift, math.sqrt(rows.variance()), 1e-9), self._flat)
            work = _WORK / 2 ** min(left, stages) if stages else _WORK
            sweeps = max(int(work / size / (count + _OVERHEAD)), 4)
            if self._question.measure == "probability":
                self._find_mass(sweeps)
            else:
                self._find_lift(sweeps)
            self._offer()
            if search.done:
                return

    def _two_point_lift(self) -> float:
        return math.sqrt(self._cap / (self._mass * (1 - self._mass)))

    def _find_lift(self, sweeps: int) -> float:
        """Take secant steps in the squared lift; return the furthest reach within the cap."""
        rows, mass, reached = self._rows, self._mass, -math.inf
        steps = min(sweeps, _LIFTS)
        spare = min(mass, 1 - mass) * (1e-9 if self._atoms else _SPARE / rows.weights.size)
        if self._question.quantity == "best_var" and self._atoms:
            spare = 0.0
        slope = steepest = mass * (1 - mass)
        last, margin = None, _MARGIN
        crowding = Crowding(self._against, 1 - mass - spare, rows.scale)
        for _ in range(steps):
            if self._search.done:
                break
            rows.lift_top(mass + spare)
            lift = self._lift
            if self._question.measure != "shortfall":
                rows.barred, lift = crowding.at(lift)
            for _ in range(min(sweeps // steps, _SWEEPS)):
                rows.sweep(lift)
            self._search.show()
            variance, square = rows.variance() + self._unseen, self._lift**2
            if variance <= self._cap:
                reached = max(reached, self._keep())
            else:
                margin *= 2
            if self._flat:
                continue
            if last and abs(square - last[0]) > 0.01 * square:
                slope = np.clip((variance - last[1]) / (square - last[0]), steepest / 30, steepest)
            last, step = (square, variance), (self._cap * (1 - margin) - variance) / slope
            square = np.clip(square + step, square / 9, max(4 * square, step * slope / steepest))
            self._lift = min(math.sqrt(square), self._highest)
        return reached

    def _find_mass(self, sweeps: int) -> None:
        """Find the largest mass that can be lifted to the threshold, in log-odds."""
        if self._most >= 1 - _EXTREME and self._reaches_surely():
            return
        low, high, step = None, None, 4 * _FIRST / self._rows.weights.size
        step = min(step, 1.0) / 2
        tries = min(_MASSES, sweeps // 3)
        for _ in range(tries):
            miss = self._find_lift(sweeps // tries) - self._target
            x = float(special.logit(self._mass))
            low, high = ((x, miss), high) if miss >= 0 else (low, (x, miss))
            if low and high:
                share = low[1] / (low[1] - high[1]) if math.isfinite(high[1]) else 0.5
                x = low[0] + (high[0] - low[0]) * min(max(share, 0.1), 0.9)
            else:
                x, step = x + (step if low else -step), 2 * step
            self._mass = min(max(float(special.expit(x)), _EXTREME), self._most)

    def _reaches_surely(self) -> bool:
        """Return whether all scenarios reach the threshold once the total is flat."""
        rows = self._rows
        rows.lift_top(1.0)
        for _ in range(_SWEEPS):
            rows.sweep(0.0)
        if rows.variance() + self._unseen <= self._cap:
            self._keep()
        return bool(self._best and rows.reach().min() >= self._target)

    def _keep(self) -> float:
        """Remember the scenarios if they are the best so far; return how far the mass reaches."""
        rows, measure = self._rows, self._question.measure
        reach = rows.reach() * (-1 if self._flat else 1)
        ranking = np.argsort(-reach)
        above = np.cumsum(rows.weights[ranking])
        edge = self._mass * (1 + (1e-10 if self._question.quantity == "worst_var" else -1e-12))
        score = value = float(reach[ranking[np.searchsorted(above[:-1], edge)]])
        if measure == "shortfall":
            excess = float(rows.weights @ np.maximum(reach - value, 0)) / self._mass
            score = self._question.sign * (value + excess)
        elif measure == "probability":
            score = float(rows.weights[reach >= self._target].sum())
        if score > self._score:
            self._score, self._best = score, (rows.state(), rows.variance())
        return value

    def _offer(self) -> None:
        """Offer the best scenarios; if they miss the cap, learn by how much the estimate is off."""
        if self._best:
            (state, variance), self._best = self._best, None
            model = scenarios_of(*state)
            if self._search.attain(model, NAME) is None:
                exact = model.variance(self._search.known) / self._rows.scale / self._rows.scale
                self._unseen = max(exact - variance, 0.0)
        self._score = -math.inf
