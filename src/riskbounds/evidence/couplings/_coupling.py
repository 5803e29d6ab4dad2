"""What `verify` and `sample` ask of a coupling."""

import math
from abc import ABC, abstractmethod

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.couplings._lowest import Weighted, stratified
from riskbounds.evidence.couplings._slices import Slices
from riskbounds.numerics.rounding import quotient

# The lowest scenarios are looked for among at most so many draws, with at most so many numbers.
_MOST_DRAWS, _MOST_NUMBERS = 20_000, 2_000_000


class Coupling(ABC):
    """A joint law of equally wide slices of the risks, as plain data.

    On whole laws that is a coupling in the usual sense. Some kinds hand narrower slices on to
    another. Before a kind answers, it refuses with `require` any fields with which it would not
    use each slice exactly once. It overrides what it can answer.
    """

    @abstractmethod
    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Return a scenario for each of `where`, which are uniform between 0 and the width."""

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """Return scenarios among which are those with the lowest total; by default, a sample."""
        count = max(min(_MOST_DRAWS, _MOST_NUMBERS // slices.size), 1)
        return np.ones(count), self.draw(slices, slices.width * stratified(count, rng), rng)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        """Return at most the probability on the slices of S >= threshold: the width, if certain."""
        require(False, f"a coupling of the kind {type(self).__name__} bounds no tail probability")
        return 0.0

    def pieces(self, slices: Slices) -> FloatArray:
        """Return four rows: each piece's probability, and the least, mean and greatest total."""
        require(False, f"a coupling of the kind {type(self).__name__} bounds no ES")
        return np.empty((4, 0))

    def shortfall(self, slices: Slices, tail: float, pivot: float) -> Bounds:
        """Return bounds on the ES at the level 1 - `tail`, for whole laws."""
        return Bounds(-math.inf, chord_shortfall(self.pieces(slices), tail, pivot))


def chord_shortfall(pieces: FloatArray, tail: float, pivot: float) -> float:
    """Return an upper bound on the ES of a total, from the four rows of `Coupling.pieces`.

    On each piece (S - pivot)+ lies below its chord (the Edmundson-Madansky inequality).
    """
    masses, low, mean, high = pieces[:, pieces[0] > 0]
    if not (np.isfinite(low) & np.isfinite(mean)).all():
        return math.inf
    slope = np.where(np.isinf(high), 1, np.clip(quotient(high - pivot, high - low), 0, 1))
    chord = np.where(pivot <= low, mean - pivot, (mean - low) * slope)
    return pivot + float(masses @ chord) / tail


def es_cells(law: Marginal, a: FloatArray, b: FloatArray, upper: bool = True) -> FloatArray:
    """Return the least, mean and greatest value on cells of tail probabilities, or of levels.

    A cell that is unbounded below counts as its top, which can only raise the ES. So these are no
    floors for a tail probability.
    """
    low, high = (law.isf_right(b), law.isf(a)) if upper else (law.ppf_right(a), law.ppf(b))
    integral, low = (
        law.integrate_isf(a, b) if upper else law.integrate_ppf(a, b),
        np.minimum(low, high),
    )
    mean = np.clip(np.where(b > a, quotient(integral, b - a), high), low, high)
    return np.where(b > 0, np.where(np.isneginf(low), high, [low, mean, high]), 0.0)
