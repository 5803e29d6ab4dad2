"""What the marginals and the facts imply of covariances, and of the variance of the total."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions.copulas import Comonotonic, Copula, Countermonotonic, Independence
from riskbounds.distributions.internal import covariance, variance
from riskbounds.knowledge._block import Block, CopulaBlock
from riskbounds.knowledge._facts import CovarianceTable, Groups
from riskbounds.knowledge._knowledge import Knowledge
from riskbounds.knowledge._records import OrthantDependence, VarianceCap
from riskbounds.numerics.rounding import EPS, LONG_SUM, TINY, or_else

# With more distinct laws than this, the Cauchy–Schwarz inequality stands in for Hoeffding's bounds.
_MOST_LAWS = 40


class Implied(NamedTuple):
    """Bounds on a number, or on an array of them, and the facts on which each side rests."""

    lower: FloatArray
    upper: FloatArray
    lower_from: set[int]
    upper_from: set[int]


def variances(known: Knowledge) -> Bounds:
    """Return bounds on the variance of each risk."""
    return Bounds(*np.array([variance(law) for law in known.laws]).T)


def covariance_noise(known: Knowledge) -> FloatArray:
    """Return what the rounding of the losses themselves can move each covariance by."""
    means = np.nan_to_num(np.abs([law.mean for law in known.laws]), posinf=0)
    noise = np.outer(2 * EPS * means, np.sqrt(np.nan_to_num(variances(known).upper, posinf=0)))
    return noise + noise.T


def variance_noise(known: Knowledge, variance: float) -> float:
    """Return the same for the variance of the total, if that is about `variance`."""
    sizes = np.abs([law.mean for law in known.laws]) + np.sqrt(variances(known).upper)
    deviation = min(2 * EPS * float(np.nan_to_num(sizes, posinf=0).sum()), math.sqrt(1 / TINY))
    return deviation * (2 * math.sqrt(variance) + deviation)


def copula_covariance(known: Knowledge, i: int, j: int, copula: Copula) -> Bounds:
    """Return bounds on the covariance of two risks under a copula."""
    if type(copula) is Independence:
        return Bounds(0.0, 0.0)
    first, second = known.laws[i], known.laws[j]
    key = ("covariance", frozenset([first, second]), copula)
    return known.cached(key, lambda: covariance(first, second, copula))


def block_covariance(known: Knowledge, block: Block, i: int, j: int) -> Bounds:
    """Return bounds on the covariance of two risks of a block."""
    if isinstance(block, CopulaBlock):
        return copula_covariance(known, i, j, block.copula)
    pair = block.of([i, j])
    centred = pair.values(known.laws) - [known.laws[i].mean, known.laws[j].mean]
    terms = pair.probabilities * centred.prod(axis=1)
    error = LONG_SUM * float(abs(terms).sum())
    return Bounds(float(terms.sum()) - error, float(terms.sum()) + error)


def possible_covariances(known: Knowledge) -> Bounds:
    """Return bounds on every covariance from the marginals alone, with the variances between."""

    def compute() -> Bounds:
        own = variances(known)
        with np.errstate(invalid="ignore"):
            high = or_else(np.outer(np.sqrt(own.upper), np.sqrt(own.upper)), 0.0)
        low = -high
        if len(set(known.laws)) <= _MOST_LAWS:
            first = {law: risk for risk, law in enumerate(known.laws)}
            at = np.array([list(first).index(law) for law in known.laws])
            least, most = (_under(known, list(first.values()), way) for way in (-1, 1))
            low, high = np.fmax(low, least[np.ix_(at, at)]), np.fmin(high, most[np.ix_(at, at)])
        np.fill_diagonal(low, own.lower)
        np.fill_diagonal(high, own.upper)
        return Bounds(low, high)

    return known.cached("possible covariances", compute)


def _under(known: Knowledge, risks: list[int], way: int) -> FloatArray:
    """Return Hoeffding's upper (`way` = 1) or lower bound for each two of these risks."""
    copula = Comonotonic() if way > 0 else Countermonotonic()
    return np.array(
        [[copula_covariance(known, i, j, copula)[way > 0] for j in risks] for i in risks]
    )


def stated_covariances(known: Knowledge) -> Iterator[tuple[int, Bounds]]:
    """Yield for each fact that bounds covariances its position and matrices; NaN says nothing."""
    size = known.size
    for at, fact in known.facts.items():
        if isinstance(fact, CovarianceTable):
            yield at, Bounds(fact.matrix, fact.matrix)
        elif isinstance(fact, Groups):
            yield at, Bounds(*[np.where(fact.apart(size), 0.0, np.nan)] * 2)
        elif isinstance(fact, OrthantDependence):
            yield at, Bounds(np.where(np.eye(size), np.nan, 0.0), np.full((size, size), np.nan))
    for at, block in known.blocks.items():
        low, high = np.full((2, size, size), np.nan)
        for i, j in combinations(block.risks, 2):
            low[i, j], high[i, j] = low[j, i], high[j, i] = block_covariance(known, block, i, j)
        yield at, Bounds(low, high)


def covariance_range(known: Knowledge) -> Implied:
    """Return bounds on the covariance matrix under every joint law that fits."""
    low, high = possible_covariances(known)
    lower_from, upper_from = set(), set()
    for at, (least, most) in stated_covariances(known):
        if np.any(least > low):
            lower_from.add(at)
        if np.any(most < high):
            upper_from.add(at)
        low, high = np.fmax(low, least), np.fmin(high, most)
    return Implied(low, high, lower_from, upper_from)


def variance_ceiling(known: Knowledge) -> tuple[float, set[int]]:
    """Return an upper bound on the variance of the total, and the facts on which it rests."""
    options = [(float(cap.variance), {at}) for at, cap in known.each(VarianceCap).items()]
    if len(options) < len(known.facts) and np.isfinite(variances(known).upper).all():
        implied = covariance_range(known)
        options.append((matrix_total(implied.upper, 1), implied.upper_from))
    return min(options, key=lambda option: option[0], default=(math.inf, set()))


def matrix_total(matrix: FloatArray, way: int) -> float:
    """Return the sum of all entries, rounded up (`way` = 1) or down, and at least 0."""
    if not np.isfinite(matrix).all():
        return math.inf if way > 0 else 0.0
    return max(float(matrix.sum() + way * LONG_SUM * abs(matrix).sum()), 0.0)
