"""Which small value of a law offsets which large one.

Cut the probability a off the bottom of a law and b off its top. The cut is *balanced* if the
rest keeps the mean mu, that is, if the two tails carry the same weight

    integral over [0, a] of (mu - ppf) = integral over [0, b] of (isf - mu).

In the paper's letters that weight is -s, a = A(s), b = 1 - B(s) and a + b = 1 - K(s). Working with
a and b keeps both tails accurate where B and K would round to 1.
"""

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.negative._checks import finite_mean
from riskbounds.numerics.roots import newton
from riskbounds.numerics.rounding import EPS

# A tail probability below the first counts as 0. A cut is raised to the second, to leave it room.
_FLOOR, _LEAST_CUT = 1e-305, 1e10 * 1e-305
# What an integral of quantiles is off by at least, relatively, and a mean by rounding.
INTEGRAL_ERROR, _MEAN_ERROR = 1e-12, 8 * EPS


class Balance:
    """The balanced cuts of a law with a finite mean.

    Attributes
    ----------
    mean : float
    sides : tuple of float
        P(X < mean) and P(X > mean).
    atom, moving : float
        P(X = mean) and P(X != mean).
    semideviation : float
        The weight of either side, E|X - mean| / 2, which is the paper's -c.
    """

    def __init__(self, law: Marginal) -> None:
        self.law = law
        self.mean = _snap_to_atom(law, finite_mean(law))
        self.sides = (float(law.cdf_left(self.mean)), float(law.sf(self.mean)))
        self.moving = 1.0 if law.continuous else min(sum(self.sides), 1.0)
        self.atom = 0.0 if law.continuous else float(law.cdf(self.mean)) - self.sides[0]
        # The rarer side lies further from the mean, so it loses less to cancellation.
        rarer = self.sides[1] < self.sides[0]
        self.semideviation = max(float(self.weight(np.array(self.sides[rarer]), rarer)), 0.0)

    def weight(self, tail: FloatArray, upper: bool) -> FloatArray:
        """Return the integral of the distance from the mean over a tail of that probability."""
        if upper:
            return self.law.integrate_isf(0.0, tail) - self.mean * tail
        return self.mean * tail - self.law.integrate_ppf(0.0, tail)

    def value(self, tail: FloatArray, upper: bool) -> FloatArray:
        """Return the innermost value of a tail of that probability."""
        if upper:
            return np.maximum(self.law.isf_right(tail), self.mean)
        return np.minimum(self.law.ppf(tail), self.mean)

    def tail(self, weight: FloatArray, upper: bool) -> FloatArray:
        """Return the probability of the tail that has this weight, from 0 to `semideviation`."""
        whole = self.sides[upper]
        result = np.where(weight > 0, whole, 0.0)
        inner = (weight > 0) & (weight < self.semideviation)
        if inner.any():
            target = np.log(weight[inner])

            def excess(r: FloatArray, rows: np.ndarray) -> tuple[FloatArray, FloatArray]:
                log, slope = self._log_weight(np.exp(r), upper)
                return log - target[rows], slope

            # The weight is concave in the probability, so its chord overestimates the root.
            floor = np.full(target.shape, np.log(_FLOOR))
            chord = np.maximum(target + np.log(whole) - np.log(self.semideviation), floor)
            root = newton(excess, chord, floor, chord)
            result[inner] = np.where(root > floor, np.exp(root), 0.0)
        return result

    def split(self, cut: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the balanced a and b with a + b = `cut`, a flat array within (0, moving]."""
        cut = np.maximum(cut, _LEAST_CUT)

        # In r = log(a / b), the logarithm of the ratio of the weights is nearly straight.
        def excess(r: FloatArray, rows: np.ndarray) -> tuple[FloatArray, FloatArray]:
            share, rest = special.expit(r), special.expit(-r)
            below, rise = self._log_weight(cut[rows] * share, False)
            above, fall = self._log_weight(cut[rows] * rest, True)
            return below - above, rise * rest + fall * share

        below, above = self.sides
        reach = np.log(cut / _FLOOR)
        with np.errstate(divide="ignore"):
            ends = np.log([np.maximum(cut - side, 0) / side for side in (above, below)])
        low = np.maximum(ends[0], -reach)
        high = np.maximum(low, np.minimum(-ends[1], reach))
        r = newton(excess, np.clip(np.log(below / above), low, high), low, high)
        a = np.where(r > -reach, np.minimum(cut * special.expit(r), below), 0.0)
        b = np.where(r < reach, np.minimum(cut * special.expit(-r), above), 0.0)
        return a, b

    def pair(self, cut: FloatArray) -> FloatArray:
        """Return the two values W2 and W1 at which a balanced cut ends, as two rows."""
        a, b = self.split(cut)
        return np.stack([self.value(a, False), self.value(b, True)])

    def _log_weight(self, tail: FloatArray, upper: bool) -> tuple[FloatArray, FloatArray]:
        """Return the logarithm of `weight`, and its slope in the logarithm of `tail`."""
        weight = np.maximum(self.weight(tail, upper), np.finfo(float).smallest_subnormal)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.log(weight), tail * abs(self.value(tail, upper) - self.mean) / weight


def _snap_to_atom(law: Marginal, mean: float) -> float:
    """Return the inner atom that `mean` misses only by rounding, or else `mean`.

    The construction is not continuous there: an atom at the mean stays alone, while one beside
    it is paired with a value on the other side.
    """
    if law.continuous:
        return mean
    above = law.sf(mean)
    spread = abs(float(law.integrate_isf(0.0, above) - mean * above))
    noise = max(law.accuracy, INTEGRAL_ERROR) * spread + _MEAN_ERROR * abs(mean)
    nearest = (float(law.ppf(law.cdf(mean))), float(law.ppf_right(law.cdf(mean))))
    for value in sorted(nearest, key=lambda x: abs(x - mean)):
        inner = law.support[0] < value < law.support[1]
        if inner and abs(value - mean) <= noise and law.cdf(value) > law.cdf_left(value):
            return value
    return mean
