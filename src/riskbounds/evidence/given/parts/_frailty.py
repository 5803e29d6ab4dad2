"""Archimedean copulas of three or more risks, which are independent given a frailty.

With the generator g of the copula, P(U <= u | V) = exp(-V g(u)) (Marshall and Olkin 1988).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Clayton, Frank, Gumbel
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._fit import narrowed
from riskbounds.evidence.given.parts._ceiling import Ceiling, bounding_law, terms_of
from riskbounds.evidence.given.parts._conditioning import cell_edges, factor_ceilings
from riskbounds.evidence.given.parts._convolution import Mesh
from riskbounds.evidence.given.parts._joint import same_law
from riskbounds.evidence.given.parts._part import Part, losses
from riskbounds.knowledge.internal import Block, CopulaBlock, Knowledge, copula_covariance
from riskbounds.numerics.quadrature import integrate_rows
from riskbounds.numerics.rounding import ALMOST_ONE, TINY

Archimedean = Clayton | Frank | Gumbel

# The parameters for which floats hold the frailty.
_RANGES = {Clayton: (1e-3, 20.0), Frank: (1e-3, 30.0), Gumbel: (1.001, 20.0)}
# The tolerance of the frailty's tail where that is an integral, and the factor on its error.
_TOLERANCE, _SAFETY = 1e-11, 10
# A frailty is tabulated at so many points, and until its tail has fallen by so many e-folds.
_TABLE, _FOLDS = 400, 28.0


@dataclass(frozen=True, eq=False)
class Frailty(Part):
    """Risks that are joined by a Clayton, Frank or Gumbel copula with positive dependence."""

    risks: tuple[int, ...]
    family: Archimedean
    mesh: Mesh

    def members(self, known: Knowledge) -> Sequence[int]:
        return self.risks

    def check(self, known: Knowledge) -> None:
        super().check(known)
        self.mesh.check()
        low, high = _RANGES.get(type(self.family), (math.inf, 0.0))
        fits = len(self.risks) > 1 and low <= getattr(self.family, "theta", math.nan) <= high
        require(fits, "its copula has no frailty that floats can hold")

    def has(self, known: Knowledge, block: Block) -> bool:
        return same_law(known, CopulaBlock(self.risks, self.family), block)

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        return True

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        return Bounds(*[self.family.cdf(*u[list(self.risks)])] * 2)

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        for i, j in combinations(self.risks, 2):
            narrowed(low, high, i, j, copula_covariance(known, i, j, self.family))

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        theta, shocks = self.family.theta, rng.exponential(size=(size, len(self.risks)))
        if isinstance(self.family, Clayton):
            frailty = np.maximum(rng.gamma(1 / theta, size=(size, 1)), TINY)
            tails = -np.expm1(-np.log1p(shocks / frailty) / theta)
        elif isinstance(self.family, Frank):
            frailty = rng.logseries(-math.expm1(-theta), (size, 1)).astype(float)
            tails = np.log1p(-math.expm1(theta) * np.expm1(-shocks / frailty)) / theta
        else:
            # Kanter's representation of a positive stable law.
            angles = math.pi * np.clip(rng.random((size, 1)), TINY, ALMOST_ONE)
            log_frailty = (theta - 1) * (
                _zolotarev(angles, theta) - np.log(rng.exponential(size=(size, 1)))
            )
            tails = -np.expm1(-(shocks ** (1 / theta)) * np.exp(-log_frailty / theta))
        return losses(known, self.risks, tails)

    def _has_copula(self, block: CopulaBlock) -> bool:
        return block.copula == self.family

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        terms = terms_of([known.laws[risk] for risk in self.risks], way)
        cells = _cells(self.family, cell_edges(self.mesh, 1, self.mesh.cells)[1:-1])

        def kernel(_: int, edges: FloatArray) -> FloatArray:
            worst = cells.high if way > 0 else cells.low
            with np.errstate(invalid="ignore", over="ignore"):
                hazards = np.exp(worst[:, None] + _log_generator(self.family, edges, way))
            # Where 0 meets inf, the edge is an end of the risk's range.
            return np.where(
                np.isnan(hazards), edges, -np.expm1(-hazards) if way > 0 else np.exp(-hazards)
            )

        found = factor_ceilings(terms, way, self.mesh, cells.masses, kernel)
        return bounding_law(terms, way, [Ceiling(x, t + cells.error) for x, t in found])


class _Cells(NamedTuple):
    """Each cell's probability and least and largest log V, and the error of those probabilities."""

    masses: FloatArray
    low: FloatArray
    high: FloatArray
    error: float


