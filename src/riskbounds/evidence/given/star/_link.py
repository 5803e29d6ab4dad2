"""The copula of the hub and a leaf, in tail probabilities, and what it gives on a cell of the hub.

A small tail probability is a large loss if the sign is 1, and a small loss if it is -1.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import copulas
from riskbounds.distributions.internal import CONDITIONABLE
from riskbounds.evidence.given.star._grid import LEVELS, MARGIN, STEPS, position
from riskbounds.numerics.rounding import or_else, quotient

# The relative error that is allowed for in a value of a copula.
_COPULA_ERROR = 1e-12
# With fewer degrees of freedom, the quantiles of the t law overflow on the grid.
_LEAST_DF = 0.2
_INDEXES = np.arange(1.0, STEPS)


def is_covered(copula: copulas.Copula) -> bool:
    return type(copula) in CONDITIONABLE and getattr(copula, "df", _LEAST_DF) >= _LEAST_DF


class Chords(NamedTuple):
    """The joint tail at each edge of the hub (rows), as a function of the leaf's tail probability.

    At the share x of the way from one node to the next, it is within ``bend * x * (1 - x)`` of
    the chord between the two `values`, and these are right to within `error`.
    """

    values: FloatArray
    bend: FloatArray
    error: FloatArray

    def on_cell(self, cell: int, way: int) -> FloatArray:
        """Return a bound on P(the hub is in the cell, the leaf's tail is below each level)."""
        both = slice(cell, cell + 2)
        nodes, error = np.diff(self.values[both], axis=0)[0], self.error[both].sum(axis=0)
        x = shares(STEPS // (nodes.size - 1))
        doubt = self.bend[both].sum(axis=0)[:, None] * x * (1 - x) + error[:, None]
        return np.append(0.0, nodes[:-1, None] + np.diff(nodes)[:, None] * x + way * doubt)


@lru_cache
def shares(stride: int) -> FloatArray:
    """Return how far each level but 0 is on the way between two nodes, with a row for each way."""
    nodes = LEVELS[::stride, None]
    return (LEVELS[1:].reshape(-1, stride) - nodes[:-1]) / np.diff(nodes, axis=0)


@dataclass(frozen=True)
class Link:
    """An exchangeable copula, seen from the corner that the sign names."""

    copula: copulas.Copula
    sign: int

    @property
    def slack(self) -> float:
        """By how many steps `least_favourable` may exceed a smooth curve through its values."""
        return 2.0 if isinstance(self.copula, copulas.StudentT) else 0.01

    def joint(self, a: ArrayLike, t: ArrayLike) -> FloatArray:
        """Return P(hub's tail <= a, leaf's tail <= t)."""
        return self.copula.joint_tail(a, t) if self.sign > 0 else self.copula.cdf(a, t)

    def given(self, t: ArrayLike, a: ArrayLike) -> FloatArray:
        """Return P(one's tail <= t | the other's is a)."""
        return (self.copula.conditional_tail if self.sign > 0 else self.copula.conditional_cdf)(
            t, a
        )

    def inverse(self, rank: ArrayLike, a: ArrayLike) -> FloatArray:
        """Return the leaf's tail probability that has this rank, given that the hub's is a."""
        if self.sign > 0:
            return self.copula.conditional_tail_inverse(rank, a)
        return self.copula.conditional_ppf(rank, a)

    def chords(self, edges: FloatArray, nodes: FloatArray, accuracy: float) -> Chords:
        """Tabulate `joint` at a row of nodes for each edge or for all; edges have an `accuracy`."""
        a, t = edges[:, None], np.atleast_2d(nodes)
        before, after = t[:, :-1], t[:, 1:]
        values, slopes = self.joint(a, t), self.given(a, t)
        low, high = (f(slopes[:, :-1], slopes[:, 1:]) for f in (np.minimum, np.maximum))
        if isinstance(self.copula, copulas.StudentT):
            turn = or_else(self.copula._turn(a), 0.5)
            at_turn = np.where((before <= turn) & (turn <= after), self.given(a, turn), np.nan)
            low, high = np.fmin(low, at_turn), np.fmax(high, at_turn)
        # The formulas do not give the limits at 0 and 1.
        ranges = np.where((before > 0) & (after < 1), high - low, 1.0)
        inside = (a > 0) & (a < 1)
        error = _COPULA_ERROR * values[:, 1:] + np.minimum(accuracy * np.minimum(a, 1 - a), after)
        return Chords(values, ranges * (after - before) * inside, error * inside)

    def least_favourable(self, ranks: FloatArray, start: float, stop: float) -> FloatArray:
        """Return the `position` of the largest tail probability that each rank has on a cell."""
        if isinstance(self.copula, copulas.StudentT):
            if start > 0 and stop < 1:
                return _under_t(self.copula, ranks, start, stop)
        elif 0 < (end := stop if _is_positive(self.copula) else start) < 1 or self.copula._closed:
            return position(self.inverse(ranks, end))
        return np.full(ranks.shape, float(STEPS))


@lru_cache
def _is_positive(copula: copulas.Copula) -> bool:
    return bool(copula.cdf(0.5, 0.5) >= 0.25)


@lru_cache(maxsize=64)
def _t_quantiles(df: float) -> FloatArray:
    """Return the quantile of the t law at each level, over the root of `df`."""
    inside = np.sinh(copulas.StudentT(0.0, df)._score(LEVELS[1:-1]))
    return np.concatenate([[-np.inf], inside, [np.inf]])


def _under_t(copula: copulas.StudentT, ranks: FloatArray, start: float, stop: float) -> FloatArray:
    """The leaf's quantile is rho x + z hypot(1, x), where x is the hub's and z that of the rank.

    That is convex in x, or concave with one peak. Tables stand in for the slow t functions.
    """
    rho, table = copula.correlation, _t_quantiles(copula.df)
    z = copula._spread * _t_quantiles(copula.df + 1)[np.ceil(position(ranks)).astype(np.intp)]
    with np.errstate(over="ignore"):
        first, last = np.sinh(copula._score(np.array([start, stop])))
    peak = np.fmin(np.fmax(quotient(rho, np.sqrt(np.maximum(z * z - rho * rho, 0))), first), last)
    with np.errstate(over="ignore", invalid="ignore"):
        highest = reduce(np.maximum, (rho * x + z * np.hypot(1, x) for x in (first, last, peak)))
    found = np.interp(highest, table[1:-1], _INDEXES, right=STEPS)
    return np.fmin(np.where(np.isfinite(highest), found, STEPS) + MARGIN, STEPS)
