"""All joint values of a few risks with few atoms, and the facts as linear rows over those."""

import math
from collections.abc import Iterator
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import finite_atoms
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._fit import orthants
from riskbounds.knowledge import OrthantDependence, VarianceCap
from riskbounds.knowledge.internal import (
    Box,
    CovarianceTable,
    Fact,
    Groups,
    Knowledge,
    Points,
    Subset,
    TableBlock,
    atom_masses,
    copula_range,
)
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import EPS, SNAP

# The most joint values that are checked one by one, and the most risks, which are axes of an array.
MAX_CELLS, _MOST_RISKS = 2**18, 24
# Multipliers stay below this, so that no product with a square of losses overflows.
_LARGEST = 1e100


class Charge(NamedTuple):
    """A function of the `cells`, terms that add up to at least its `mean`, and their `doubt`."""

    cells: FloatArray
    mean: FloatArray
    doubt: float = 0.0


class Cube:
    """Every combination of the risks' cells, in C order and from the least values on.

    A cell is an atom, or a part of one that a point of a known copula cuts off.

    Attributes
    ----------
    levels, masses, atoms, values : list of ndarray
        For each risk: the upper ends of its cells, their probabilities, and the number and the
        value of the atom that holds each.
    """

    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self.levels, self.masses, self.atoms, self.values = [], [], [], []
        for risk, law in enumerate(known.laws):
            x = finite_atoms(law)
            require(x.size, "a risk of its programme has infinitely many values")
            own, masses = law.cdf(x), atom_masses(law)
            cuts = np.unique([*(u for fact in known.facts.values() for u in _cuts(fact, risk))])
            cuts = cuts[
                (np.diff(cuts, prepend=0) > SNAP) & (abs(cuts[:, None] - own).min(axis=1) > SNAP)
            ]
            levels = np.sort(np.append(own, cuts))
            atoms = np.sort(np.append(np.arange(x.size), np.searchsorted(own, cuts)))
            whole = np.bincount(atoms)[atoms] == 1
            self.masses.append(np.where(whole, masses[atoms], np.diff(levels, prepend=0)))
            self.levels.append(levels)
            self.atoms.append(atoms)
            self.values.append(x[atoms])
        self.shape = tuple(own.size for own in self.levels)
        fits = math.prod(map(float, self.shape)) <= MAX_CELLS and known.size <= _MOST_RISKS
        require(fits, "its programme is too large")

    @cached_property
    def totals(self) -> FloatArray:
        return add(np.ix_(*self.values)) + 0.0

    @cached_property
    def corners(self) -> FloatArray:
        """The upper corner of each cell, with a row for each risk."""
        return np.array(np.meshgrid(*self.levels, indexing="ij")).reshape(len(self.shape), -1)

    @property
    def ends_of_atoms(self) -> np.ndarray:
        """Whether each cell is the last of its atoms, and whether it is the first."""
        steps = [np.diff(atoms, prepend=-1, append=atoms.size + 1) > 0 for atoms in self.atoms]
        sides = (slice(1, None), slice(None, -1))
        return np.array([reduce(np.logical_and.outer, [s[side] for s in steps]) for side in sides])

    def corner_bounds(
        self, fact: Points | Box | Subset
    ) -> tuple[np.ndarray, FloatArray, FloatArray]:
        """Return the cells at whose upper corners a fact bounds the copula, and those bounds."""
        if isinstance(fact, Points):
            nearest = [
                abs(u[:, None] - own).argmin(axis=1)
                for u, own in zip(fact.corners, self.levels, strict=True)
            ]
            inside = fact.corners.min(axis=0) > SNAP
            return (
                np.ravel_multi_index(nearest, self.shape)[inside],
                fact.lower[inside],
                fact.upper[inside],
            )
        if isinstance(fact, Box):
            cells = np.flatnonzero(fact.holds(self.corners))
            values = fact.values(self.corners[:, cells])
            return cells, values, values
        low, high = copula_range(fact, self.known.laws, self.corners)
        return np.arange(self.totals.size), low, high

    def charges(self, fact: Fact, y: FloatArray) -> Iterator[Charge]:
        """Yield the rows of a fact under the prices `y`, in parts within which nothing cancels."""
        pairs = list(zip(self.values, self.known.laws, strict=True))
        centred = np.ix_(*(x - law.mean for x, law in pairs))
        errors = np.ix_(
            *(
                2 * EPS * (abs(x) + abs(x) @ p)
                for x, p in zip(self.values, self.masses, strict=True)
            )
        )
        if isinstance(fact, VarianceCap):
            require_shape(y, (1,), y >= 0)
            distances = np.maximum(abs(sum(centred)) - sum(errors), 0)
            yield Charge(y[0] * distances**2, y * fact.variance)
        elif isinstance(fact, CovarianceTable):
            require_shape(y, (len(fact.pairs),))
            for price, (i, j) in zip(y, fact.pairs, strict=True):
                blur = abs(price) * (abs(centred[i]) * errors[j] + errors[i] * abs(centred[j]))
                yield Charge(price * centred[i] * centred[j] - blur, price * fact.matrix[[i], j])
        elif isinstance(fact, OrthantDependence):
            sides = {"PUOD": [True], "PLOD": [False], "PQD": [True, False]}[fact.kind]
            require_shape(y, (len(sides), *self.shape), y <= 0)
            independent = reduce(np.multiply.outer, self.masses)
            for upper, own in zip(sides, y, strict=True):
                own = own * self.ends_of_atoms[int(upper)]
                yield Charge(orthants(own, not upper), own * orthants(independent, upper))
        elif isinstance(fact, Points | Box | Subset):
            cells, low, high = self.corner_bounds(fact)
            require_shape(y, cells.shape)
            for own, bounds in ((np.maximum(y, 0), high), (np.minimum(y, 0), low)):
                table = np.bincount(cells, own, self.totals.size).astype(float).reshape(self.shape)
                yield Charge(
                    orthants(table, True), own * bounds, float(self._moved(fact, cells) @ abs(own))
                )
        else:
            require(not isinstance(fact, Groups), "independence is no row of a programme")
            yield self._table_charge(fact.table(self.known.laws), y)  # type: ignore[union-attr]

    def _table_charge(self, table: TableBlock | None, y: FloatArray) -> Charge:
        assert table is not None
        require_shape(y, tuple(self.atoms[risk][-1] + 1 for risk in table.risks))
        index, masses = np.ix_(*self.atoms), table.probabilities
        # Large prices must not gain from a table that misses the marginals by a little.
        doubt = table.error * float(abs(y).sum())
        for axis, (risk, at) in enumerate(zip(table.risks, table.atoms.T, strict=True)):
            own = atom_masses(self.known.laws[risk])
            largest = np.moveaxis(abs(y), axis, 0).reshape(own.size, -1).max(axis=1)
            doubt += 2 * float(abs(np.bincount(at, masses, own.size) - own) @ largest)
        cells = y[tuple(index[risk] for risk in table.risks)]
        return Charge(cells, y[tuple(table.atoms.T)] * masses, doubt)

    def _moved(self, fact: Points | Box | Subset, cells: np.ndarray) -> FloatArray:
        """Return how far each corner lies from the point that it stands for."""
        if not isinstance(fact, Points):
            return np.zeros(cells.size)
        return abs(fact.corners[:, fact.corners.min(axis=0) > SNAP] - self.corners[:, cells]).sum(
            axis=0
        )


def _cuts(fact: Fact, risk: int) -> FloatArray:
    if isinstance(fact, Points):
        return fact.corners[risk]
    return np.array([fact.low[risk], fact.high[risk]]) if isinstance(fact, Box) else np.empty(0)


def require_shape(y: FloatArray, shape: tuple[int, ...], signed: np.ndarray | bool = True) -> None:
    fits = y.dtype == float and y.shape == shape and np.all(abs(y) < _LARGEST) and np.all(signed)
    require(fits, "its multipliers do not suit their rows")
