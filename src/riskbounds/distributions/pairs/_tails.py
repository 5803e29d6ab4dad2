"""The tail probabilities of X + Y, computed directly from two marginals and a copula."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from riskbounds._arguments import FloatArray
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions.copulas import (
    Comonotonic,
    Copula,
    Countermonotonic,
    Frank,
    Gaussian,
    StudentT,
)
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.quadrature import integrate_rows
from riskbounds.numerics.rounding import EPS, TINY, sum_of

# The tolerances of a tail probability; the absolute one is far below the end of any table.
_RTOL, _ATOL = 1e-9, 1e-60
# The share of a panel by which its nodes keep off a jump on its edge: that of an atom, and the
# one into which rounding s - x turns the whole body of the other risk if s is large.
_INSET, _LEAST_INSET = 1e-10, 1e-12
# The first panels, in e-folds of tail probability beyond the start of an integral.
_FOLDS = np.array([0.0, 1, 3, 8, 16, 26, 50, 100, 160])
# More panels begin where the other risk would have to pass these log-odds.
_LANDMARKS = np.array([-np.inf, -4, 0, 3, 7, 12, 18, np.inf])
_LOG_ODDS = np.linspace(-110, 110, 441)
# Within this of 1, a tail probability has lost too many digits of its complement.
_NEAR_ONE = 1e-4
# Below this parameter Frank's density is too flat to magnify that loss.
_MILD = 100
# A countermonotonic sum moves if it changes by this share of its terms; the most turns followed.
_MOVING, _MAX_TURNS = 1e-10, 16


def quantile(law: Marginal, log_odds: FloatArray) -> FloatArray:
    """Return the quantiles at the given log-odds of the level, each from its nearer end."""
    small = special.expit(-abs(log_odds))
    return np.where(log_odds > 0, law.isf(small), law.ppf(small))


class ContinuousTails:
    """The tails of X + Y for two laws of which at least one has no atoms.

    Take x + y = s with x and y at about the same level. If X + Y > s, then X > x or Y > y, so

        P(X + Y > s) = E[P(Y > s - X | X); X > x] + E[P(s - Y < X <= x | Y); Y > y].

    Each term conditions on a risk that is far out, where tail probabilities keep their
    relative accuracy. The lower tail is the same computation for -X and -Y.

    Both laws may have atoms if those are among their `kinks`, and s is no sum of two.
    """

    def __init__(
        self,
        first: Marginal,
        second: Marginal,
        copula: Copula,
        kinks: tuple[FloatArray, FloatArray] = (np.empty(0), np.empty(0)),
        rtol: float = _RTOL,
    ) -> None:
        self._kinks, self._rtol = kinks, rtol
        self._laws = {True: (first, second), False: (first.negated(), second.negated())}
        self._copula, self._opposite = copula, _opposite(copula)
        self._first = quantile(first, _LOG_ODDS)
        self._comonotonic = sum_of(self._first, quantile(second, _LOG_ODDS))
        self._turns = turning_points(first, second)
        self._marks: dict[tuple[bool, bool], tuple[FloatArray, FloatArray]] = {}

    def __call__(self, s: FloatArray, upper: bool) -> tuple[FloatArray, FloatArray]:
        """Return P(X + Y > s) if `upper`, else P(X + Y < s), and the estimated errors."""
        known = np.isfinite(self._comonotonic)
        x = np.interp(s, self._comonotonic[known], self._first[known])
        s, x = (s, x) if upper else (-s, -x)
        first, second = self._laws[upper]
        turns = self._turns if upper else -self._turns
        one, error = self._term(first, second, s, (x, s - x), turns, upper, None)
        two, more = self._term(second, first, s, (s - x, x), -turns, upper, one)
        return one + two, error + more

    def _term(
        self,
        given: Marginal,
        other: Marginal,
        s: FloatArray,
        split: tuple[FloatArray, FloatArray],
        turns: FloatArray,
        upper: bool,
        first_term: FloatArray | None,
    ) -> tuple[FloatArray, FloatArray]:
        """Integrate over the tail of `given` beyond ``split[0]``, in the log of its probability."""
        mass, cap = given.sf(split[0]), split[1]

        def integrand(folds: FloatArray, rows: NDArray[np.intp]) -> FloatArray:
            tail = np.minimum(np.maximum(mass[rows, None] * np.exp(-folds), TINY), 1 - EPS)
            value = self._exceeds(other, s[rows, None] - given.isf(tail), tail, upper)
            if first_term is not None:
                value = np.maximum(value - self._exceeds(other, cap[rows, None], tail, upper), 0)
            return value * tail

        key = upper, first_term is None
        if key not in self._marks:
            self._marks[key] = self._fixed_marks(given, other, turns, *key)
        passed, fixed = self._marks[key]
        marks = np.empty((s.size, passed.size + fixed.size))
        marks[:, : passed.size], marks[:, passed.size :] = given.sf(s[:, None] - passed), fixed
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            folds = np.log(mass[:, None] / marks)
        folds = np.where(np.isfinite(folds), folds, 0.0).clip(0, _FOLDS[-1])
        edges = np.hstack([np.tile(_FOLDS, (s.size, 1)), folds])
        edges = np.sort(edges, axis=1) * (mass > 0)[:, None]
        # No quadrature need be much finer than the laws are known.
        least = max(_ATOL, 0.01 * (given._reach[True] + other._reach[True]))
        floor = least if first_term is None else least + self._rtol * first_term
        inset = _INSET if self._kinks[first_term is not None].size else _LEAST_INSET
        return integrate_rows(integrand, edges, self._rtol, floor, inset=inset, hasty=True)

    def _fixed_marks(
        self, given: Marginal, other: Marginal, turns: FloatArray, upper: bool, first: bool
    ) -> tuple[FloatArray, FloatArray]:
        """Return values of `other` and tail probabilities of `given` at which panels begin."""
        own, others = (k * (1 if upper else -1) for k in self._kinks[:: 1 if first else -1])
        fixed = np.concatenate([special.expit(-turns), given.sf(own), given.sf_left(own)])
        return np.append(quantile(other, _LANDMARKS), others), fixed

    def _exceeds(self, law: Marginal, x: FloatArray, tail: FloatArray, upper: bool) -> FloatArray:
        """Return P(risk > x), given that the other risk has the tail probability `tail`."""
        conditional = self._copula.conditional_tail if upper else self._copula.conditional_cdf
        beyond = law.sf(x)
        value = np.array(conditional(beyond, tail))
        if self._opposite is not None and (low := beyond > 1 - _NEAR_ONE).any():
            # A risk that is extreme in the opposite direction needs its own small probability.
            if low.shape != value.shape:
                low, x = np.broadcast_arrays(low, x, value)[:2]
            value[low] = 1 - self._opposite.conditional_tail(law.cdf(x[low]), tail[low])
        return value


class MixedTails:
    """The tails of X + Y as a sum over the atoms of X, for an exchangeable copula."""

    def __init__(self, first: Marginal, atoms: FloatArray, second: Marginal, copula: Copula):
        self._atoms, self._second, self._copula = atoms, second, copula
        self._above = np.stack([first.sf_left(atoms), first.sf(atoms)])[:, None]
        self._below = np.stack([first.cdf(atoms), first.cdf_left(atoms)])[:, None]

    def __call__(self, s: FloatArray, upper: bool) -> tuple[FloatArray, FloatArray]:
        """Return P(X + Y > s) if `upper`, else P(X + Y < s), and the estimated errors."""
        total = np.zeros(s.size)
        for part in blocks(s.size, self._atoms.size, 2**18):
            rest = s[part, None] - self._atoms
            if upper:
                joint = self._copula.joint_tail(self._above, self._second.sf(rest))
            else:
                joint = self._copula.cdf(self._below, self._second.cdf(rest))
            total[part] = np.maximum(joint[0] - joint[1], 0).sum(axis=1)
        return total, np.zeros(s.size)


def opposed_sum(first: Marginal, second: Marginal, log_odds: FloatArray) -> FloatArray:
    """Return X + Y for countermonotonic risks, with X at the given log-odds."""
    return sum_of(quantile(first, log_odds), quantile(second, -log_odds))


def turning_points(first: Marginal, second: Marginal) -> FloatArray:
    """Return the log-odds at which `opposed_sum` has a local extreme.

    Under strong negative dependence the integrands have narrow peaks there.
    """
    grid = np.linspace(-25, 25, 500)
    x, y = quantile(first, grid), quantile(second, -grid)
    with np.errstate(invalid="ignore"):
        rise = np.diff(x + y)
    moving = np.flatnonzero(abs(rise) > _MOVING * (abs(x) + abs(y))[1:])
    turns = np.flatnonzero(np.diff(np.sign(rise[moving])))[:_MAX_TURNS]
    return np.array(
        [
            optimize.minimize_scalar(
                lambda z, sign: sign * float(opposed_sum(first, second, np.array(z))),
                bounds=(grid[moving[k]], grid[moving[k + 1] + 1]),
                args=(-np.sign(rise[moving[k]]),),
                options={"xatol": 1e-9},
            ).x
            for k in turns
        ]
    )


def _opposite(copula: Copula) -> Copula | None:
    """Return the copula of (U, 1 - V), for the radially symmetric families that need it."""
    if isinstance(copula._limit(), Countermonotonic):
        return Comonotonic()
    if isinstance(copula, Frank) and abs(copula.theta) < _MILD:
        return None
    if isinstance(copula, Gaussian | StudentT):
        return replace(copula, correlation=-copula.correlation)
    return replace(copula, theta=-copula.theta) if isinstance(copula, Frank) else None
