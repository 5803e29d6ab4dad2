"""A lower bound on the ES, from an event on which some risk is large."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.certificates._certificate import Certificate
from riskbounds.numerics.rounding import NEAR, SNAP


@dataclass(frozen=True, eq=False)
class TailUnion(Certificate):
    """An event of probability B = sum(shares) that holds the top shares[i] of each risk.

    On it risk i brings at least that top and its lowest B - shares[i]. So the integral G of the
    total's `isf` reaches a known height at B, or for the `negated` risks at 1 - B. As G is
    concave from G(0) = 0 to G(1) = E S, it lies above the two chords. The ES is G(tail) / tail.
    """

    shares: FloatArray
    negated: bool = False

    def shortfall(self, laws: Sequence[Marginal], tail: float) -> Bounds:
        budget, height = self.point(laws)
        if budget >= tail * (1 - SNAP):
            return Bounds(height / budget, math.inf)
        onward = height * (1 - tail) + sum(law.mean for law in laws) * (tail - budget)
        return Bounds(onward / (1 - budget) / tail, math.inf)

    def point(self, laws: Sequence[Marginal]) -> tuple[float, float]:
        """Return a probability, and the height that G reaches there."""
        budget, height = math.fsum(self.shares), 0.0
        valid = self.shares.shape == (len(laws),) and self.shares.min() >= 0
        require(
            valid and math.fsum([*self.shares, -1]) <= 0,
            "its certificate spends more than there is",
        )
        # Even a share that the sum has rounded away counts, beside a heavy lower tail.
        lost = math.fsum([*self.shares, -budget])
        for (law, share), count in Counter(zip(laws, self.shares.tolist(), strict=True)).items():
            law = law.negated() if self.negated else law
            # Next to 1, rounding up would count a heavy top twice.
            rest = budget - share + lost
            rest = math.nextafter(rest, 0) if rest > 0.5 else rest
            height += count * (
                float(law.integrate_isf(0, share)) + float(law.integrate_ppf(0, rest))
            )
        if self.negated:
            # The two nearly cancel, and the rest may be divided by a small tail.
            rounding = NEAR * sum(abs(law.mean) for law in laws if math.isfinite(law.mean))
            return 1 - budget, height + sum(law.mean for law in laws) - rounding
        return budget, height


@dataclass(frozen=True, eq=False)
class TwoUnions(Certificate):
    """Two unions give G a height on either side of the tail, and between them it is concave."""

    before: TailUnion
    after: TailUnion

    def shortfall(self, laws: Sequence[Marginal], tail: float) -> Bounds:
        (a, at_a), (b, at_b) = self.before.point(laws), self.after.point(laws)
        require(
            a < tail < b and not self.before.negated,
            "its unions do not lie on either side of the tail",
        )
        return Bounds((at_a * (b - tail) + at_b * (tail - a)) / (b - a) / tail, math.inf)
