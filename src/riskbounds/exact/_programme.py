"""The linear programme over all joint laws on a grid, refined until its answer is proved.

HiGHS works to absolute tolerances, and sees nothing that is a billion times smaller than the rest.
So the law and the prices are kept in long decimals, and the solver is asked only for corrections,
magnified to the size of the largest flaw. This is iterative refinement as in Gleixner, Steffy and
Wolter (2016), with each cell also measured by the most that it can hold.
"""

from collections.abc import Callable
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.exact import _proof as proof
from riskbounds.exact._constraints import System
from riskbounds.exact._correction import Opening, Request
from riskbounds.exact._numbers import DOUBT, ZERO, long, noise, short
from riskbounds.exact._solver import REAL, Aim, Answer, Solver
from riskbounds.numerics.linear import TOLERANCE
from riskbounds.numerics.rounding import SMALLEST, TINY, quotient

NO_SOLUTION = "there is no such distribution"
ROUNDED = "the answer hangs on the rounding of the probabilities or the information"
# An answer is exact if its ends are this close, relatively. Refinement aims ten times closer.
EXACT = 1e-9
_AIM = EXACT / 10
# An answer that seems to be 0 is refined to this share of the least that one atom can add to it.
_AIM_AT_ZERO = 1e-18
# No move is scaled to an atom near underflow, so one may be missed by this much. It is charged.
_UNSEEN = SMALLEST
# Scaled costs and widths are cut off here, so that the solver's rounding stays in its tolerance.
_LARGE = 1e6
# The share of its tolerance that a row may use up in one round, to let smaller rows be met.
_GIVE = 1 / 16
# How much larger the moves are made after a round that could not meet the rows.
_STRETCH = 1e3
# Prices whose gap is this many times the least one are not worth correcting.
_STRAYED = 1e3
# Rounds without progress after which it is given up, and rounds in all.
_PATIENCE, _ROUNDS = 24, 400
# Rounds that are spent on meeting the rows when time is nearly up.
_LAST_MENDS = 3
# Beyond this many cells the independent coupling takes too long to check.
_MAX_INDEPENDENT = 100_000


class UndecidedError(ValueError, ArithmeticError):
    """The programme could be neither solved nor shown to have no solution."""


class Optimum(NamedTuple):
    """A joint law and its mean, the ends of the true optimum, and the prices of each constraint.

    `grain` is the least that one atom can add to a mean. `stopped` says why the aim was missed.
    """

    value: Decimal
    dual: Decimal
    inner: Decimal
    outer: Decimal
    law: FloatArray
    multipliers: list[FloatArray]
    grain: float
    stopped: str


def maximise(
    system: System,
    gains: FloatArray,
    seconds: float,
    aim: Callable[[Decimal], float] | None = None,
    opening: Opening | None = None,
) -> Optimum:
    """Return the largest mean of `gains`, with the multipliers of the marginals first.

    `aim` says how close the ends must be at a given value, for gains whose largest size is 1. Calls
    that share an `opening` start from each other's solution.
    """
    # A power of 2 changes no digit.
    exponent = int(np.frexp(abs(gains).max())[1]) - 1
    search = _Search(system, np.ldexp(gains, -exponent), seconds, aim, opening)
    stopped = search.refine()
    law, prices = search.best_law(stopped), search.tightest
    inward, outward = proof.doubts(system, prices, search.spread, search.aim())
    inward += proof.allowance(system, law, prices, search.spread)
    least, most = Decimal(search.gains.min()), Decimal(search.gains.max())
    outer = min(prices.bound + Decimal(outward), most)
    inner = max(min(law.value - Decimal(inward), outer), least)

    unit = Decimal(2) ** exponent
    total, *multipliers = (short(prices.lifted[at] * unit) for _, at in system.blocks)
    multipliers[0] += total
    return Optimum(
        unit * law.value,
        unit * prices.bound,
        unit * inner,
        unit * max(outer, inner),
        law.table(gains.size).reshape(system.grid.shape),
        multipliers,
        float(np.ldexp(search.grain, exponent)),
        stopped,
    )


