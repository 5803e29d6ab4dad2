"""Records held against the risks: names become positions, and losses atoms or probabilities."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Copula, Countermonotonic
from riskbounds.distributions.internal import check_pair_copula, finite_atoms, probability
from riskbounds.knowledge._block import AGREEMENT, Block, CopulaBlock, TableBlock
from riskbounds.knowledge._known_copula import KnownCopula
from riskbounds.knowledge._records import (
    BlockLaw,
    CdfBounds,
    Covariances,
    IndependentGroups,
    JointSample,
    OrthantDependence,
    VarianceCap,
    positions_of,
)
from riskbounds.knowledge._regions import Box, Points, Subset
from riskbounds.numerics.rounding import LONG_SUM, NEAR

# The size of a risk is judged at this tail probability.
_RARE = 1e-6


@dataclass(frozen=True)
class Groups:
    """The positions of the risks in each of some independent groups."""

    members: tuple[tuple[int, ...], ...]

    @property
    def key(self) -> Hashable:
        return frozenset(map(frozenset, self.members))

    def split_by(self, other: "Groups") -> "Groups":
        """Return finer groups: one that the other's groups cover falls apart along them."""
        covered = {risk for group in other.members for risk in group}
        members: list[tuple[int, ...]] = []
        for group in self.members:
            pieces = [tuple(risk for risk in group if risk in one) for one in other.members]
            members += filter(None, pieces) if covered >= set(group) else [group]
        return Groups(tuple(members))

    def number(self, count: int) -> np.ndarray:
        """Return the group of each of `count` risks; -1 for one that is in none."""
        numbers = np.full(count, -1)
        for number, group in enumerate(self.members):
            numbers[list(group)] = number
        return numbers

    def apart(self, count: int) -> np.ndarray:
        """Return which pairs of `count` risks lie in two different groups."""
        number = self.number(count)
        return (number[:, None] != number) & (np.minimum.outer(number, number) >= 0)


@dataclass(frozen=True, eq=False)
class CovarianceTable:
    """A row and a column for each risk, with NaN on the diagonal and where nothing is known."""

    matrix: FloatArray

    @property
    def key(self) -> Hashable:
        return np.nan_to_num(self.matrix, nan=np.inf).tobytes()

    @property
    def pairs(self) -> list[list[int]]:
        """The pairs i < j that are known, row by row."""
        return np.argwhere(np.triu(~np.isnan(self.matrix))).tolist()


Fact = Block | Groups | CovarianceTable | VarianceCap | OrthantDependence | Points | Box | Subset


@dataclass(frozen=True)
class Risks:
    """The marginals, what messages call each of them, and their names if they have some."""

    laws: Sequence[Marginal]
    labels: Sequence[str]
    names: tuple[Hashable, ...] | None = None

    def positions(self, risks: Sequence[Hashable]) -> tuple[int, ...]:
        return positions_of(risks, self.names, len(self.laws))

    def atoms(self, risk: int, what: str) -> FloatArray:
        if not (atoms := finite_atoms(self.laws[risk])).size:
            raise ValueError(
                f"{what} gives {self.labels[risk]} finitely many values, and its marginal has "
                "infinitely many; give that risk as a sample or a Discrete, or state a copula"
            )
        return atoms


@singledispatch
def fact_of(record: Any, risks: Risks) -> Fact:
    """Return what a record says of these risks, or refuse it with a ValueError."""
    return record


@fact_of.register
def _block(record: BlockLaw, risks: Risks) -> Fact:
    positions = risks.positions(record.indices)
    if isinstance(record.law, Copula):
        return _copula_block(positions, record.law)
    try:
        table = np.array(record.law, float)
    except (TypeError, ValueError):
        table = np.array(np.nan)
    if not table.ndim:
        raise TypeError(
            f"law must be a copula such as copulas.Gaussian(0.5) or a table, got {record.law!r}"
        )
    shape = tuple(risks.atoms(risk, "a table").size for risk in positions)
    if table.shape != shape or not np.all(table >= 0) or abs(table.sum() - 1) > AGREEMENT:
        raise ValueError(
            f"the table must have the shape {shape}, be at least 0 and add up to 1; got the shape "
            f"{table.shape} and a total of {table.sum():.10g}"
        )
    return _fitting(TableBlock(positions, np.argwhere(table > 0), table[table > 0]), risks)


