"""What `verify` asks of a certificate."""

import math
from collections.abc import Sequence

from riskbounds._arguments import Bounds
from riskbounds.distributions import Marginal


class Certificate:
    """The free parameters of a theorem about every coupling of some laws, as plain data.

    A kind of certificate overrides what its theorem answers; the other answer stays trivial. It
    first refuses, with `require`, any parameters that the theorem does not cover.
    """

    def tail_probability(self, laws: Sequence[Marginal], threshold: float) -> float:
        """Return at least P(S >= threshold)."""
        return 1.0

    def shortfall(self, laws: Sequence[Marginal], tail: float) -> Bounds:
        """Return bounds on the ES at the level 1 - `tail`."""
        return Bounds(-math.inf, math.inf)
