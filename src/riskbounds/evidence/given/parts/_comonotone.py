"""Parts whose totals rise together."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal, copulas
from riskbounds.distributions.internal import (
    finite_atoms,
    listed_atoms,
    weighted_sum,
)
from riskbounds.evidence.given._fit import narrowed
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts._ceiling import Ceiling, bounding_law, rounded_up
from riskbounds.evidence.given.parts._composite import Composite
from riskbounds.evidence.given.parts._joint import same_law
from riskbounds.evidence.given.parts._normal import normal_total
from riskbounds.evidence.given.parts._part import Single
from riskbounds.knowledge.internal import (
    Block,
    CopulaBlock,
    CovarianceTable,
    Knowledge,
    copula_covariance,
    law_of_values,
)
from riskbounds.numerics.rounding import ROUNDING, sum_error

# A comonotonic total is cut into up to so many cells, and so many times the number of its laws.
_MOST_NODES, _MOST_QUANTILES = 2**16, 2**22


@dataclass(frozen=True, eq=False)
class Comonotone(Composite):
    """Parts whose totals rise together."""

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        """No other coupling of the totals is larger in convex order."""
        largest = question.quantity == "worst_es" and self.all_implied(known, question)
        return largest or super().is_implied(known, question)

    def has(self, known: Knowledge, block: Block) -> bool:
        together = CopulaBlock(tuple(self._singles), copulas.Comonotonic())
        return same_law(known, together, block) or super().has(known, block)

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        return len(self._singles) == len(self.parts)

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        low, high = super().copula(known, u)
        return Bounds(high if len(self._singles) == len(self.parts) else low, high)

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        super().narrow_covariances(known, low, high)
        if known.each(CovarianceTable):
            for i, j in combinations(self._singles, 2):
                narrowed(low, high, i, j, copula_covariance(known, i, j, copulas.Comonotonic()))

    def end(self, known: Knowledge, question: Question, way: int) -> float:
        """The VaR and the ES add up."""
        if question.measure == "probability" or (question.measure == "var" and self.exact(known)):
            return super().end(known, question, way)
        ends = [part.end(known, question, way) for part in self.parts]
        with np.errstate(invalid="ignore", over="ignore"):
            return float(
                np.sum(ends)
                + way * sum_error(len(ends)) * np.nan_to_num(np.abs(ends), posinf=0).sum()
            )

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        return self.draw_at(known, rng.random(size), rng)

    def draw_at(self, known: Knowledge, tails: FloatArray, rng: np.random.Generator) -> FloatArray:
        return np.hstack([part.draw_at(known, tails, rng) for part in self.parts])

    @property
    def _singles(self) -> list[int]:
        return [part.risk for part in self.parts if isinstance(part, Single)]

    def _has_copula(self, block: CopulaBlock) -> bool:
        return len(self._singles) == len(self.parts) and type(block.copula) is copulas.Comonotonic

    def _exact(self, known: Knowledge) -> Marginal | None:
        if not (laws := self._exact_terms(known)):
            return None
        if not all(finite_atoms(law).size for law in laws):
            return normal_total(laws, np.ones((len(laws),) * 2))
        edges = np.unique(np.concatenate([[1.0], *(law.sf(finite_atoms(law)) for law in laws)]))
        edges = edges[np.append(np.diff(edges) > ROUNDING * edges[1:], True)]
        if edges.size * len(laws) > _MOST_QUANTILES:
            return None
        middles = (edges[:-1] + edges[1:]) / 2
        sums = weighted_sum([law.isf(middles) for law in laws], [1] * len(laws), laws)
        return law_of_values(sums, np.diff(edges))

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        terms = self._terms(known, way)
        count = min(_MOST_NODES, max(_MOST_QUANTILES // len(terms.laws), 100))
        tails = special.expit(2 * np.sinh(np.linspace(-3.5, 3.5, count)))
        jumps = np.concatenate([law.sf(listed_atoms(law)) for law in terms.laws])
        tails = np.union1d(tails, jumps if jumps.size <= count else [])
        return bounding_law(
            terms, way, [Ceiling(terms.total(terms.above("isf", tails)), rounded_up(tails))]
        )
