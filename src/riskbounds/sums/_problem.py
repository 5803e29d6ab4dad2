"""What a user asks about, checked once: the risks that vary, the constants, and their names."""

from collections.abc import Hashable, Iterable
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
from riskbounds.sums.outer import Trail


class Problem(NamedTuple):
    """The risks but for the constants, and what messages call each of them.

    It serves the points of one curve, which leave their windows on its `trail`.
    """

    portfolio: Marginals
    labels: list[str]
    constants: Constants
    names: tuple[Hashable, ...] | None
    data_frame: bool
    trail: Trail

    @classmethod
    def of(cls, risks: Any, levels: Iterable[float] = ()) -> "Problem":
        """Check the risks, and that they are known as far out as the `levels`."""
        given = labelled(risks)
        laws, labels = marginals_of(given), [label for label, _ in given]
        for level in levels:
            require_reach(laws, labels, level)
        constants = Constants.among(laws)
        others = constants.others(len(laws))
        return cls(
            Marginals.grouping([laws[risk] for risk in others]),
            [labels[risk] for risk in others],
            constants,
            names_of(risks),
            is_pandas(risks),
            Trail(),
        )
