"""Which of the six bounds is asked for, and what a law of the total answers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, probability, running_sums, tie_width
from riskbounds.evidence._bracket import QUANTITIES
from riskbounds.numerics.decimals import Lattice, least_to_reach
from riskbounds.numerics.rounding import EPS, LONG_SUM, NEAR, outward

# A linear programme's law meets each row to 1e-13, so a probability that is within this share of
# the level's smaller tail counts as on the level.
TIE = 1e-11


class Question(NamedTuple):
    """The name of one of the six bounds, and its level or threshold.

    Throughout, `way` = 1 asks for an upper bound and -1 for a lower one. So the outer end has the
    way `sign`, and the inner end the other.
    """

    quantity: str
    argument: float

    @property
    def measure(self) -> str:
        """One of "var", "shortfall" and "probability"."""
        return QUANTITIES[self.quantity][0]

    @property
    def sign(self) -> int:
        """1 for a worst case or a maximum, and -1 for a best case or a minimum."""
        return QUANTITIES[self.quantity][1]

    @property
    def tail(self) -> float:
        """1 less the level."""
        return complement(self.argument)

    @property
    def on_level(self) -> float:
        """How far a probability of exceeding may be from `tail`, and count as equal."""
        return TIE * min(self.tail, self.argument) + 2 * EPS * self.tail

    def opposite(self) -> "Question":
        """Return the best case for the worst, and the other way round."""
        names = {kind: name for name, kind in QUANTITIES.items()}
        return Question(names[self.measure, -self.sign], self.argument)

    def trivial(self, way: int) -> float:
        return float(way > 0) if self.measure == "probability" else way * math.inf

    def settled(self, laws: Sequence[Marginal], value: float, way: int) -> float:
        """Return a bound as it is reported: a VaR moves onto the lattice of the total."""
        if math.isnan(value):
            return self.trivial(way)
        if self.measure == "probability":
            return min(max(float(value), 0.0), 1.0) + 0.0
        lattice = Lattice.of_sum(law._lattice for law in laws)
        if self.measure == "var" and lattice and math.isfinite(value):
            value = outward(value, way, 2 * NEAR)
            value = float(lattice.floor(value) if way > 0 else lattice.ceil(value))
        return float(value) + 0.0

    def off_lattice(self, laws: Sequence[Marginal]) -> "Question":
        """Return the same question, with a threshold midway between two possible totals."""
        lattice = Lattice.of_sum(law._lattice for law in laws)
        if self.measure != "probability" or not lattice:
            return self
        lattice = lattice if self.sign > 0 else lattice.negated()
        reach = least_to_reach(self.sign * self.argument, lattice)
        if lattice.spacing < LONG_SUM * abs(reach):
            return self
        return self._replace(argument=self.sign * (reach - lattice.spacing / 2))

    def passes(self, laws: Sequence[Marginal], totals: FloatArray, way: int) -> np.ndarray:
        """Return which totals are in the event of a tail probability: S >= s, or S > s.

        Decimals decide a tie. Other atoms that tie within rounding count on the safe side.
        """
        lattice, reach = Lattice.of_sum(law._lattice for law in laws), self.sign * self.argument
        if lattice:
            reach = least_to_reach(reach, lattice if self.sign > 0 else lattice.negated())
        else:
            reach -= self.sign * way * tie_width(laws, reach)
        return totals >= reach if self.sign > 0 else -totals < reach

    def of_law(self, law: Marginal, way: int) -> float:
        """Return a bound on the quantity for a total with this law."""
        one = Marginals.grouping([law])
        if self.measure == "shortfall" and self.tail < law._reach[True]:
            return self.trivial(way)
        if self.measure == "shortfall":
            return float(one.average(0.0, self.tail, way)[0, 0])
        if self.measure == "var":
            name, t = ("isf", self.tail) if self.argument > 0.5 else ("ppf", self.argument)
            return float((one.above if way > 0 else one.below)(name, t)[0, 0])
        threshold = np.array([[self.argument]])
        if not law._lattice:
            threshold = threshold - way * (one.error(threshold) + tie_width([law], self.argument))
        value = probability(law, "sf_left" if self.sign > 0 else "sf", threshold, way)
        # A table of atoms has its probabilities from differences of a copula at worst.
        share = 10 * max(law.accuracy, LONG_SUM) * (not law.continuous or 0 < value[0, 0] < 1)
        return float(value[0, 0]) * (1 + way * share * (value[0, 0] < 1))

    def of_scenarios(
        self,
        laws: Sequence[Marginal],
        totals: FloatArray,
        masses: FloatArray,
        way: int,
        doubt: float,
    ) -> float:
        """Return a bound on a VaR or a probability, if each scenario's total is bounded that way.

        Any event's probability may be off by `doubt`.
        """
        if self.measure == "probability":
            inside = self.passes(laws, totals, way)
            if inside.all() or not inside.any():
                return float(inside.all()) + way * doubt
            return math.fsum(masses[inside]) * (1 + way * TIE) + way * doubt
        order = np.argsort(-totals, kind="stable")
        above = running_sums(masses[order])[1:]
        at = int(np.searchsorted(above, self.tail + self.on_level - way * doubt, "right"))
        if way * doubt > self.tail or (at == above.size and doubt):
            return self.trivial(way)
        value = float(totals[order[min(at, above.size - 1)]])
        exact = Lattice.of_sum(law._lattice for law in laws) or not math.isfinite(value)
        return value if exact else value + way * tie_width(laws, value)
