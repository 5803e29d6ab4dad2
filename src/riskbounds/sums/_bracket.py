"""The result of a search for a sharp bound."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from riskbounds._arguments import Seed, as_rng, check_count
from riskbounds.sums._evidence import Evidence
from riskbounds.sums._sampling import draw
from riskbounds.sums._scenarios import with_names


@dataclass(frozen=True)
class Bracket:
    """Two numbers between which a sharp bound lies, with the evidence for both.

    One end is attained by a coupling, which `sample` draws from. The other holds for every
    coupling. `verify` re-derives both.

    Attributes
    ----------
    lower, upper : float
        The ends. Both are true whether or not the search converged.
    converged : bool
        Whether the gap is within the tolerance that was asked for.
    reason : str
        Why the search stopped short, and what to change; empty if it converged.
    quantity : str
        The name of the function that made it, such as ``"worst_var"``.
    level, threshold : float or None
        The argument of that function; the one that it does not take is None.
    names : tuple or None
        The names of the risks, if they came as a dict or a DataFrame.
    """

    lower: float
    upper: float
    converged: bool
    reason: str
    quantity: str
    level: float | None
    threshold: float | None
    _evidence: Evidence = field(repr=False, compare=False)
    names: tuple[Hashable, ...] | None = None

    @property
    def gap(self) -> float:
        """The distance between the ends; 0 if both are infinite alike."""
        return 0.0 if self.lower == self.upper else self.upper - self.lower

    def sample(self, size: int, rng: Seed = 0) -> Any:
        """Return `size` independent scenarios, one column per risk, that attain the inner end.

        That is `lower` for a worst case or a maximum, and `upper` for a best case or a minimum.

        The result is an array. For a pandas DataFrame of risks it is a DataFrame, and for a dict
        an array that has the names as `columns` and gives a risk's column by its name.
        """
        size, generator = check_count(size, "size", 0), as_rng(rng)
        evidence = self._evidence
        with np.errstate(all="ignore"):
            scenarios = draw(evidence.marginals, evidence.coupling, size, generator)
        scenarios = evidence.constants.inserted(scenarios)
        return with_names(scenarios, self.names, evidence.data_frame) if self.names else scenarios

    def __repr__(self) -> str:
        argument = self.threshold if self.level is None else self.level
        state = "" if self.converged else f", not converged: {self.reason}"
        return f"<Bracket {self.quantity}({argument}): [{self.lower:.9g}, {self.upper:.9g}]{state}>"
