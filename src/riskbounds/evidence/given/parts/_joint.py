"""A pair with a copula, or any number of risks with a table."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special, stats

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Discrete, Marginal, as_marginal, copulas, pair_sum
from riskbounds.distributions.internal import (
    check_pair_copula,
    finite_atoms,
    listed_atoms,
    running_sums,
    scaled,
    weighted_sum,
)
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.given._fit import is_positive_table, narrowed
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts._ceiling import Ceiling, bounding_law, rounded_up, terms_of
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
from riskbounds.numerics.rounding import LONG_SUM, or_else, sum_of

# Weights are multiples of this, so that they add up to 1 without rounding.
WEIGHT_UNIT = 2.0**-20
# Beside a continuous risk, `pair_sum` is quick for up to so many atoms.
_MOST_ATOMS = 24
# The most cells of each risk, and the log-odds from among which their edges are picked.
_MOST_CELLS, _LOG_ODDS = 2**12, np.linspace(-30, 30, 2**16)
# What a probability of cells, each a difference of a copula, is off by for each edge.
_EDGE_ERROR = 1e-15
# `pair_sum` sees whether two risks cancel as far out as this tail probability.
_RARE = 1e-11
# The variance of a normal total has cancelled if it is below this share of its terms.
_CANCELLED = 1e-3


@dataclass(frozen=True, eq=False)
class Joint(Part):
    """The risks of a block; in its total they may have `weights` of up to 1.

    Where the law of a pair's total is too much work, each risk is cut into so many `cells`.
    """

    block: Block
    weights: tuple[float, ...] | None = None
    cells: int = 256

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
        require(type(self.cells) is int and 0 < self.cells <= _MOST_CELLS, "it has too many cells")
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
            listed and positive and not block.misfit(known.laws), "its table lacks the marginals"
        )

    def shares(self, known: Knowledge) -> FloatArray:
        return np.bincount(self.block.risks, self._weights, known.size).astype(float)

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        """A fact must state its law, or tables that leave only one way to glue them."""
        own = set(self.block.risks)
        if any(same_law(known, block, self.block) for block in known.blocks.values()):
            return True
        tables = [b.table(known.laws) for b in known.blocks.values() if set(b.risks) <= own]
        whole, unique = (any(tables) and glued([one for one in tables if one])) or (None, False)
        return bool(whole and unique and same_law(known, whole, self.block))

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
        """Return `pair_sum` where that is quick."""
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
            size = max(abs(law.isf([_RARE, 1 - _RARE])).max() for law in laws)
            error = 2 * size * sum(law.accuracy for law in laws)
            return Discrete([constant.support[0] + way * error])
        edges, masses = known.cached(
            ("cells", block, self.cells), lambda: _cell_table(laws, block.copula, self.cells)
        )
        bounds = []
        for law, t, weight in zip(laws, edges, self._weights, strict=True):
            one = terms_of([law], 1)
            bounds.append(
                weight
                * (one.above("isf", t[:-1]) if way > 0 else -one.below("isf_right", t[1:]))[0]
            )
        totals = or_else(sum_of(bounds[0][:, None], bounds[1]), np.inf).ravel()
        order = np.argsort(-totals)
        tails = running_sums(masses.ravel()[order])[:-1] + _EDGE_ERROR * sum(masses.shape)
        terms = terms_of([scaled(law, w) for law, w in zip(laws, self._weights, strict=True)], way)
        return bounding_law(terms, way, [Ceiling(totals[order], rounded_up(tails))])

    def _of_table(self, known: Knowledge, way: int) -> Marginal:
        """Return the law of the total. Weighted decimals are rounded, and so moved by `way`."""
        table = self.block.table(known.laws)
        assert table is not None
        values, laws = table.values(known.laws), [known.laws[risk] for risk in table.risks]
        totals = weighted_sum(list(values.T), self._weights, laws)
        return law_of_values(totals + way * LONG_SUM * abs(values).sum(axis=1), table.weights)


def same_law(known: Knowledge, whole: Block, part: Block) -> bool:
    """Return whether one block holds the risks of another, and gives them that one's law."""
    return set(part.risks) <= set(whole.risks) and bool(agree(whole, part, known.laws))


def is_increasing(copula: copulas.Copula) -> bool:
    """Return whether each risk of a pair is known to rise stochastically with the other."""
    if type(copula) in (copulas.Clayton, copulas.Frank, copulas.Gumbel):
        return getattr(copula, "theta", -1) > 0
    return gaussian_correlation(copula) >= 0


def normal_total(
    laws: Sequence[Marginal], correlations: FloatArray, weights: Sequence[float] | float = 1.0
) -> Marginal | None:
    """Return the law of a weighted sum of jointly normal risks; None if they are not such."""
    keys = [law.key for law in laws]
    rows = [key[2:] for key in keys if isinstance(key, tuple) and key[0] == "Normal"]
    if len(rows) < len(laws):
        return None
    centres, scales = np.transpose(rows) * weights
    terms = np.outer(scales, scales) * correlations
    deviation = math.sqrt(max(float(terms.sum()), 0.0)) if np.isfinite(terms).all() else 0.0
    if not deviation > _CANCELLED**0.5 * math.sqrt(abs(terms).sum()) + _CANCELLED * (
        abs(centres).sum() - abs(centres.sum())
    ):
        return None
    return as_marginal(stats.norm(math.fsum(centres), deviation))


def _cell_table(
    laws: Sequence[Marginal], copula: copulas.Copula, count: int
) -> tuple[list[FloatArray], FloatArray]:
    """Return each risk's edges, as tail probabilities, and the masses of the pairs of cells."""
    edges = [_even_edges(law, count) for law in laws]
    # What a risk with few atoms leaves over goes to the other.
    few = int(edges[1].size < edges[0].size)
    if edges[few].size < count / 2:
        edges[1 - few] = _even_edges(
            laws[1 - few], min(count**2 // edges[few].size, _MOST_CELLS * 4)
        )
    corners = copula.joint_tail(edges[0][:, None], edges[1])
    return edges, np.diff(np.diff(corners, axis=0), axis=1)


def _even_edges(law: Marginal, count: int) -> FloatArray:
    """Cut a law into at most `count` cells whose values span about equal shares of their size."""
    values = listed_atoms(law) if listed_atoms(law).size else law.isf(special.expit(-_LOG_ODDS))
    values = np.unique(values[np.isfinite(values)])
    if values.size > count:
        spread = float(np.ptp(law.isf([0.001, 0.5]))) / 4 or float(np.ptp(values))
        places = np.arcsinh((values - float(law.isf(0.5))) / spread)
        # A gap needs no cells, so the longest steps are cut short.
        steps = np.diff(places)
        for _ in range(4):
            steps = np.minimum(steps, steps.sum() / count)
        cell = np.floor(np.append(0, np.cumsum(steps)) / steps.sum() * (count - 1))
        values = values[np.append(np.diff(cell) > 0, True)]
    return np.unique([0.0, *law.sf(values), 1.0])