class _Search:
    """The present law and prices, and the best of each so far."""

    def __init__(
        self,
        system: System,
        gains: FloatArray,
        seconds: float,
        aim: Callable | None,
        opening: Opening | None = None,
    ) -> None:
        self.system, self.gains, self.own_aim = system, gains, aim
        self.spread, self.together = float(np.ptp(gains)), system.grid.comonotonic
        self.solver = Solver(system, seconds, self.together[0], opening)
        self.grain = system.rarest * float(abs(gains[gains != 0]).min(initial=1))
        # A cell with large entries in the moments moves less, or the others would not show.
        self.weight = np.ones(gains.size)
        for part, at in system.moments if system.cap.any() else ():
            for row, unit in zip(abs(part.matrix), system.unit[at], strict=True):
                typical = np.exp(np.average(np.log(np.maximum(row, unit)), weights=system.cap))
                self.weight = np.maximum(self.weight, row / typical / _LARGE)
        self.stretch = 1.0
        self.law = proof.weigh(system, gains, np.empty(0, np.intp), np.empty(0, object))
        self.feasible: proof.Law | None = None
        self.tightest = self._constant(gains.max())
        self.prices = self._constant(np.clip(0, gains.min(), gains.max()))

    def refine(self) -> str:
        """Mend the largest flaw in turn. Return why that stopped short of the aim, if it did."""
        self._start()
        least_gap, last_zoom, idle = np.inf, np.inf, 0
        for _ in range(_ROUNDS):
            law, aim = self.law, self.aim()
            allowance = proof.allowance(self.system, law, self.prices, self.spread)
            gap = max(float(self.tightest.bound - law.value), 0.0)
            fits = self._fits(law)
            if fits and (self.feasible is None or self._proved(law) > self._proved(self.feasible)):
                self.feasible = law
            if fits and gap + allowance <= aim:
                self.feasible = law
                return ""
            if self.solver.highs.closing:
                for _ in range(_LAST_MENDS):
                    if not self._fits(self.law) and not self.solver.highs.late:
                        self._mend(np.inf, max(gap, aim))
                return "the time limit was reached"
            if idle > _PATIENCE:
                break
            mended = False
            if gap > max(allowance, aim / 2):
                # Prices that have strayed are dropped, unless that was just tried in vain.
                if not idle and float(self.prices.bound - law.value) > _STRAYED * gap:
                    self.prices = self.tightest
                self._improve(aim)
            else:
                zoom = self._mend(aim, max(gap, aim))
                mended, last_zoom = zoom < last_zoom / 2, zoom
            if gap + allowance < least_gap / 2:
                least_gap, idle = gap + allowance, 0
            else:
                idle += not mended
        return "the solver cannot resolve numbers of such different sizes"

    def best_law(self, stopped: str) -> proof.Law:
        """Return the best law that fits. If the search failed, some plain couplings compete."""
        grid, laws = self.system.grid, [self.feasible] if self.feasible else []
        if stopped:
            together = proof.weigh(self.system, self.gains, *self.together)
            laws += [self.law, together, self._mixed(self.law, together)]
            if grid.size <= _MAX_INDEPENDENT:
                masses = reduce(np.multiply.outer, [law for law, _ in grid.laws]).ravel()
                laws.append(proof.weigh(self.system, self.gains, np.arange(grid.size), masses))
        if fitting := [law for law in laws if self._fits(law)]:
            return max(fitting, key=self._proved)
        advice = "the information may contradict the marginals by very little"
        if self.solver.highs.closing:
            advice = "raise time_limit, or use fewer values"
        raise UndecidedError(
            f"{stopped} before a joint law was found that fits the information, or a proof that "
            f"there is none; {advice}"
        )

    def aim(self) -> float:
        """Return how close the ends are to come."""
        value = self.law.value
        aim = self.own_aim(value) if self.own_aim else _AIM * min(abs(float(value)), self.spread)
        nothing = _AIM_AT_ZERO * self.grain
        return max(aim, nothing * (abs(value) <= nothing), 8 * (noise() * self.system.count + TINY))

    def _fits(self, law: proof.Law) -> bool:
        return bool(np.all(law.misses <= self.system.limits.tolerance + _UNSEEN + noise()))

    def _proved(self, law: proof.Law) -> Decimal:
        return law.value - Decimal(proof.allowance(self.system, law, self.tightest, self.spread))

    def _mixed(self, law: proof.Law, other: proof.Law) -> proof.Law:
        """Return `law` with as much of `other` mixed in as fills the rows that it leaves short."""
        lacking = (law.must > self.system.limits.tolerance) & (other.must < 0)
        lacking &= self.system.high == np.inf
        shares = law.must[lacking] / (law.must[lacking] - other.must[lacking])
        share = Decimal(min(shares.max(initial=0) * (1 + EXACT), 1))
        masses = np.full(self.gains.size, ZERO)
        masses[law.cells] += law.masses * (1 - share)
        masses[other.cells] += other.masses * share
        cells = np.union1d(law.cells, other.cells)
        return proof.weigh(self.system, self.gains, cells, masses[cells])

    def _constant(self, level: float) -> proof.Prices:
        given = np.full(self.system.count, ZERO)
        given[0] = Decimal(level)
        if level == self.gains.max():
            return proof.Prices(given, short(given), self.gains - level, given, 0.0, given[0])
        return proof.price(self.system, self.gains, given, np.inf)

    def _start(self) -> None:
        """Solve the programme itself, each cell measured by the most that it can hold."""
        scale = self.system.cap if self.system.cap.any() else np.ones(self.gains.size)
        worth = float(np.max(abs(self.prices.reduced) * scale)) or 1.0
        request = self._request(scale, worth, self.law.must, self.law.may)
        if answer := self.solver.solve(request, Aim.START):
            self._check(request, answer)
            self._move(request, answer)
            self._reprice(request, answer, worth)
        if not self.law.cells.size:
            self.law = proof.weigh(self.system, self.gains, *self.together)

    def _improve(self, aim: float) -> None:
        """Optimise again at the size of the largest term of the duality gap."""
        system, law, prices = self.system, self.law, self.prices
        # What could still be gained in a cell, is lost in one, and is lost by a row's slack.
        amounts = np.where(prices.reduced > 0, system.cap, law.table(self.gains.size))
        flaws = abs(prices.reduced) * amounts
        slack = np.where(prices.rounded > 0, law.may, np.where(prices.rounded < 0, -law.must, 0))
        row_flaws = abs(prices.rounded) * np.maximum(slack, 0)
        cell, row = np.argmax(flaws), np.argmax(row_flaws)
        if flaws[cell] >= row_flaws[row]:
            worth, zoom = flaws[cell], amounts[cell] * self.weight[cell]
        else:
            worth, zoom = row_flaws[row], slack[row] / system.reach(self._rates())[row]
        worth = max(worth, aim / system.count / _LARGE, TINY)
        scale = np.minimum(system.cap, max(zoom, TINY) / self.weight)
        # The rows are not to get worse; mending them is another round's work.
        request = self._request(scale, worth, np.minimum(law.must, 0), np.maximum(law.may, 0))
        if answer := self.solver.solve(request, Aim.IMPROVE):
            if answer.gain >= REAL:
                self._move(request, answer)
            self._reprice(request, answer, worth)

    def _mend(self, aim: float, worth: float) -> float:
        """Move as little mass as meets the rows, sparing the optimum. Return about how much."""
        system, law = self.system, self.law
        rates = proof.rates(system, self.prices, self.spread)
        affordable = quotient(aim / (4 * system.count), rates)
        allowed = np.minimum(system.limits.tolerance + _UNSEEN, affordable) + noise()
        reach = system.reach(self._rates())
        broken = (law.misses > allowed) & (reach > 0)
        zoom = float(np.max(law.misses[broken] / reach[broken], initial=TINY))
        kept = np.where(law.misses > allowed, 0, law.misses)
        give = kept + _GIVE * (allowed - kept)
        scale = np.minimum(system.cap, self.stretch * zoom / self.weight)
        request = self._request(scale, worth, law.must - give, law.may + give)
        request = request._replace(
            rise=1 + np.maximum(request.rise, 0),
            fall=1 + np.maximum(request.fall, 0),
            lift=np.maximum(request.lift, 0),
            drop=np.maximum(request.drop, 0),
        )
        answer = self.solver.polish(request) or self.solver.solve(request, Aim.MEND)
        if answer and self._check(request, answer):
            return zoom
        if answer:
            self._move(request, answer)
        # Rows that are nearly parallel need moves far larger than their misses.
        failed = not answer or answer.shortfall * self.stretch > REAL
        self.stretch = self.stretch * _STRETCH if failed and self.stretch < _LARGE else 1.0
        return zoom

    def _rates(self) -> FloatArray:
        return (self.system.cap > 0) / self.weight

    def _request(
        self, scale: FloatArray, worth: float, must: FloatArray, may: FloatArray
    ) -> Request:
        """Return the correction in which a cell's unit is `scale`, and that of gains `worth`."""
        reach, masses = self.system.reach(scale), self.law.table(scale.size)
        row_scale = np.where(reach > TINY, reach, 1.0)
        gains = np.clip(quotient(self.prices.reduced * scale, worth), -_LARGE, _LARGE)
        lifts = np.clip(quotient(self.prices.rounded * row_scale, worth), -_LARGE, _LARGE)
        room = np.minimum(quotient(masses, np.where(scale > 0, scale, np.inf)), _LARGE)
        must, may = quotient([must, may], row_scale)
        must, may = np.where(must < -_LARGE, -np.inf, must), np.where(may > _LARGE, np.inf, may)
        return Request(scale, row_scale, -gains, gains, room, must, may, -lifts, lifts)

    def _check(self, request: Request, answer: Answer) -> bool:
        """Refuse a proved contradiction, and yield to a smaller one. Return whether it did."""
        system = self.system
        if answer.ray is None:
            return False
        ray = np.where(abs(answer.ray) > TOLERANCE, answer.ray, 0) / request.row_scale
        if proof.contradicts(system, np.where(self._unbounded(ray), 0, ray)):
            raise ValueError(
                f"{NO_SOLUTION}: the information contradicts itself or the marginals"
                + ("" if system.grid.exact else ", as they are after discretisation")
            )
        doubt, leeway = system.limits.doubt, system.limits.leeway
        steps = (np.minimum(doubt, leeway), leeway)
        step = next((one for one in steps if abs(ray) @ one > answer.shortfall), None)
        if answer.shortfall < REAL or step is None:
            return False
        system.loosen(step)
        self.law = proof.weigh(system, self.gains, self.law.cells, self.law.masses)
        self.feasible, self.tightest = None, self._constant(self.gains.max())
        self._adopt(self.prices.given)
        return True

    def _unbounded(self, prices: FloatArray) -> np.ndarray:
        """Return which prices point at a limit that is not there."""
        return np.where(prices > 0, self.system.high == np.inf, self.system.low == -np.inf)

    def _move(self, request: Request, answer: Answer) -> None:
        cells = np.union1d(self.law.cells, np.flatnonzero(answer.moves))
        masses = np.full(cells.size, ZERO)
        masses[np.searchsorted(cells, self.law.cells)] = self.law.masses
        moves, room = answer.moves[cells], request.room[cells]
        masses += long(moves * request.scale[cells])
        # A cell that fell as far as it could is empty, whatever rounding has left in it.
        emptied = (moves < 0) & (moves <= -room) & (room < _LARGE)
        kept = (masses > 0) & ~emptied
        self.law = proof.weigh(self.system, self.gains, cells[kept], masses[kept])

    def _reprice(self, request: Request, answer: Answer, worth: float) -> None:
        given, rows = self.prices.given.copy(), np.flatnonzero(answer.prices)
        change, rounded = answer.prices * (worth / request.row_scale), self.prices.rounded.copy()
        given[rows] += long(change[rows])
        rounded[rows] = short(given[rows])
        # The price of a row that no longer binds is 0, and not what rounding leaves of it.
        given[self._unbounded(rounded) | (abs(rounded) < DOUBT * abs(change))] = ZERO
        self._adopt(given)

    def _adopt(self, given: np.ndarray) -> None:
        self.prices = proof.price(self.system, self.gains, given, self.aim() / 8)
        if self.prices.bound < self.tightest.bound:
            self.tightest = self.prices
