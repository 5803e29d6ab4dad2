"""Parts that are independent of each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal, copulas
from riskbounds.distributions.internal import (
    finite_atoms,
    weighted_sum,
)
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts._ceiling import Ceiling, bounding_law, rounded_up, terms_of
from riskbounds.evidence.given.parts._composite import Composite
from riskbounds.evidence.given.parts._convolution import Mesh, independent_ceilings
from riskbounds.evidence.given.parts._joint import same_law
from riskbounds.evidence.given.parts._normal import normal_total
from riskbounds.evidence.given.parts._part import Single
from riskbounds.knowledge.internal import (
    Block,
    CopulaBlock,
    Groups,
    Knowledge,
    atom_masses,
    law_of_values,
)
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import sum_error

# Tables are added up exactly while that takes at most so many pairs of atoms in all.
_MOST_PAIRS = 2**22


@dataclass(frozen=True, eq=False)
class Independent(Composite):
    """Parts that are independent of each other."""

    mesh: Mesh

    def check(self, known: Knowledge) -> None:
        super().check(known)
        self.mesh.check()

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        """Each part must be implied, and lie in a group of its own."""
        for groups, _ in known.independence:
            number = groups.number(known.size)
            held = [set(number[list(part.members(known))].tolist()) for part in self.parts]
            apart = len(set().union(*held) - {-1}) == len(held) == sum(map(len, held))
            if apart and self.all_implied(known, question):
                return True
        return super().is_implied(known, question)

    def has(self, known: Knowledge, block: Block) -> bool:
        free = CopulaBlock(block.risks, copulas.Independence())
        apart = self.separates(known, [[risk] for risk in block.risks])
        return (apart and same_law(known, free, block)) or super().has(known, block)

    def separates(self, known: Knowledge, groups: Sequence[Sequence[int]]) -> bool:
        if not {risk for group in groups for risk in group} <= set(self.members(known)):
            return False
        for part in self.parts:
            own = set(part.members(known))
            met = [inside for group in groups if (inside := [r for r in group if r in own])]
            if len(met) > 1 and not part.separates(known, met):
                return False
        return True

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        return all(part.is_positive(known, kind) for part in self.parts)

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        return Bounds(*np.prod([part.copula(known, u) for part in self.parts], axis=0))

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        super().narrow_covariances(known, low, high)
        apart = Groups(tuple(tuple(part.members(known)) for part in self.parts)).apart(known.size)
        low[apart] = high[apart] = 0.0

    def variance(self, known: Knowledge) -> float:
        return math.fsum(part.variance(known) for part in self.parts)

    def end(self, known: Knowledge, question: Question, way: int) -> float:
        """An ES is also the mean less the body, which the noise of a long tail does not reach."""
        value = super().end(known, question, way)
        if question.measure != "shortfall" or self.exact(known) or not self.is_law:
            return value
        risks, tail = terms_of([known.laws[risk] for risk in self.members(known)], 1), question.tail
        halves = (risks.average(0.0, 0.5, way) + risks.average(0.0, 0.5, way, upper=False)) / 2
        body = terms_of([self.total(known, -way)], 1).average(0.0, 1 - tail, -way, upper=False)
        other = float(risks.total(halves)[0] - (1 - tail) * body[0, 0]) / tail
        return way * min(way * value, way * other)

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        return np.hstack([part.draw(known, size, rng) for part in self.parts])

    def _has_copula(self, block: CopulaBlock) -> bool:
        singles = all(isinstance(part, Single) for part in self.parts)
        return singles and type(block.copula) is copulas.Independence

    def _exact(self, known: Knowledge) -> Marginal | None:
        laws = self._exact_terms(known)
        if not laws or not all(finite_atoms(law).size for law in laws):
            return normal_total(laws, np.eye(len(laws))) if laws else None
        # Terms that cancel one after another leave more than the rounding of their total.
        lows, highs = np.transpose([law.support for law in laws])
        plain = len(laws) < 3 or lows.min() >= 0 or highs.max() <= 0
        return _convolved(laws) if plain or Lattice.of_sum(law._lattice for law in laws) else None

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        terms = self._terms(known, way)
        found = list(independent_ceilings(terms, self.mesh))
        if all(finite_atoms(law).size for law in terms.laws) and (
            table := _convolved(terms.marginals)
        ):
            atoms, size = (
                finite_atoms(table),
                terms.total(np.maximum(-terms.low, terms.high)[:, None]),
            )
            found.append(Ceiling(atoms + sum_error(terms.size) * size, rounded_up(table.sf(atoms))))
        return bounding_law(terms, way, found)


def _convolved(laws: Sequence[Marginal]) -> Marginal | None:
    """Return the independent sum of tables, atom by atom, unless that is too much work."""
    total, work = laws[0], 0
    for law in laws[1:]:
        x, y = finite_atoms(total), finite_atoms(law)
        if (work := work + x.size * y.size) > _MOST_PAIRS:
            return None
        masses = np.outer(atom_masses(total), atom_masses(law)).ravel()
        sums = weighted_sum([x[:, None], y], [1, 1], [total, law]).ravel()
        total = law_of_values(sums[masses > 0], masses[masses > 0])
    return total