def _cells(family: Archimedean, wanted: FloatArray) -> _Cells:
    """Cut the frailty at about these tail probabilities."""
    theta, errors = family.theta, np.zeros(1)
    if isinstance(family, Clayton):
        cuts = np.unique(np.log(np.maximum(special.gammainccinv(1 / theta, wanted), TINY)))
        tails = special.gammaincc(1 / theta, np.exp(cuts))
    else:
        frank = isinstance(family, Frank)
        ends = (0.0, theta + math.log(_FOLDS)) if frank else (3 - 4 * theta, _FOLDS * theta)
        table = (
            np.sinh(np.linspace(math.asinh(ends[0] * _TABLE), math.asinh(ends[1] * _TABLE), _TABLE))
            / _TABLE
        )
        cuts = np.unique(np.interp(-wanted, np.maximum.accumulate(-_tail(family, table)[0]), table))
        cuts = np.log(np.unique(np.floor(np.exp(cuts)))) if frank else cuts
        tails, errors = _tail(family, cuts)
    low = (
        np.append(0.0, np.log1p(np.exp(cuts)))
        if isinstance(family, Frank)
        else np.append(-np.inf, cuts)
    )
    masses = -np.diff([1.0, *np.minimum.accumulate(np.clip(tails, 0, 1)), 0.0])
    # The chance of any increasing event is a mean of these tails, so their errors do not add up.
    return _Cells(masses, low, np.append(cuts, np.inf), _SAFETY * float(errors.max()))


def _tail(family: Archimedean, logs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return P(log V > logs) and its error, for a logarithmic or a positive stable frailty."""
    theta = family.theta

    def integrand(x: FloatArray, rows: np.ndarray) -> FloatArray:
        if isinstance(family, Frank):
            powers = np.exp(logs[rows, None]) * np.log1p(-np.exp(-np.maximum(x, 1e-15)))
            return np.exp(powers) / theta
        # The angle is pi exp(-x) short of pi, where a large frailty comes from.
        short = math.pi * np.exp(-x)
        folds = _zolotarev(short * ALMOST_ONE, theta) - logs[rows, None] / (theta - 1)
        return -np.expm1(-np.exp(np.minimum(folds, _FOLDS))) * np.exp(-x)

    end = theta if isinstance(family, Frank) else _FOLDS + 10
    edges = np.tile(np.linspace(0, end, math.ceil(end) + 1), (logs.size, 1))
    return integrate_rows(integrand, edges, _TOLERANCE, _TOLERANCE**2)


def _zolotarev(short: FloatArray, theta: float) -> FloatArray:
    """Return the logarithm of Zolotarev's function, at the angle that is so far short of pi."""
    angle, index = math.pi - short, 1 / theta
    sine = np.sin(np.minimum(short, angle))
    ratio = np.log(np.sin(index * angle) / sine) / (1 - index)
    return ratio + np.log(np.sin((1 - index) * angle) / np.sin(index * angle))


def _log_generator(family: Archimedean, edges: FloatArray, way: int) -> FloatArray:
    """Return log g(u), where u is 1 less the edge if `way` is 1, and else the edge."""
    theta, tails = family.theta, edges if way > 0 else 1 - edges
    with np.errstate(divide="ignore"):
        hazards = -np.log1p(-edges) if way > 0 else -np.log(edges)
    if isinstance(family, Frank):
        with np.errstate(divide="ignore"):
            generator = -np.log1p(-np.minimum(np.expm1(theta * tails) / math.expm1(theta), 1))
    else:
        with np.errstate(over="ignore"):
            generator = np.expm1(theta * hazards) if isinstance(family, Clayton) else hazards**theta
    with np.errstate(divide="ignore"):
        return np.log(generator)
