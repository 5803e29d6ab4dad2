"""What a user asks about, checked once: the risks that vary, the constants, and their names."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from riskbounds.distributions.internal import (
    Marginals,
    is_pandas,
    labelled,
    marginals_of,
    names_of,
    require_reach,
)
from riskbounds.evidence.internal import Constants


class Problem(NamedTuple):
    """The risks but for the constants, and what messages call each of them."""

    portfolio: Marginals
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
            Marginals.grouping([laws[risk] for risk in others]),
            [labels[risk] for risk in others],
            constants,
            names_of(risks),
            is_pandas(risks),
        )
