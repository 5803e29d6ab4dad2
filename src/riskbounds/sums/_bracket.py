"""The result of a search for a sharp bound."""

from dataclasses import dataclass, field

import numpy as np

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count
from riskbounds.sums._evidence import Evidence
from riskbounds.sums._sampling import draw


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
    """

    lower: float
    upper: float
    converged: bool
    reason: str
    quantity: str
    level: float | None
    threshold: float | None
    _evidence: Evidence = field(repr=False, compare=False)

    @property
    def gap(self) -> float:
        """The distance between the ends; 0 if both are infinite alike."""
        return 0.0 if self.lower == self.upper else self.upper - self.lower

    def sample(self, size: int, rng: Seed = 0) -> FloatArray:
        """Return `size` independent scenarios, one column per risk, that attain the inner end.

        That is `lower` for a worst case or a maximum, and `upper` for a best case or a minimum.
        """
        size, generator = check_count(size, "size", 0), as_rng(rng)
        with np.errstate(all="ignore"):
            return draw(self._evidence.marginals, self._evidence.coupling, size, generator)

    def __repr__(self) -> str:
        argument = self.threshold if self.level is None else self.level
        state = "" if self.converged else f", not converged: {self.reason}"
        return f"<Bracket {self.quantity}({argument}): [{self.lower:.9g}, {self.upper:.9g}]{state}>"
