"""Upper bounds on the Expected Shortfall under one coupling.

The coupling is cut into pieces, on each of which the total's mean and range are known. The worst
law with those is the one on the two ends (the Edmundson-Madansky bound).
"""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import Coupling
from riskbounds.numerics.rounding import (
    LONG_SUM,
    difference,
    or_else,
    outward,
    quotient,
    sum_of_others,
)
from riskbounds.sums._goal import Attained


class Pieces(NamedTuple):
    """For each piece its probability, and the least, mean and greatest total on it."""

    mass: FloatArray
    low: FloatArray
    mean: FloatArray
    high: FloatArray

    def joined(self, other: "Pieces") -> "Pieces":
        return Pieces(*(np.append(a, b) for a, b in zip(self, other, strict=True)))

    def excess(self, pivot: float) -> FloatArray:
        """Return the most that each piece can add to E(S - pivot)+."""
        low, mean, high = self.low, self.mean, self.high
        above = quotient(difference(high, pivot), difference(high, low))
        with np.errstate(invalid="ignore"):
            inside = np.where(pivot >= high, 0, (mean - low) * np.where(np.isinf(high), 1, above))
        return self.mass * np.where(pivot <= low, difference(mean, pivot), inside)

    def attained(self, tail: float, coupling: Coupling) -> Attained:
        """Return the bound on the ES of the top `tail` under the `coupling` that has these."""
        pieces = Pieces(*(column[self.mass > 0] for column in self))
        if not (np.isfinite(pieces.low) & np.isfinite(pieces.mean)).all():
            return Attained(np.inf, coupling)
        share = quotient(pieces.mean - pieces.low, pieces.high - pieces.low)
        upper = pieces.mass * np.clip(np.where(pieces.high > pieces.low, share, 0), 0, 1)
        values, masses = np.append(pieces.low, pieces.high), np.append(pieces.mass - upper, upper)
        pivot = quantile(values, masses, tail)
        value = pivot + float(pieces.excess(pivot).sum()) / tail
        return Attained(float(or_else(outward(value, 1, LONG_SUM), np.inf)), coupling, pivot)


def quantile(values: FloatArray, masses: FloatArray, tail: float) -> float:
    """Return the value at which the masses, counted from the top, reach `tail`."""
    order = np.argsort(-values)
    return float(values[order[np.searchsorted(np.cumsum(masses[order])[:-1], tail)]])


def cells(portfolio: Marginals, a: FloatArray, b: FloatArray, upper: bool) -> FloatArray:
    """Return the least, mean and greatest value of something at least X on each cell [a, b].

    That is X itself plus its error, except on a cell unbounded below, where it is the top.
    Probabilities count from the `upper` end or from the lower one.
    """
    if upper:
        low, high = portfolio.below("isf_right", b), portfolio.above("isf", a)
    else:
        low, high = portfolio.below("ppf_right", a), portfolio.above("ppf", b)
    # A cell within rounding of a jump has each end on the far side of it.
    low = np.minimum(low, high)
    mean = np.clip(portfolio.average(a, b, 1, upper), low, high)
    unbounded = np.isneginf(low)
    found = np.stack([np.where(unbounded, high, low), np.where(unbounded, high, mean), high])
    return np.where(b > a, found, 0.0)


def exclusive_pieces(portfolio: Marginals, spent: FloatArray) -> Pieces:
    """Return a piece per group and stage of a mutually exclusive path, given by rows."""
    rest = portfolio.total(spent) - spent
    highs = cells(portfolio, spent[:, :-1], spent[:, 1:], True)
    # A rest that rounding leaves unchanged still stands for a value.
    stops = np.maximum(rest[:, 1:], np.nextafter(rest[:, :-1], 1) * (rest[:, :-1] > 0))
    lows = cells(portfolio, rest[:, :-1], stops, False)
    totals = highs + [sum_of_others(portfolio.counts, low) for low in lows]
    mass = portfolio.counts[:, None] * np.diff(spent)
    return Pieces(mass.ravel(), *(total.ravel() for total in totals))
