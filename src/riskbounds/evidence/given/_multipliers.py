"""The dual of the linear programme over all joint values of a few risks with few atoms."""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import tie_width
from riskbounds.evidence._guards import SLACK, require
from riskbounds.evidence.given._cube import Charge, Cube, require_shape
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import (
    Knowledge,
)
from riskbounds.numerics.rounding import EPS, LONG_SUM, ROUNDING


@dataclass(frozen=True, eq=False)
class Multipliers:
    """A price for each cell of each risk, and for each row of the facts, by their positions."""

    potentials: tuple[FloatArray, ...]
    of_facts: dict[int, FloatArray]

    def most(self, cube: Cube, gains: FloatArray) -> tuple[float, float]:
        """Return the most that the mean of `gains` can be, and the rounding in that."""
        require(len(self.potentials) == len(cube.shape), "it has no prices for each risk")
        require(self.of_facts.keys() <= cube.known.facts.keys(), "it prices a record that it lacks")
        for y, count in zip(self.potentials, cube.shape, strict=True):
            require_shape(y, (count,))
        own = zip(np.ix_(*self.potentials), self.potentials, cube.masses, strict=True)
        parts = [Charge(along, y * masses) for along, y, masses in own]
        for at, y in self.of_facts.items():
            parts += cube.charges(cube.known.facts[at], y)
        lack = gains - sum(part.cells for part in parts)
        paid = np.concatenate([np.ravel(part.mean) for part in parts])
        # A cell can be short only by the rounding of its own terms, and holds little if it is rare.
        sizes = abs(gains) + sum(abs(part.cells) for part in parts)
        plain = _lift(lack, cube)
        safe = _lift(lack + (len(parts) + sum(cube.shape)) * EPS * sizes, cube)
        doubt = ROUNDING * math.fsum(abs(paid)) + sum(part.doubt for part in parts)
        return math.fsum(paid) + plain, safe - plain + doubt


@dataclass(frozen=True, eq=False)
class Programme(Proof):
    """Multipliers for each of some `cuts`, which are totals.

    A VaR has one cut, its bound, and the worst ES one, its pivot. For the best ES they part the
    possible values of the VaR into ranges, each up to its cut; multipliers may then be None.
    """

    cuts: tuple[float, ...]
    multipliers: tuple[Multipliers | None, ...]

    def end(self, known: Knowledge, question: Question) -> float:
        cube, cuts, sign = Cube(known), self.cuts, question.sign
        ordered = all(isinstance(cut, float) and math.isfinite(cut) for cut in cuts)
        ordered = ordered and all(a < b for a, b in pairwise(cuts))
        require(ordered and 0 < len(cuts) == len(self.multipliers), "its cuts are not in order")
        if question.quantity == "best_es":
            return self._least_shortfall(cube, question.tail)
        cut, prices = cuts[0], self.multipliers[0]
        if prices is None:
            return question.trivial(sign)
        value, rounding = prices.most(cube, gains(cube, question, cut))
        if question.measure == "probability":
            return sign * (value + rounding)
        if question.measure == "shortfall":
            return cut + (value + rounding) / question.tail + _blur(cube, cut)
        # Rounding must not decide a tie with the level, while it is that small.
        value += rounding * (rounding > SLACK * min(question.tail, question.argument))
        tail = question.tail + question.on_level
        proven = value <= tail if sign > 0 else -value > tail
        return cut + sign * tie_width(known.laws, cut) if proven else question.trivial(sign)

    def _least_shortfall(self, cube: Cube, tail: float) -> float:
        totals, bounds = np.unique(cube.totals), []
        floors = np.append(totals, np.inf)[np.searchsorted(totals, [-np.inf, *self.cuts], "right")]
        for floor, cut, prices in zip(
            floors[:-1].tolist(), self.cuts, self.multipliers, strict=True
        ):
            excess = 0.0
            if prices and floor <= cut:
                excess = max(-sum(prices.most(cube, range_gains(cube, floor, cut))), 0.0)
            bounds.append(floor + excess / tail)
        least = min(*bounds, float(floors[-1]))
        return least - _blur(cube, least)


def gains(cube: Cube, question: Question, cut: float) -> FloatArray:
    """Return the function of the cell whose largest mean answers a question, but the best ES."""
    sign, totals = question.sign, cube.totals
    if question.measure == "probability":
        return sign * question.passes(cube.known.laws, totals, sign).astype(float)
    if question.measure == "shortfall":
        return np.maximum(totals - cut, 0)
    return sign * (totals > cut if sign > 0 else totals >= cut).astype(float)


def range_gains(cube: Cube, floor: float, cut: float) -> FloatArray:
    """With a VaR from `floor` to `cut`, the ES is at least floor - E(this) / tail."""
    return (floor - cube.totals) * (cube.totals > cut)


def _lift(lack: FloatArray, cube: Cube) -> float:
    """Return at least the mean of `lack`, from the most that each cell or slice can hold."""
    lack, axes = np.maximum(lack, 0), range(lack.ndim)
    by_risk = [cube.masses[k] @ lack.max(axis=tuple(a for a in axes if a != k)) for k in axes]
    return float(min(np.sum(lack * reduce(np.minimum.outer, cube.masses)), *by_risk))


def _blur(cube: Cube, value: float) -> float:
    return LONG_SUM * abs(value) + tie_width(cube.known.laws, value)
