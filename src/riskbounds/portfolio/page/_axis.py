"""An axis of losses, with round ticks and a unit that keeps their numbers short."""

import math
from collections.abc import Iterable

from riskbounds.portfolio._figure import unit_of

# An axis spans at least this share of its numbers, so that a tick has no more than six digits.
_NARROWEST = 1e-3
# A value this share of a step beyond a tick, as an exact one is after rounding, adds no step.
_SLACK = 1e-7


class Axis:
    """Spans the finite values, from 0 unless they lie far from it. `unit` is words, or empty.

    They take at most so many `steps`, and rounding the ends outwards may add one.
    """

    def __init__(self, values: Iterable[float], steps: int) -> None:
        finite = list(filter(math.isfinite, values)) or [0.0]
        self._scale, self.unit = unit_of(max(map(abs, finite)))
        low, high = min(finite) / self._scale, max(finite) / self._scale
        size = max(-low, high)
        if high - low >= size / 2:
            low, high = min(low, 0.0), max(high, 0.0)
        if not size:
            high = 1.0
        elif high - low < _NARROWEST * size:
            low, high = low - _NARROWEST * size, high + _NARROWEST * size
        least = (high - low) / steps
        power = math.floor(math.log10(least))
        self._step = next(k * 10.0**power for k in (1, 2, 5, 10) if k * 10.0**power >= least)
        self._first = math.floor(low / self._step + _SLACK)
        self._last = math.ceil(high / self._step - _SLACK)

    def share(self, value: float) -> float:
        """Return where a value lies, from 0 to 1; an infinite one lies at the end."""
        steps = value / self._scale / self._step
        return min(max((steps - self._first) / (self._last - self._first), 0.0), 1.0)

    def ticks(self) -> list[tuple[float, str]]:
        """Return the place and the number of each tick."""
        count = self._last - self._first
        return [(k / count, f"{(self._first + k) * self._step:,.7g}") for k in range(count + 1)]
