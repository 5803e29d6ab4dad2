"""What a user asks about, checked once: the risks that vary, the constants, and their names."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from riskbounds.distributions._reach import require_reach
from riskbounds.distributions._risks import labelled, marginals_of, names_of
from riskbounds.sums._constants import Constants
from riskbounds.sums._portfolio import Portfolio


class Problem(NamedTuple):
    """The risks but for the constants, and what messages call each of them."""

    portfolio: Portfolio
    labels: list[str]
    constants: Constants
    names: tuple[Hashable, ...] | None
    data_frame: bool

    @classmethod
    def of(cls, risks: Any, level: float | None = None) -> "Problem":
        """Check the risks, and that they are known as far out as `level`."""
        given = labelled(risks)
        laws, labels = marginals_of(given), [label for label, _ in given]
        if level is not None:
            require_reach(laws, labels, level)
        constants = Constants.among(laws)
        others = constants.others(len(laws))
        return cls(
            Portfolio.grouping([laws[risk] for risk in others]),
            [labels[risk] for risk in others],
            constants,
            names_of(risks),
            any(kind.__module__.startswith("pandas") for kind in type(risks).__mro__),
        )
