"""The programme as the six bounds use it: on their cube, with prices that they can check."""

from decimal import Decimal

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.evidence.given import Cube, Multipliers
from riskbounds.exact._cells import Cells, Grid
from riskbounds.exact._constraints import Constraint, Indicators, Orthants, System, Table
from riskbounds.exact._correction import Opening
from riskbounds.exact._information import constraints, probability_limits
from riskbounds.exact._numbers import INFINITY, short
from riskbounds.exact._programme import NO_SOLUTION, maximise
from riskbounds.knowledge import BlockLaw, Covariances, OrthantDependence, VarianceCap
from riskbounds.knowledge.internal import (
    AGREEMENT,
    Box,
    CopulaBlock,
    CovarianceTable,
    Fact,
    Points,
    Subset,
    TableBlock,
    covariance_noise,
    variance_noise,
    variances,
)

# The ends of a programme are to come this close, relatively, so that a tie with a level shows.
_AIM = 1e-13
# The share by which a record may be off and still be met; a law then passes the check of its fit.
_CUT = AGREEMENT / 2


class InfeasibleError(ValueError):
    """The programme was shown to have no solution."""


class CubeProgramme:
    """The joint laws on a cube that fit its facts, all of which must be linear."""

    def __init__(self, cube: Cube) -> None:
        self._cube, self._grid, self._opening = cube, _grid(cube.values, cube.masses), Opening()
        merged = [np.bincount(at, p) for at, p in zip(cube.atoms, cube.masses, strict=True)]
        self._atoms = _grid([np.unique(x) for x in cube.values], merged)
        with self._grid.precision():
            self._rows = {at: self._constraints(fact) for at, fact in cube.known.facts.items()}
            self._system = System(self._grid, [one for own in self._rows.values() for one in own])

    def maximise(self, gains: FloatArray, seconds: float) -> tuple[FloatArray, Multipliers]:
        """Return a law with the largest mean of `gains`, and the prices that prove it."""

        def aim(value: Decimal) -> float:
            return _AIM * max(abs(float(value)), float(self._grid.rarest.min()))

        try:
            with self._grid.precision():
                best = maximise(self._system, gains.ravel(), seconds, aim, self._opening)
        except ValueError as error:
            if str(error).startswith(NO_SOLUTION):
                raise InfeasibleError from None
            raise
        count = len(self._cube.shape)
        rest, prices = iter(best.multipliers[count:]), {}
        for at, rows in self._rows.items():
            own, fact = np.array([next(rest) for _ in rows]), self._cube.known.facts[at]
            if isinstance(fact, OrthantDependence):
                prices[at] = np.minimum(own.reshape(-1, *self._cube.shape), 0)
            elif isinstance(fact, CopulaBlock | TableBlock):
                prices[at] = own.reshape([self._atoms.shape[risk] for risk in fact.risks])
            else:
                prices[at] = (
                    np.maximum(own[0], 0) if isinstance(fact, VarianceCap) else own.sum(axis=0)
                )
        return best.law, Multipliers(tuple(best.multipliers[:count]), prices)

    def _constraints(self, fact: Fact) -> list[Constraint]:
        cube, grid = self._cube, self._grid
        if isinstance(fact, CovarianceTable):
            deviations = np.sqrt(variances(cube.known).upper)
            noise = covariance_noise(cube.known) + _CUT * np.outer(deviations, deviations)
            each = np.array([noise[i, j] for i, j in fact.pairs])
            return _yielding(constraints(Covariances(fact.matrix), grid), each)
        if isinstance(fact, VarianceCap):
            noise = variance_noise(cube.known, fact.variance) + _CUT * fact.variance
            return _yielding(constraints(fact, grid), noise)
        if isinstance(fact, Points | Box | Subset):
            cells, low, high = cube.corner_bounds(fact)
            below = np.ones((cells.size, grid.size), bool)
            for at in grid.index:
                below &= at <= at[cells, None]
            ends = ((np.clip(low, 0, 1), False), (np.clip(high, 0, 1), True))
            return [Indicators(below, probability_limits(*end, grid.rarest.min())) for end in ends]
        if isinstance(fact, CopulaBlock | TableBlock):
            rows = [self._block(fact)]
            return _yielding(rows, _CUT * short(rows[0].limits.upper))
        assert isinstance(fact, OrthantDependence)
        rows = constraints(fact, grid)
        for one in rows:
            if isinstance(one, Orthants):
                # An orthant of losses does not end within an atom.
                one.limits.lower[~cube.ends_of_atoms[int(one.upper)].ravel()] = -INFINITY
        return rows

    def _block(self, block: CopulaBlock | TableBlock) -> Constraint:
        if isinstance(block, CopulaBlock):
            record = BlockLaw(block.risks, block.copula)
        else:
            table = np.zeros([self._atoms.shape[risk] for risk in block.risks])
            np.add.at(table, tuple(block.atoms.T), block.probabilities)
            record = BlockLaw(block.risks, table)
        (rows,) = constraints(record, self._atoms)
        if self._atoms.shape == self._grid.shape:
            return rows
        assert isinstance(rows, Table)
        each = zip(self._cube.atoms, self._grid.index, strict=True)
        atoms = np.ravel_multi_index([own[at] for own, at in each], self._atoms.shape)
        return Table(rows.row_of[atoms], rows.limits)


def _yielding(rows: list[Constraint], noise: FloatArray | float) -> list[Constraint]:
    """Let rows give by a little if they contradict others, as numbers that were rounded do."""
    for one in rows:
        one.limits = one.limits._replace(leeway=one.limits.leeway + noise / 2)
    return rows


def _grid(values: list[FloatArray], masses: list[np.ndarray]) -> Grid:
    """Return a grid whose cells may share a value."""
    size = int(np.prod([own.size for own in masses]))
    grid = Grid([Discrete(np.arange(own.size), own) for own in masses], None, size)
    grid.cells = [
        Cells(x, x, x, one.probabilities) for x, one in zip(values, grid.cells, strict=True)
    ]
    return grid
