"""The Gaussian copula of any number of risks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Copula, Gaussian
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._fit import narrowed
from riskbounds.evidence.given.parts._ceiling import bounding_law, terms_of
from riskbounds.evidence.given.parts._conditioning import (
    cell_edges,
    factor_ceilings,
    shared_kernels,
)
from riskbounds.evidence.given.parts._convolution import Mesh
from riskbounds.evidence.given.parts._joint import same_law
from riskbounds.evidence.given.parts._normal import normal_total
from riskbounds.evidence.given.parts._part import Part, losses
from riskbounds.knowledge.internal import (
    Block,
    CopulaBlock,
    Knowledge,
    copula_covariance,
    gaussian_correlation,
)

# A correlation that is a sum of products may miss the stated one by this much.
CORRELATION_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class GaussianCopula(Part):
    """The normal score of ``risks[i]`` is ``loadings[i]`` times some factors, plus its own noise.

    With one factor the total is enclosed closely. With more it is known only if all risks are
    normal, and is otherwise bounded as for any dependence.
    """

    risks: tuple[int, ...]
    loadings: FloatArray
    mesh: Mesh

    def members(self, known: Knowledge) -> Sequence[int]:
        return self.risks

    def check(self, known: Knowledge) -> None:
        super().check(known)
        self.mesh.check()
        table = self.loadings
        shaped = table.dtype == float and table.ndim == 2 and len(table) == len(self.risks)
        bounded = shaped and table.size and np.all(abs(table) <= 1)
        fits = bounded and np.all((table**2).sum(axis=1) <= 1 + CORRELATION_ROUNDING)
        require(fits, "its loadings give no correlation matrix")

    @property
    def correlations(self) -> FloatArray:
        matrix = np.clip(self.loadings @ self.loadings.T, -1, 1)
        np.fill_diagonal(matrix, 1.0)
        return matrix

    def has(self, known: Knowledge, block: Block) -> bool:
        if not set(block.risks) <= set(self.risks):
            return False
        rows = self.loadings[[self.risks.index(risk) for risk in block.risks]]
        own = (rows @ rows.T)[np.triu_indices(len(rows), 1)].clip(-1, 1)
        stated = gaussian_correlation(block.copula) if isinstance(block, CopulaBlock) else math.nan
        if np.all(abs(own - stated) <= CORRELATION_ROUNDING * (1 - abs(stated))):
            return True
        return own.size == 1 and same_law(known, CopulaBlock(block.risks, _copula(own[0])), block)

    def separates(self, known: Knowledge, groups: Sequence[Sequence[int]]) -> bool:
        rows = [self.loadings[[self.risks.index(risk) for risk in group]] for group in groups]
        return all(abs(a @ b.T).max() <= CORRELATION_ROUNDING for a, b in combinations(rows, 2))

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        """Slepian's inequality."""
        return bool(self.correlations.min() >= -CORRELATION_ROUNDING)

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        matrix = self.correlations
        for (a, i), (b, j) in combinations(enumerate(self.risks), 2):
            narrowed(low, high, i, j, copula_covariance(known, i, j, _copula(matrix[a, b])))

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        count, factors = self.loadings.shape
        own = np.sqrt(np.maximum(1 - (self.loadings**2).sum(axis=1), 0))
        scores = rng.standard_normal((size, factors)) @ self.loadings.T
        return losses(
            known, self.risks, special.ndtr(scores + own * rng.standard_normal((size, count)))
        )

    def _exact(self, known: Knowledge) -> Marginal | None:
        return normal_total([known.laws[risk] for risk in self.risks], self.correlations)

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        terms = terms_of([known.laws[risk] for risk in self.risks], way)
        if self.loadings.shape[1] > 1:
            return bounding_law(terms, way, [])
        factor, shared = cell_edges(self.mesh, way, self.mesh.cells), shared_kernels(way)

        def kernel(k: int, edges: FloatArray) -> FloatArray:
            return shared(_copula(self.loadings[k, 0]), factor, edges).upper

        return bounding_law(
            terms, way, factor_ceilings(terms, way, self.mesh, np.diff(factor), kernel)
        )


def _copula(correlation: float) -> Copula:
    return Gaussian(float(correlation))._limit()
