"""A pair with a copula, or any number of risks with a table."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal, copulas, pair_sum
from riskbounds.distributions.internal import (
    censored_tail,
    check_pair_copula,
    finite_atoms,
    listed_atoms,
    scaled,
    weighted_sum,
)
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.given._fit import is_positive_table, narrowed
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts._ceiling import Ceiling, bounding_law, rounded_up, terms_of
from riskbounds.evidence.given.parts._normal import normal_total
from riskbounds.evidence.given.parts._pair_cells import MOST_CELLS, Focus, cell_table, enclosed_pair
from riskbounds.evidence.given.parts._part import Part, losses
from riskbounds.knowledge.internal import (
    MAX_TABLE,
    Block,
    CopulaBlock,
    Knowledge,
    TableBlock,
    agree,
    block_covariance,
    gaussian_correlation,
    glued,
    law_of_values,
)
from riskbounds.numerics.rounding import LONG_SUM

# Weights are multiples of this, so that they add up to 1 without rounding.
WEIGHT_UNIT = 2.0**-20
# Beside a continuous risk, `pair_sum` is quick for up to so many atoms.
_MOST_ATOMS = 24
# `pair_sum` sees whether two risks cancel as far out as this tail probability.
_RARE = 2e-11


@dataclass(frozen=True, eq=False)
class Joint(Part):
    """The risks of a block; in its total they may have `weights` of up to 1.

    Where the law of a pair's total is too much work, each risk is cut into so many `cells`,
    which are finest where the `focus` is.
    """

    block: Block
    weights: tuple[float, ...] | None = None
    cells: int = 256
    focus: Focus = field(default_factory=Focus)

    def members(self, known: Knowledge) -> Sequence[int]:
        return self.block.risks

    @property
    def is_law(self) -> bool:
        return self.weights is None

    def check(self, known: Knowledge) -> None:
        super().check(known)
        block, weights = self.block, self._weights
        whole = all(
            isinstance(weight, float) and 0 < weight <= 1 and weight % WEIGHT_UNIT == 0
            for weight in weights
        )
        require(
            whole and len(weights) == len(block.risks), "its weights are not shares of its risks"
        )
        require(type(self.cells) is int and 0 < self.cells <= MOST_CELLS, "it has too many cells")
        if isinstance(block, CopulaBlock):
            require(len(block.risks) == 2, "its copula is not that of a pair")
            check_pair_copula(block.copula)
            return
        sizes = [finite_atoms(known.laws[risk]).size for risk in block.risks]
        shaped = indexes(block.atoms, block.weights.size) and block.atoms.shape[1:] == (len(sizes),)
        listed = shaped and np.all((block.atoms >= 0) & (block.atoms < sizes))
        positive = block.weights.dtype in (float, np.int64) and block.weights.ndim == 1
        positive = positive and bool(np.all((block.weights > 0) & (block.weights < 2**32)))
        require(
            listed and positive and not (block.error or block.misfit(known.laws)),
            "its table lacks the marginals",
        )

    def shares(self, known: Knowledge) -> FloatArray:
        return np.bincount(self.block.risks, self._weights, known.size).astype(float)

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        """A fact must state its law, or tables that leave only one way to glue them."""
        own = set(self.block.risks)
        if any(same_law(known, block, self.block, True) for block in known.blocks.values()):
            return True
        tables = [b.table(known.laws) for b in known.blocks.values() if set(b.risks) <= own]
        whole, unique = (any(tables) and glued([one for one in tables if one])) or (None, False)
        pairs = [set(table.risks) for table in tables if table]
        if question.quantity == "worst_es" and pairs and not self.weights:
            # Given the hub of a star of pairs the gluing is comonotonic, which is worst.
            unique |= bool(set.intersection(*pairs)) and max(map(len, pairs)) == 2
        return bool(whole and unique and same_law(known, whole, self.block, True))

    def has(self, known: Knowledge, block: Block) -> bool:
        return same_law(known, self.block, block)

    def separates(self, known: Knowledge, groups: Sequence[Sequence[int]]) -> bool:
        risks = tuple(risk for group in groups for risk in group)
        return self.has(known, CopulaBlock(risks, copulas.Independence()))

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        if isinstance(self.block, CopulaBlock) and is_increasing(self.block.copula):
            return True
        table = self.block.table(known.laws)
        return table is not None and is_positive_table(table.atoms, table.probabilities, kind)

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        return Bounds(*[self.block.cdf(known.laws, u)] * 2)

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        for i, j in combinations(self.block.risks, 2):
            narrowed(low, high, i, j, block_covariance(known, self.block, i, j))

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        block = self.block
        if isinstance(block, CopulaBlock):
            return losses(known, block.risks, 1 - block.copula.sample(size, rng))
        return block.values(known.laws)[rng.choice(block.weights.size, size, p=block.probabilities)]

    @property
    def _weights(self) -> list[float]:
        return [1.0] * len(self.block.risks) if self.weights is None else list(self.weights)

    def _population(
        self, known: Knowledge, size: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        if table := self.block.table(known.laws):
            return table.values(known.laws), table.probabilities
        return super()._population(known, size, rng)

    def _exact(self, known: Knowledge) -> Marginal | None:
        block, laws = self.block, [known.laws[risk] for risk in self.block.risks]
        if isinstance(block, TableBlock) or block.table(known.laws):
            return None if self.weights else self._of_table(known, 0)
        if self.weights and not any(law.continuous for law in laws):
            return None
        correlation = gaussian_correlation(block.copula)
        matrix = np.array([[1, correlation], [correlation, 1]])
        if total := normal_total(laws, matrix, self._weights):
            return total
        total = self._pair_sum(known)
        # Continuous risks cancel only to their accuracy.
        cancelled = total and not total.continuous and all(law.continuous for law in laws)
        return None if cancelled else total

    def _pair_sum(self, known: Knowledge) -> Marginal | None:
        """Return `pair_sum` where that is quick; once for all the points of a curve."""
        return known.cached(("pair sum", self.block, *self._weights), lambda: self._summed(known))

    def _summed(self, known: Knowledge) -> Marginal | None:
        block, laws = self.block, [known.laws[risk] for risk in self.block.risks]
        assert isinstance(block, CopulaBlock)
        sizes = [listed_atoms(law).size for law in laws]
        if math.prod(sizes) > MAX_TABLE or (not min(sizes) and max(sizes) > _MOST_ATOMS):
            return None
        with warnings.catch_warnings():
            # A table that is rougher than usual says so in its accuracy.
            warnings.simplefilter("ignore", UserWarning)
            try:
                return pair_sum(laws, block.copula, weights=self._weights)
            except ValueError:
                return None

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        block = self.block
        if isinstance(block, TableBlock) or block.table(known.laws):
            return self._of_table(known, way)
        laws = [known.laws[risk] for risk in block.risks]
        if all(law.continuous for law in laws) and (constant := self._pair_sum(known)):
            weighted = [scaled(law, w) for law, w in zip(laws, self._weights, strict=True)]
            size = sum(abs(law.isf([_RARE, 1 - _RARE])).max() for law in weighted)
            value = way * constant.support[0] + 4 * size * max(law.accuracy for law in laws)
            found = Ceiling(np.array([value]), np.array([2 * _RARE]))
            return bounding_law(terms_of(weighted, way), way, [found])
        tail = not self.weights and known.cached(
            ("tail", block), lambda: censored_tail(laws[0], laws[1], block.copula)
        )
        if tail:
            # The negated total exceeds -s with the probability that the total stays below s.
            found = Ceiling(way * tail.values, rounded_up(tail.most if way > 0 else 1 - tail.least))
            return bounding_law(terms_of(laws, way), way, [found])
        table = known.cached(
            ("cells", block, self.cells, self.focus),
            lambda: cell_table(laws, block.copula, self.cells, self.focus),
        )
        return enclosed_pair(laws, self._weights, *table, way)

    def _of_table(self, known: Knowledge, way: int) -> Marginal:
        """Return the law of the total. Weighted decimals are rounded, and so moved by `way`."""
        table = self.block.table(known.laws)
        assert table is not None
        values, laws = table.values(known.laws), [known.laws[risk] for risk in table.risks]
        totals = weighted_sum(list(values.T), self._weights, laws)
        return law_of_values(totals + way * LONG_SUM * abs(values).sum(axis=1), table.weights)


def same_law(known: Knowledge, whole: Block, part: Block, strictly: bool = False) -> bool:
    """Return whether one block holds the risks of another, and gives them that one's law."""
    return set(part.risks) <= set(whole.risks) and bool(agree(whole, part, known.laws, strictly))


def is_increasing(copula: copulas.Copula) -> bool:
    """Return whether each risk of a pair is known to rise stochastically with the other."""
    if type(copula) in (copulas.Clayton, copulas.Frank, copulas.Gumbel):
        return getattr(copula, "theta", -1) > 0
    return gaussian_correlation(copula) >= 0