@fact_of.register
def _sample(record: JointSample, risks: Risks) -> Fact:
    positions, columns = risks.positions(record.indices), []
    for risk, x in zip(positions, record.sample.T, strict=True):
        atoms = risks.atoms(risk, "a joint sample")
        at = np.searchsorted(atoms, x).clip(max=atoms.size - 1)
        at -= (at > 0) & (abs(atoms[at - 1] - x) < abs(atoms[at] - x))
        if (strange := abs(atoms[at] - x) > NEAR * abs(x)).any():
            raise ValueError(
                f"it contradicts the marginal of {risks.labels[risk]}, which never takes the value "
                f"{float(x[strange][0])!r}; give that column of the sample as the risk"
            )
        columns.append(at)
    counts = np.ones(len(record.sample), np.int64)
    return _fitting(TableBlock(positions, np.column_stack(columns), counts).of(positions), risks)


@fact_of.register
def _groups(record: IndependentGroups, risks: Risks) -> Fact:
    every = iter(risks.positions([risk for group in record.groups for risk in group]))
    return Groups(tuple(tuple(next(every) for _ in group) for group in record.groups))


@fact_of.register
def _covariances(record: Covariances, risks: Risks) -> Fact:
    matrix = covariances_by_position(record, risks.names, len(risks.laws))
    # The covariance of a constant says nothing, even where rounding has kept it from being 0.
    sizes = np.array([abs(law.ppf([_RARE, 1 - _RARE])).max() for law in risks.laws])
    constant = np.array([law.support[0] == law.support[1] for law in risks.laws])
    matrix[(constant | constant[:, None]) & (abs(matrix) <= LONG_SUM * np.outer(sizes, sizes))] = (
        np.nan
    )
    return CovarianceTable(matrix)


@fact_of.register
def _cdf_bounds(record: CdfBounds, risks: Risks) -> Fact:
    if (width := record.points.shape[1]) != len(risks.laws):
        raise ValueError(f"points has {width} columns for {len(risks.laws)} risks")
    pairs = zip(risks.laws, record.points.T, strict=True)
    levels = [np.where(np.isinf(x), x > 0, probability(law, "cdf", _finite(x))) for law, x in pairs]
    return Points(np.array(levels), np.array(record.lower), np.array(record.upper))


@fact_of.register
def _known_copula(record: KnownCopula, risks: Risks) -> Fact:
    record._check_dimension(len(risks.laws), "it")
    region = record._reach
    everywhere = isinstance(region, Box) and not region.low.any() and region.high.min() == 1
    if everywhere and isinstance(region, Box) and isinstance(region.copula, Copula):
        return _copula_block(tuple(range(record.dimension)), region.copula)
    return region


def covariances_by_position(
    record: Covariances, names: tuple[Hashable, ...] | None, count: int
) -> FloatArray:
    """Return the matrix of a `CovarianceTable`."""
    at: Sequence[int] = range(count)
    if names and record._names and not all(isinstance(name, int) for name in record._names):
        at = positions_of(record._names, names, count)
    if len(record.matrix) != len(at):
        raise ValueError(f"matrix has {len(record.matrix)} rows for {count} risks")
    matrix, upper = np.full((count, count), np.nan), np.triu(record.matrix, 1)
    matrix[np.ix_(at, at)] = upper + upper.T
    np.fill_diagonal(matrix, np.nan)
    return matrix


def _copula_block(positions: tuple[int, ...], copula: Copula) -> CopulaBlock:
    check_pair_copula(copula, "law")
    plain = copula._limit()
    if not isinstance(plain, Hashable):
        raise TypeError(f"law must be hashable, as a frozen dataclass is; {copula!r} is not")
    most = 2 if isinstance(plain, Countermonotonic) else plain._max_dimension()
    if len(positions) > most:
        raise ValueError(
            f"{copula!r} joins at most {most:g} risks, got {len(positions)}; state a BlockLaw for "
            "each pair"
        )
    return CopulaBlock(positions, plain)


def _fitting(table: TableBlock, risks: Risks) -> TableBlock:
    if misfit := table.misfit(risks.laws):
        risk, atom, here, own = misfit
        raise ValueError(
            f"it contradicts the marginal of {risks.labels[risk]}, which takes the value {atom:g} "
            f"with probability {own:.10g}, not {here:.10g}"
        )
    return table


def _finite(x: FloatArray) -> FloatArray:
    return np.where(np.isinf(x), 0.0, x)
