"""The joint laws that fit some risks and some information, ready for many programmes."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from riskbounds._arguments import FloatArray, check_real
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import Constraint, System
from riskbounds.exact._correction import Opening
from riskbounds.exact._information import Information, constraints
from riskbounds.exact._programme import Optimum, maximise
from riskbounds.knowledge import BlockLaw, OrthantDependence

Given = Information | Sequence[Information]

_MAX_CELLS, _MAX_ORTHANTS = 1_000_000, 30_000
# The seconds that a programme may take; one with a BlockLaw has far more rows.
_TIME_LIMIT, _TIME_LIMIT_WITH_BLOCKS = 30.0, 300.0


class Couplings:
    """Checks the arguments, and builds the constraints once. Use it in `grid.precision()`."""

    def __init__(self, risks: Any, given: Given, steps: int | None, seconds: float | None) -> None:
        information: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
        for one in information:
            if not isinstance(one, Information):
                raise TypeError(
                    f"given must hold information such as VarianceCap(1.0), got {one!r}"
                )
        if seconds is None:
            blocks = any(isinstance(one, BlockLaw) for one in information)
            seconds = _TIME_LIMIT_WITH_BLOCKS if blocks else _TIME_LIMIT
        elif seconds != math.inf and check_real(seconds, "time_limit") <= 0:
            raise ValueError(f"time_limit must be positive, got {seconds}")
        orthants = any(isinstance(one, OrthantDependence) for one in information)
        self.grid = Grid(risks, steps, _MAX_ORTHANTS if orthants else _MAX_CELLS)
        self.information: list[Information] = information
        self._seconds, self._opening = seconds, Opening()

    @cached_property
    def groups(self) -> list[list[Constraint]]:
        """The constraints of each piece of information."""
        return [constraints(one, self.grid) for one in self.information]

    @cached_property
    def system(self) -> System:
        return System(self.grid, [part for group in self.groups for part in group])

    def maximise(self, gains: FloatArray, aim: Callable[[Decimal], float] | None = None) -> Optimum:
        """Return the largest mean of `gains`, starting from the last solution."""
        return maximise(self.system, gains, self._seconds, aim, self._opening)

    def tighten(self) -> None:
        """Take back what the limits had to give for one question, before the next is asked."""
        if self.system.loose:
            del self.system
