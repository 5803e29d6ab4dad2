"""Which losses are too large for a total that is to stay low, and must share the other scenarios.

The rearrangement moves one risk at a time, so it would leave such a loss where all others are at
their least. For a total that is to stay high, the risks here are negated.
"""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.rounding import TINY

# The heights above the others' low values that are tabulated, by the mean total's.
_HEIGHTS = np.geomspace(0.1, 1e3, 240)
# Once all that must be barred is, the lift catches up so many times as fast.
_CATCHING_UP = 4.0


class Crowding:
    """The tails that are barred from the low scenarios, while the others have the mass `rest`."""

    def __init__(self, risks: Marginals, rest: float, scale: float) -> None:
        self._index, self._rest = risks.index, rest
        # A cell without an end is always barred.
        self._least = np.where(np.isinf(risks.high), TINY, 0.0)
        feet = risks.call("ppf", min(risks.size * rest / 2, 0.25))
        mean = risks.counts @ [law.mean for law in risks.laws]
        self._room = float(mean - risks.total(feet)[0]) / scale
        self._applies = rest < 0.5 and self._room > 0
        if self._applies:
            self._shares = np.minimum(risks.call("sf", feet + scale * self._room * _HEIGHTS), rest)
            excess = self._shares * (risks.average(0.0, self._shares) - feet)
            # The lift at which the other scenarios would be filled with these tails alone.
            self._lifts = (risks.total(excess) / scale / rest - self._room) / (1 - rest)

    def at(self, lift: float) -> tuple[FloatArray, float]:
        """Return each risk's barred probability, and the lift to use with it.

        As long as the variance does not suffice for all large losses, none is spent on a lift.
        """
        if not self._applies:
            return self._least[self._index], lift
        needed = 1 - lift * self._rest / self._room
        afforded = np.interp(-lift, -self._lifts, _HEIGHTS)
        height = max(needed, afforded)
        shares = np.array([np.interp(height, _HEIGHTS, row) for row in self._shares])
        spent = max(float(np.interp(needed, _HEIGHTS, self._lifts)), 0.0)
        used = min(lift, _CATCHING_UP * max(lift - spent, 0.0))
        return np.maximum(shares, self._least)[self._index], used
