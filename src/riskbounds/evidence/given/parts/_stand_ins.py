"""Stand-ins for the total of a group within which anything goes."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts._ceiling import bounding_law, terms_of
from riskbounds.evidence.given.parts._composite import Composite
from riskbounds.knowledge.internal import (
    Knowledge,
    law_of_values,
)
from riskbounds.numerics.rounding import LONG_SUM, sum_of_others

# The tail probabilities at which the least spread of a total is bounded.
_HULL = np.concatenate([special.expit(np.linspace(-14, 9, 400)), [1.0]])


@dataclass(frozen=True, eq=False)
class Envelope(Composite):
    """No joint law, but bounds on the total that hold however the parts are coupled."""

    @property
    def is_law(self) -> bool:
        return False

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        # Under a worst ES the parts may be larger in convex order alone, which bounds no quantile.
        plain = question.quantity != "worst_es" and not self.is_flattened
        return plain and self.all_implied(known, question)

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        return bounding_law(self._terms(known, way), way, [])


@dataclass(frozen=True, eq=False)
class Flattest(Composite):
    """No joint law, but a total below that of any coupling of the parts in convex order."""

    @property
    def is_law(self) -> bool:
        return False

    @property
    def is_flattened(self) -> bool:
        return True

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        plain = not any(part.is_flattened for part in self.parts)
        return question.quantity == "best_es" and plain and self.all_implied(known, question)

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        """On the top t of one part, the others bring at least their lowest t."""
        terms = terms_of([part.total(known, -1) for part in self.parts], 1)
        tops, feet = (terms.average(0.0, _HULL, -1, upper) for upper in (True, False))
        require(np.isfinite([tops, feet]).all(), "a part of a group has no mean")
        heights = _HULL * (tops + sum_of_others(terms.counts, feet)).max(axis=0)
        heights -= LONG_SUM * _HULL * terms.total(abs(tops) + abs(feet))
        # The slopes of the least concave majorant.
        widths = np.diff(_HULL, prepend=0)
        slopes = np.diff(heights, prepend=0) / widths
        return law_of_values(
            optimize.isotonic_regression(slopes, weights=widths, increasing=False).x, widths
        )
