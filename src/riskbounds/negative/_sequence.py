"""The extremely negatively dependent sequence of one marginal."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count
from riskbounds.distributions import Discrete, Marginal, as_marginal
from riskbounds.distributions.internal import Steps
from riskbounds.negative._atoms import AtomPairs
from riskbounds.negative._balance import INTEGRAL_ERROR, Balance
from riskbounds.negative._checks import check_counts
from riskbounds.negative._curve import CurvePairs
from riskbounds.negative._draws import EndDraws
from riskbounds.numerics.arrays import real_array


class EndSequence:
    """The sequence X_1, X_2, ... of Theorem 2.1: each has the law of `risk`, and for all n

        |X_1 + ... + X_n - n mean| <= Z,

    with one random variable Z. A path alternates between a value below the mean and one above it,
    in the proportion that averages to the mean.

    Parameters
    ----------
    risk
        A SciPy distribution, a one-dimensional sample or a `Marginal`, with a finite mean.

    Examples
    --------
    >>> from scipy import stats
    >>> draws = EndSequence(stats.expon()).sample(1000)
    >>> bool((abs(draws.total(10**6) - 10**6) <= draws.bound).all())
    True
    """

    def __init__(self, risk: Any) -> None:
        self._balance = Balance(as_marginal(risk))

    def __repr__(self) -> str:
        return f"<EndSequence: mean {self.mean:g}>"

    @property
    def mean(self) -> float:
        """The mean of each term, mu."""
        return self._balance.mean

    @property
    def lowest_balance(self) -> float:
        """The minimum c = -E|X - mean| / 2 of `balance`."""
        return 0.0 - self._balance.semideviation

    @cached_property
    def residual(self) -> Marginal:
        """The law of Z (Definition 2.1), with `cdf`, `ppf`, `sample` and all else of a marginal."""
        return self._pairs.residual()

    def sample(self, size: int, rng: Seed = 0) -> EndDraws:
        """Return `size` independent draws of the whole sequence."""
        size, generator = check_count(size, "size", 0), as_rng(rng)
        low, high = self._pairs.draw(size, generator)
        return EndDraws(low, high, generator.random(size), self.mean)

    def variance(self, count: ArrayLike) -> Any:
        """Return Var(S_n) = E[Z^2 frac(n u) (1 - frac(n u))] (proof of Proposition 2.6).

        `count` is n, or a list of them. If the risk has a variance the result is finite, even where
        `variance_bound` is not.
        """
        counts = check_counts(count)
        values = [self._pairs.moments.variance(float(n)) for n in counts.flat]
        return np.array(values) if counts.ndim else values[0]

    @property
    def variance_bound(self) -> float:
        """E[Z^2] / 4, which no Var(S_n) exceeds (Proposition 2.6); it can be infinite."""
        return self._pairs.moments.mean_square() / 4

    @property
    def meets_send_criterion(self) -> bool:
        """Whether Var(X_1) = E[Z^2] / 4, to a relative 1e-12 (Proposition 2.6 c).

        Then no sequence with this marginal has a smaller sup Var(S_n): this one is *strongly*
        extremely negatively dependent. The two sides differ by E[Z^2 (u - 1/2)^2], so the criterion
        holds just for the symmetric laws with a variance. False leaves the question open.
        """
        bound = self.variance_bound
        return bool(np.isfinite(bound) and self.variance(1) >= bound * (1 - INTEGRAL_ERROR))

    def balance(self, level: ArrayLike) -> FloatArray:
        """Return H(level), the integral of F^-1 - mean from 0 to `level`, a number in [0, 1]."""
        level = real_array(level, "level", 0, 1)
        below, balance = level <= self._balance.sides[0], self._balance
        weight = np.where(below, balance.weight(level, False), balance.weight(1 - level, True))
        return 0.0 - np.clip(weight, 0, balance.semideviation)

    def lower_level(self, balance: ArrayLike) -> FloatArray:
        """Return A: the level below the mean at which H is `balance`, a number in [c, 0].

        At c it is P(X <= mean), as in the paper.
        """
        weight, own = self._weight(balance), self._balance
        top = own.sides[0] + own.atom
        return np.where(weight < own.semideviation, own.tail(weight, False), top)

    def upper_level(self, balance: ArrayLike) -> FloatArray:
        """Return B: the level above the mean at which H is `balance`, a number in [c, 0]."""
        return 1 - self._balance.tail(self._weight(balance), True)

    def balance_cdf(self, balance: ArrayLike) -> FloatArray:
        """Return K = B - A, the distribution function of the balance Y that selects a pair.

        It is 0 below c, P(X = mean) at c, and 1 from 0 on.
        """
        value, most = real_array(balance, "balance"), self._balance.semideviation
        weight = np.asarray(np.clip(-value, 0, most))
        between = 1 - self._balance.tail(weight, False) - self._balance.tail(weight, True)
        between = np.where(weight < most, between, self._balance.atom)
        return np.select([value < -most * (1 + INTEGRAL_ERROR), value < 0], [0.0, between], 1.0)

    def upper_share(self, balance: ArrayLike) -> FloatArray:
        """Return u = (mean - F^-1(A)) / (F^-1(B) - F^-1(A)), for `balance` in [c, 0).

        It is the share of a path's terms that take the higher value, and 1/2 at c.
        """
        weight, own = self._weight(balance), self._balance
        if own.semideviation > 0 and (weight == 0).any():
            raise ValueError("balance must be below 0, where the pair is finite; got 0")
        below = self.mean - own.value(own.tail(weight, False), False)
        above = np.maximum(own.law.isf(own.tail(weight, True)) - self.mean, 0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            share = 1 / (1 + above / below)
        return np.where((weight < own.semideviation) & ~np.isnan(share), share, 0.5)

    def _weight(self, balance: ArrayLike) -> FloatArray:
        most = self._balance.semideviation
        value = real_array(balance, "balance", 0.0 - most * (1 + INTEGRAL_ERROR), 0)
        return np.asarray(np.minimum(-value, most))

    @cached_property
    def _pairs(self) -> AtomPairs | CurvePairs:
        law = self._balance.law
        if isinstance(law, Steps):
            return AtomPairs(law, self.mean)
        if self._balance.semideviation == 0:
            return AtomPairs(Discrete([self.mean]), self.mean)
        return CurvePairs(self._balance)
