"""The result of a search for a sharp bound, and all that stands behind it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count
from riskbounds.distributions import Marginal
from riskbounds.evidence._constants import Constants
from riskbounds.evidence._interval import Interval
from riskbounds.evidence._scenarios import with_names
from riskbounds.evidence.certificates import Certificate
from riskbounds.evidence.couplings import Coupling, Slices
from riskbounds.knowledge.internal import Record
from riskbounds.numerics.rounding import EPS

# What each bound measures, and whether it is the largest value (1) or the least (-1). The least VaR
# and probability are the largest of the negated risks, and their evidence is about those.
QUANTITIES = {
    "worst_var": ("var", 1),
    "best_var": ("var", -1),
    "worst_es": ("shortfall", 1),
    "best_es": ("shortfall", -1),
    "max_tail_probability": ("probability", 1),
    "min_tail_probability": ("probability", -1),
}


class Support(Protocol):
    """What stands behind a bracket: an `Evidence`, or its counterpart under knowledge."""

    @property
    def rtol(self) -> float: ...

    @property
    def atol(self) -> float: ...

    @property
    def data_frame(self) -> bool: ...

    def scenarios(self, bracket: "Bracket", size: int, rng: np.random.Generator) -> FloatArray: ...


@dataclass(frozen=True, eq=False)
class Evidence:
    """A certificate for the outer end and a coupling for the inner end, as plain data.

    They and the `marginals` leave out the `constants`. The tolerances are those by which the
    bracket was called converged. An ES is at most pivot + E(S - pivot)+ / (1 - level), whatever
    the `pivot`.
    """

    marginals: tuple[Marginal, ...]
    certificate: Certificate
    coupling: Coupling
    rtol: float
    atol: float
    pivot: float
    constants: Constants
    data_frame: bool

    def scenarios(self, bracket: "Bracket", size: int, rng: np.random.Generator) -> FloatArray:
        sign = 1 if bracket.quantity == "best_es" else QUANTITIES[bracket.quantity][1]
        # A uniform number of 0 stands for the middle of its cell, where quantiles are finite.
        where = np.maximum(rng.random(size), EPS / 4)
        drawn = self.coupling.draw(Slices.whole(signed(self.marginals, sign)), where, rng)
        return self.constants.inserted(sign * drawn + 0.0)


@dataclass(frozen=True, repr=False)
class Bracket(Interval):
    """Two numbers between which a sharp bound lies, with the evidence for both.

    One end is attained by a coupling, which `sample` draws from. The other holds for every
    coupling. `verify` re-derives both, also from a pickled bracket in another process.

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
    given : tuple
        The records of knowledge. The bound is over the joint laws that fit all of them.
    method : str
        The method that gave the outer end, in words that may change.
    used : tuple
        Those of `given` on which the outer end rests.
    attained_by : str
        The joint law that attains the inner end, in words; empty if none was found that fits.
    """

    lower: float
    upper: float
    converged: bool
    reason: str
    quantity: str
    level: float | None
    threshold: float | None
    _evidence: Support = field(repr=False, compare=False)
    names: tuple[Hashable, ...] | None = None
    given: tuple[Record, ...] = field(default=(), compare=False)
    method: str = "the marginals alone"
    used: tuple[Record, ...] = field(default=(), compare=False)
    attained_by: str = "a coupling of the marginals"

    @property
    def gap(self) -> float:
        """The `width`, which the search tries to close."""
        return self.width

    def sample(self, size: int, rng: Seed = 0) -> Any:
        """Return `size` independent scenarios, one column per risk, that attain the inner end.

        That is `lower` for a worst case or a maximum, and `upper` for a best case or a minimum.

        The result is an array. For a pandas DataFrame of risks it is a DataFrame, and for a dict
        an array that has the names as `columns` and gives a risk's column by its name. Under
        knowledge, the rows of a block may come from a large pool, and so can repeat.

        Raises
        ------
        ValueError
            If no joint law was found that fits the knowledge.
        """
        evidence = self._evidence
        scenarios = evidence.scenarios(self, check_count(size, "size", 0), as_rng(rng))
        return with_names(scenarios, self.names, evidence.data_frame) if self.names else scenarios

    def _title(self) -> str:
        return f"Bracket {self.quantity}({self.threshold if self.level is None else self.level})"

    def _remark(self) -> str:
        remarks = [] if self.converged else [f"not converged: {self.reason}"]
        if self.given:
            count = f"{len(self.used)} of {len(self.given)} record{'s' * (len(self.given) > 1)}"
            remarks.insert(0, f"by {self.method}" + f", from {count}" * bool(self.used))
        return "; ".join(remarks)


def signed(laws: Sequence[Marginal], sign: int) -> list[Marginal]:
    """Return the laws of sign * X; those that were one object still are."""
    own = {law: law if sign > 0 else law.negated() for law in laws}
    return [own[law] for law in laws]
