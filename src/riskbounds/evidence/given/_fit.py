"""Whether a joint law fits the facts, from what can be shown of it."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions.copulas import Copula
from riskbounds.knowledge import OrthantDependence, VarianceCap
from riskbounds.knowledge.internal import (
    AGREEMENT,
    Block,
    Box,
    CopulaBlock,
    CovarianceTable,
    Fact,
    Groups,
    Knowledge,
    Points,
    Subset,
    covariance_noise,
    frechet,
    matrix_total,
    possible_covariances,
    variance_noise,
    variances,
)
from riskbounds.numerics.rounding import LONG_SUM, ROUNDING

# A covariance that is found by quadrature fits if it is right to this much of a correlation.
CORRELATION_ERROR = 1e-6
# Orthants are added up for tables of at most so many cells.
MAX_DENSE = 2**20


class JointLaw:
    """A joint law of some or all risks. A kind overrides what it can show of itself.

    The answers here hold for any joint law, so knowledge that says nothing is always met.
    """

    def members(self, known: Knowledge) -> Sequence[int]:
        """Return the positions of its risks."""
        return range(known.size)

    def has(self, known: Knowledge, block: Block) -> bool:
        """Return whether some of its risks are shown to have this joint law."""
        return False

    def separates(self, known: Knowledge, groups: Sequence[Sequence[int]]) -> bool:
        """Return whether two or more groups of its risks are shown to be independent."""
        return False

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        """Return whether its risks are shown to have this kind of orthant dependence."""
        return len(self.members(known)) == 1

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        """Return bounds on its copula, at points with a row for each risk of the portfolio."""
        return frechet(u[list(self.members(known))])

    def agrees_on(self, known: Knowledge, region: Box | Subset) -> bool:
        """Return whether a copula of it is shown to have the given values throughout a set."""
        whole = isinstance(region.copula, Copula) and known.size > 1
        return whole and self.has(
            known, CopulaBlock(tuple(range(known.size)), region.copula._limit())
        )

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        """Move the bounds on the portfolio's covariance matrix closer, where it knows better."""

    def variance(self, known: Knowledge) -> float:
        """Return at least the variance of the total of its risks."""
        own = np.array(self.members(known))
        return matrix_total(self.covariances(known).upper[np.ix_(own, own)], 1)

    def covariances(self, known: Knowledge) -> Bounds:
        low, high = (matrix.copy() for matrix in possible_covariances(known))
        self.narrow_covariances(known, low, high)
        return Bounds(low, high)

    def fits(self, known: Knowledge, fact: Fact) -> bool:
        """Return whether a joint law of all risks is shown to fit a fact."""
        if isinstance(fact, VarianceCap):
            most = fact.variance * (1 + AGREEMENT) + variance_noise(known, fact.variance)
            return self.variance(known) <= most
        if isinstance(fact, CovarianceTable):
            return self._has_covariances(known, fact.matrix)
        if isinstance(fact, OrthantDependence):
            return self.is_positive(known, fact.kind)
        if isinstance(fact, Groups):
            return self.separates(known, fact.members)
        if isinstance(fact, Points):
            low, high = self.copula(known, fact.corners)
            return bool(
                np.all(at_least(low + ROUNDING, fact.lower) & at_least(fact.upper + ROUNDING, high))
            )
        if isinstance(fact, Box | Subset):
            return self.agrees_on(known, fact)
        return len(fact.risks) == 1 or self.has(known, fact)

    def _has_covariances(self, known: Knowledge, matrix: FloatArray) -> bool:
        stated = ~np.isnan(matrix)
        (low, high), own = self.covariances(known), variances(known).upper
        i, j = np.nonzero(stated)
        error = CORRELATION_ERROR if any(law.continuous for law in known.laws) else AGREEMENT
        # Skewed laws can reach only a sliver of the negative correlations.
        reach = np.maximum(-possible_covariances(known).lower, abs(matrix))[stated]
        slack = error * np.minimum(np.sqrt(own[i]) * np.sqrt(own[j]), reach)
        slack += covariance_noise(known)[stated]
        inside = (low[stated] >= matrix[stated] - slack) & (high[stated] <= matrix[stated] + slack)
        return bool(np.all(inside & np.isfinite(slack)))


def at_least(one: FloatArray, other: FloatArray) -> np.ndarray:
    """Compare probabilities, each to a share of its smaller tail and to the rounding of a sum."""
    return one >= other - AGREEMENT * np.minimum(other, abs(1 - other)) - LONG_SUM * other


def orthants(table: np.ndarray, upper: bool) -> FloatArray:
    """Return the total of a table over the lower or the upper orthant of each cell."""
    table = np.flip(table) if upper else table
    table = reduce(np.cumsum, range(table.ndim), table)
    return np.flip(table) if upper else table


def is_positive_table(cells: np.ndarray, masses: FloatArray, kind: str) -> bool:
    """Return whether scenarios, each a row of cells counted from the least, are so dependent.

    Between the corners of the cells both sides of the inequality are multilinear.
    """
    shape = cells.max(axis=0) + 1
    if math.prod(map(float, shape)) > MAX_DENSE:
        return False
    table, masses = np.zeros(shape), masses / masses.sum()
    np.add.at(table, tuple(cells.T), masses)
    independent = reduce(np.multiply.outer, [np.bincount(at, masses) for at in cells.T])
    sides = {"PUOD": [True], "PLOD": [False], "PQD": [True, False]}[kind]
    return all(at_least(orthants(table, up), orthants(independent, up)).all() for up in sides)


def narrowed(low: FloatArray, high: FloatArray, i: int, j: int, bounds: Bounds) -> None:
    """Put what is known of one covariance into both matrices."""
    low[i, j] = low[j, i] = max(low[i, j], bounds.lower)
    high[i, j] = high[j, i] = min(high[i, j], bounds.upper)
