"""The dual bound of Embrechts and Puccetti, in the quantile form of Blanchet, Lam, Liu and Wang."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import SLACK, require
from riskbounds.evidence.certificates._certificate import Certificate
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import EPS, NEAR


@dataclass(frozen=True, eq=False)
class DualBound(Certificate):
    """A window [starts[i], starts[i] + width] of tail probabilities for each risk.

    With u_i at the foot of window i, S >= s needs some risk above its window, or else
    sum (X_i - u_i)+ >= s - sum u_i, to which Markov's inequality applies. With a width of 0 this
    is the standard bound.
    """

    starts: FloatArray
    width: float

    @property
    def mass(self) -> float:
        """The probability that the windows spend."""
        return math.fsum([*self.starts, self.width])

    def within(self, mass: float) -> "DualBound":
        """Shrink the windows, if need be, so that they spend at most `mass`."""
        if not self.mass > mass:
            return self
        factor = min(mass / self.mass, 1 - EPS)
        return DualBound(self.starts * factor, self.width * factor).within(mass)

    def tail_probability(self, laws: Sequence[Marginal], threshold: float) -> float:
        starts, width = self.starts, self.width
        valid = starts.shape == (len(laws),) and starts.min() >= 0 and width >= 0
        require(valid, "a window is invalid")
        feet, means, empty_top = [], [], False
        for (law, start), count in Counter(zip(laws, starts.tolist(), strict=True)).items():
            stop = min(start + width, 1.0)
            if width and stop <= law._reach[True]:
                return 1.0
            foot = float(law.isf(stop))
            mean = float(law.integrate_isf(start, stop)) / (stop - start) if stop > start else foot
            feet += count * [foot]
            means += count * [mean]
            empty_top |= not law.sf_left(law.support[1])
        if not np.isfinite([feet, means]).all():
            # Whatever the feet are, they lie below the means.
            return min(self.mass, 1.0) if -math.inf < sum(means) < threshold else 1.0
        foot = math.fsum(feet)
        excess, size = math.fsum(means) - foot, math.fsum(map(abs, means))
        if not any(law.continuous for law in laws):
            # Atoms add up as decimals if they are some. The rounding of their means is forgiven,
            # so that they can tie, but only while it is within the slack.
            rounding = 2 * NEAR * size
            excess += -rounding if rounding <= SLACK * excess else 2 * EPS * size
            foot = float(add(feet))
        if foot < threshold:
            return min(math.fsum([*starts, width * max(excess, 0) / (threshold - foot)]), 1.0)
        # The largest possible total has no probability unless every law ends in an atom.
        return 0.0 if foot == threshold and not self.mass and empty_top else 1.0
