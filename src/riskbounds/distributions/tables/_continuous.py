"""A continuous law without a closed form here, as two tables of its tails."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed, Marginal
from riskbounds.distributions.tables import _table
from riskbounds.numerics.rounding import SNAP

# The table of the lower tail, as the upper one of -Z, and that of the upper tail.
Tables = tuple[_table.TailTable, _table.TailTable]
# What a quantile near 0 is off by, as a share of the quantiles at which the tables start.
_NOISE = 1e-12


class Continuous(Enclosed):
    """The law of loc + scale Z. Each table of Z covers a little more than half of it.

    For a stack of laws there are several pairs of tables, and `loc` and `scale` are columns.
    """

    _stack_key = "tables"

    def __init__(self, tables: Sequence[Tables], loc: Any, scale: Any, key: Hashable) -> None:
        self._sides = {upper: [pair[upper] for pair in tables] for upper in (False, True)}
        self._loc, self._scale, self._key = loc, scale, key
        self._median = _table.quantile(self._sides[True], np.full((len(tables), 1), 0.5))
        self._snap = np.array([[SNAP * any(one.gap_hazards.size for one in p)] for p in tables])
        self.support = (np.nan, np.nan)
        if len(tables) == 1:
            lower, upper = tables[0]
            self.support = (loc - scale * lower.end, loc + scale * upper.end)
            gaps = [one.inside_gaps() for one in (lower, upper)]
            self._gaps = loc + scale * np.append(-gaps[0], gaps[1])
            self._reach = (lower.unknown, upper.unknown)
            self._causes = (lower.cause, upper.cause)
            self._noise = _NOISE * (abs(loc) + scale * max(abs(lower.x[0]), abs(upper.x[0])))

    def _rows(self, values: ArrayLike) -> FloatArray:
        return np.asarray(values, float).reshape(len(self._median), -1)

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        with np.errstate(over="ignore"):
            z = (self._rows(x) - self._loc) / self._scale
        high = z > self._median
        small = np.where(
            high,
            _table.tail(self._sides[True], z) if high.any() else 0.0,
            _table.tail(self._sides[False], -z) if not high.all() else 0.0,
        )
        return np.where(high == TAILS[name][0], small, 1 - small).reshape(np.shape(x))

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        upper, right = QUANTILES[name]
        given = self._rows(t)
        # On the level of a gap, a left quantile lies before it and a right one after it.
        moved = np.minimum(given * (1 + self._snap * (1 if upper != right else -1)), 1)
        moved, far, z = np.where(given < 1, moved, given), given > 0.5, np.zeros(given.shape)
        for side, own, tails in ((upper, ~far, moved), (not upper, far, 1 - moved)):
            if own.any():
                sign = 1 if side else -1
                found = _table.quantile(self._sides[side], tails, sign * way)
                z = np.where(own, sign * found, z)
        with np.errstate(over="ignore"):
            return (self._loc + self._scale * z).reshape(np.shape(t))

    def _integrate_half(self, a: FloatArray, b: FloatArray, upper: bool, way: int) -> FloatArray:
        sign, start, stop = 1 if upper else -1, self._rows(a), self._rows(b)
        value = sign * _table.integral(self._sides[upper], start, stop, sign * way)
        with np.errstate(over="ignore"):
            return (self._loc * (stop - start) + self._scale * value).reshape(np.shape(a))

    def _stack(self, laws: Sequence[Any]) -> Marginal:
        tables = [(law._sides[False][0], law._sides[True][0]) for law in laws]
        loc, scale = np.array([(law._loc, law._scale) for law in laws]).T[..., None]
        return Continuous(tables, loc, scale, None)
