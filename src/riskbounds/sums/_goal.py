"""What the caller asks of a search, and what a search proposes."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from riskbounds._arguments import Seed, as_rng, check_real
from riskbounds.evidence.certificates import Certificate
from riskbounds.evidence.couplings import Coupling

Progress: TypeAlias = bool | Callable[[int, float, float], object]

DEFAULT_MEMORY = 2**30
# Ends this close, relatively, are apart by the allowances alone, and no search goes on.
SHARP = 1e-8
# A search aims at this share of the gap that is allowed, so that rounding cannot undo a hit.
AIM = 0.99
ROUNDING = "the gap is down to the allowance for rounding; raise rtol or atol"


class Attained(NamedTuple):
    """An inner end and its coupling; for an ES also the pivot that proves it."""

    value: float
    coupling: Coupling
    pivot: float = 0.0


class Ends(NamedTuple):
    """The best that the methods have found, and why a gap may be left."""

    outer: float
    certificate: Certificate
    inner: Attained
    reason: str = ""


@dataclass(frozen=True)
class Goal:
    """What the caller asked of a search."""

    rtol: float = 1e-3
    atol: float = 0.0
    max_memory: float = DEFAULT_MEMORY
    progress: Progress = False
    rng: Seed = 0
    max_seconds: float | None = None
    # The caller sees a search's value x as sign * x + shift: it may be about the negated risks,
    # leave out the constants, or be the complement of the probability that was asked for.
    sign: int = 1
    shift: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= check_real(self.rtol, "rtol") < 1:
            raise ValueError(f"rtol must lie in [0, 1), got {self.rtol}")
        if check_real(self.atol, "atol") < 0:
            raise ValueError(f"atol must not be negative, got {self.atol}")
        check_memory(self.max_memory)
        if not (isinstance(self.progress, bool) or callable(self.progress)):
            raise TypeError("progress must be True, False or a function of (steps, lower, upper)")
        as_rng(self.rng)
        endless = self.max_seconds is None or np.array_equal(self.max_seconds, math.inf)
        if not endless and check_real(self.max_seconds, "max_seconds") <= 0:
            raise ValueError(f"max_seconds must be positive or None, got {self.max_seconds}")

    def shown(self, value: float) -> float:
        return self.sign * value + self.shift

    def aim(self, outer: float) -> float:
        """Return an inner end below `outer` that would meet the goal."""
        return outer - AIM * self.allowed(outer, outer) / (1 + self.rtol)

    def allowed(self, one: float, other: float) -> float:
        """Return the gap that is allowed between two ends."""
        nearer = min(abs(self.shown(one)), abs(self.shown(other)))
        return max(self.rtol * nearer if math.isfinite(nearer) else 0.0, self.atol)

    def met(self, one: float, other: float) -> bool:
        return one == other or abs(one - other) <= self.allowed(one, other)

    def show(self, steps: int, one: float, other: float) -> None:
        lower, upper = sorted([self.shown(one), self.shown(other)])
        if callable(self.progress):
            self.progress(steps, lower, upper)
        elif self.progress:
            print(f"{steps:>11,} steps: [{lower:.9g}, {upper:.9g}]", file=sys.stderr)


def check_memory(max_memory: float) -> None:
    if check_real(max_memory, "max_memory") <= 0:
        raise ValueError(f"max_memory must be a positive number of bytes, got {max_memory}")
