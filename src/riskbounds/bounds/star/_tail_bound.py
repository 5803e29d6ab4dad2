"""The outer end of a VaR or a tail probability: where the cells go, and which threshold holds."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.bounds.star._cells import (
    Cells,
    Comonotonic,
    first_cells,
    log_odds,
    middles,
    spread,
    variation,
)
from riskbounds.bounds.star._feet import Ramps, improve, in_parts, search
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.star import HubRamps, Star, reach_of
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import ALMOST_ONE, TINY
from riskbounds.sums.internal import overdue

# After the first cells: how many there are, the stride of the nodes, and the moves of a descent.
_STAGES = ((40, 256, 8), (90, 128, 14))
_FIRST_MOVES, _LATER_MOVES = 6, 8
# A threshold is settled if its log-odds are this near the level's, at first and at last.
_ROUGHLY, _CLOSELY = 0.05, 2e-3
_FAR_OFF, _MOST_TRIES = 0.1, 12
# A proof cuts each cell into so many parts; a VaR is less sensitive than a probability.
_PARTS = {"var": 3, "probability": 7}
# What the allowances of a proof add, at most as a rule, to the log-odds of its bound.
_ALLOWANCES = 1.5e-3
# Even where the bound is level, opposed effects of the hub vary by this share per unit of log-odds.
_HIDDEN = 0.3
# A cell shares the needs of another, which fade at this rate per unit of log-odds.
_FADING = 5.0
# Ramps that gain less than this share of what all gain would cost a proof more than that.
_NEGLIGIBLE = 1e-4


class Outline(NamedTuple):
    """The dual bound in each cell at a threshold for the signed total.

    For a VaR, `slope` is how fast the log-odds of the whole bound fall as the threshold rises.
    """

    cells: Cells
    threshold: float
    ramps: Ramps
    slope: float

    @property
    def chance(self) -> float:
        return float(self.cells.masses @ self.ramps.chances)

    @property
    def variations(self) -> FloatArray:
        """About how much the conditional probability varies over each cell."""
        p, widths = self.ramps.chances, np.diff(log_odds(self.cells.edges))
        return variation(p) + _HIDDEN * p * self.misses * np.minimum(widths, 3)

    @property
    def misses(self) -> FloatArray:
        """1 less the bound, or more near a cell where it is: a bound of 1 may be hard to attain."""
        places = middles(self.cells.edges)
        nearness = np.exp(-_FADING * abs(places[:, None] - places))
        return (nearness * (1 - self.ramps.chances)).max(axis=1)


def level_of(question: Question) -> float:
    """Return the probability with which the signed total may exceed its VaR."""
    return question.tail if question.sign > 0 else question.argument


def sketch(star: Star, question: Question) -> Outline:
    """Return a quick estimate, on few cells."""
    cells = first_cells(star, question)
    if question.measure == "probability":
        return _at(cells, question, question.sign * question.argument, math.nan, _FIRST_MOVES)
    level = level_of(question)
    total = Comonotonic(cells.masses, cells.quantiles)
    start, nearer = (total.quantile(special.expit(_odds(level) + k)) for k in (0, 1))
    slope = 1 / max(start - nearer, 1e-3 * abs(start), math.sqrt(TINY))
    first = _at(cells, question, start, slope, _FIRST_MOVES)
    return _settled(first, question, _ROUGHLY, _FIRST_MOVES)


def refined(outline: Outline, question: Question) -> Outline:
    """Return the same on cells that leave an error of about 0.1%; it is of second order in each."""
    for count, stride, moves in _STAGES:
        if overdue():
            break
        cells, p, change = outline.cells, outline.ramps.chances, outline.variations
        errors = cells.masses * change**2 / (p * (1 - p) + change + TINY)
        edges = cells.star.snapped(spread(cells.edges, np.cbrt(errors), count))
        outline = _at(Cells(cells.star, edges, stride), question, *outline[1::2], moves)
        if question.measure == "var":
            outline = _settled(outline, question, _CLOSELY, moves)
    return outline


def certificate(outline: Outline, question: Question) -> HubRamps | None:
    """Return the proof; for a VaR, at the first threshold that is found to hold."""
    known, lattice = outline.cells.star.known, _lattice(outline.cells.star)
    proof, bound = _proof(outline, question)
    if question.measure == "probability":
        return proof
    level = level_of(question) - 2 * question.on_level
    # The parts gain a little over their cells, for which the threshold was settled.
    fall = min(_odds(level) - _odds(bound) - _ALLOWANCES, _ROUGHLY) / outline.slope
    lower = outline.threshold - fall
    if (lower := float(lattice.ceil(lower)) if lattice else lower) < outline.threshold:
        bolder = _proof(moved(outline, question, lower), question)[0]
        if bolder.probability(known, question) < level:
            return bolder
    for attempt in range(_MOST_TRIES):
        if (bound := proof.probability(known, question)) < level:
            return proof
        rise = 2**attempt * (1.1 * (_odds(bound) - _odds(level)) + _CLOSELY / 20) / outline.slope
        higher = outline.threshold + rise
        outline = moved(outline, question, float(lattice.ceil(higher)) if lattice else higher)
        proof = _proof(outline, question)[0]
    return None


def _proof(outline: Outline, question: Question) -> tuple[HubRamps, float]:
    """Return the ramps as evidence, and about what they prove."""
    star = outline.cells.star
    reach = reach_of(star, question, outline.threshold)
    edges, ramps = in_parts(outline.cells, outline.ramps, reach, _PARTS[question.measure])
    # Feet that leave no room make a cell count once, where its ramps would count it more often.
    useful = ramps.bounds < 1 - _NEGLIGIBLE * max(1 - outline.chance, 0)
    feet = np.where(useful, ramps.feet, abs(reach) + outline.cells.size)
    return HubRamps(star.hub, edges, feet, outline.threshold), float(np.diff(edges) @ ramps.chances)


def _lattice(star: Star) -> Lattice | None:
    return Lattice.of_sum(law._lattice for law in star.laws)


def _odds(p: float) -> float:
    return float(special.logit(min(max(p, TINY), ALMOST_ONE)))


def _at(cells: Cells, question: Question, threshold: float, slope: float, moves: int) -> Outline:
    if question.measure == "var" and (lattice := _lattice(cells.star)):
        threshold = float(lattice.floor(threshold))
    ramps = search(cells, reach_of(cells.star, question, threshold), moves)
    return Outline(cells, threshold, ramps, slope)


def moved(outline: Outline, question: Question, threshold: float) -> Outline:
    """Return the bound at a threshold nearby."""
    reach = reach_of(outline.cells.star, question, threshold)
    ramps = improve(outline.cells, outline.ramps, reach, _LATER_MOVES)
    return outline._replace(threshold=threshold, ramps=ramps)


def _settled(outline: Outline, question: Question, tolerance: float, moves: int) -> Outline:
    """Find the threshold at which the bound meets the level, by secants within a bracket.

    While it is far off, each threshold is searched from nothing, with so many `moves`.
    """
    lattice, aim = _lattice(outline.cells.star), _odds(level_of(question))
    low, high, slope = -math.inf, math.inf, outline.slope
    best, stretch = outline, 2.0
    for _ in range(_MOST_TRIES):
        miss, now = _odds(outline.chance) - aim, outline.threshold
        low, high = (now, high) if miss > 0 else (low, now)
        best = outline if miss <= 0 or math.isinf(high) else best
        if abs(miss) <= tolerance:
            return outline._replace(slope=slope)
        guess = now + min(max(miss, -stretch), stretch) / slope
        if lattice:
            guess = float(lattice.ceil(guess) if miss > 0 else lattice.floor(guess))
        if not low < guess < high:
            guess = float(lattice.floor((low + high) / 2)) if lattice else (low + high) / 2
        if not low < guess < high or overdue():
            break
        if abs(miss) > _FAR_OFF:
            outline = _at(outline.cells, question, guess, slope, moves)
        else:
            outline = moved(outline, question, guess)
        secant = (miss + aim - _odds(outline.chance)) / (guess - now)
        slope = min(max(secant, slope / 4), slope * 4)
    return best._replace(slope=slope)
