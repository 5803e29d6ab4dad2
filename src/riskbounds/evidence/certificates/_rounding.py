"""A dual bound whose ramps repeat, for several risks that compete for the others' tops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.certificates._certificate import Certificate
from riskbounds.numerics.rounding import (
    LONG_SUM,
    ROUNDING,
    TINY,
    difference,
    or_else,
    outward,
    sum_error,
    sum_of,
)


@dataclass(frozen=True, eq=False)
class MixedIntegerRounding(Certificate):
    """f rises with slope 1 on the first `ramp` of every `period`, and is flat on the rest.

    It is subadditive, so S >= s implies sum f(X_i - u_i) >= f(s - sum u_i) for any `offsets` u_i.
    If the top `mass` of the laws does not bring that much, no event as likely does. Each row of
    `cuts` divides one law's top into pieces, on which f is bounded.
    """

    offsets: FloatArray
    ramp: float
    period: float
    mass: float
    cuts: FloatArray

    def tail_probability(self, laws: Sequence[Marginal], threshold: float) -> float:
        offsets, cuts = self.offsets, self.cuts
        fields = offsets, cuts, self.ramp, self.period, self.mass
        require(all(np.asarray(one).dtype == float for one in fields), "it is not in doubles")
        require(0 < self.ramp <= self.period < math.inf, "its ramp does not fit its period")
        require(offsets.shape == (len(laws),) == cuts.shape[:1], "it has no row for each risk")
        ordered = not cuts[:, 0].any() and np.all(np.diff(cuts) >= 0)
        require(ordered and np.all(cuts[:, -1] == self.mass), "its cuts do not tile the mass")
        require(self.mass <= 1, "its mass is no probability")
        terms = []
        for law, offset, edges in zip(laws, offsets, map(np.unique, cuts), strict=True):
            a, b = edges[:-1], edges[1:]
            top, foot = outward(law.isf(a), 1, ROUNDING) - offset, law.isf_right(b)
            # f never falls, and rises no faster than its argument.
            above_foot = difference(law.integrate_isf(a, b), (b - a) * outward(foot, -1, ROUNDING))
            by_slope = sum_of((b - a) * self._f(foot - offset), above_foot)
            terms += or_else(np.fmin((b - a) * self._f(top), by_slope), np.inf).tolist()
        needed = self.mass * float(self._f(threshold - offsets.sum()))
        # On atoms the two sides can be equal, and rounding must not decide.
        sizes = abs(threshold) + 2 * abs(offsets).sum() + self.period
        margin = LONG_SUM / 2 * sum(map(abs, terms)) + sum_error(len(laws)) * self.mass * sizes
        holds = np.isfinite([*terms, needed]).all() and math.fsum(terms) + margin + TINY < needed
        return self.mass if holds else 1.0

    def _f(self, z: ArrayLike) -> FloatArray:
        """An infinite argument gives NaN."""
        with np.errstate(invalid="ignore", over="ignore"):
            periods, rest = np.divmod(z, self.period)
        return periods * self.ramp + np.minimum(rest, self.ramp)
