"""Pairs that form a tree, glued so that a risk depends on earlier ones through its parent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.internal import CONDITIONABLE
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._fit import narrowed
from riskbounds.evidence.given.parts._ceiling import bounding_law, terms_of
from riskbounds.evidence.given.parts._conditioning import tree_ceilings
from riskbounds.evidence.given.parts._convolution import Mesh
from riskbounds.evidence.given.parts._joint import is_increasing, same_law
from riskbounds.evidence.given.parts._part import Part, losses
from riskbounds.knowledge.internal import Block, CopulaBlock, Knowledge, copula_covariance


@dataclass(frozen=True, eq=False)
class Tree(Part):
    """``links[k]`` joins ``risks[k + 1]`` to the earlier ``risks[parents[k]]``."""

    risks: tuple[int, ...]
    parents: tuple[int, ...]
    links: tuple[Copula, ...]
    mesh: Mesh

    def members(self, known: Knowledge) -> Sequence[int]:
        return self.risks

    def check(self, known: Knowledge) -> None:
        super().check(known)
        self.mesh.check()
        rooted = all(type(at) is int and 0 <= at <= k for k, at in enumerate(self.parents))
        joined = 0 < len(self.parents) == len(self.links) == len(self.risks) - 1
        require(rooted and joined, "its pairs do not form a tree")
        plain = all(type(link) in CONDITIONABLE and link._limit() is link for link in self.links)
        require(plain, "it is not known where a conditional law of its tree is extreme")

    def has(self, known: Knowledge, block: Block) -> bool:
        return any(same_law(known, pair, block) for pair in self._pairs)

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        """Each risk is then an increasing function of independent variables."""
        return all(map(is_increasing, self.links))

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        for pair in self._pairs:
            i, j = pair.risks
            narrowed(low, high, i, j, copula_covariance(known, i, j, pair.copula))

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        tails = [rng.random(size)]
        for parent, link in zip(self.parents, self.links, strict=True):
            tails.append(link.conditional_tail_inverse(rng.random(size), tails[parent]))
        return losses(known, self.risks, np.transpose(tails))

    @property
    def _pairs(self) -> list[CopulaBlock]:
        each = zip(self.risks[1:], self.parents, self.links, strict=True)
        return [CopulaBlock((self.risks[parent], risk), link) for risk, parent, link in each]

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        terms = terms_of([known.laws[risk] for risk in self.risks], way)
        return bounding_law(
            terms, way, tree_ceilings(terms, way, self.mesh, self.parents, self.links)
        )
