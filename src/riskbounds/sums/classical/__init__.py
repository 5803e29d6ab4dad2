"""The papers' bounds as plain numbers, without evidence; `riskbounds.sums` exports them."""

from riskbounds.sums.classical._conditional_moments import (
    conditional_moment_tail_probability,
    conditional_moment_var,
    mixing_tail_probability,
)
from riskbounds.sums.classical._equal_risks import (
    equal_dual_tail_probability,
    equal_standard_tail_probability,
)
from riskbounds.sums.classical._matrix import HeuristicRange, rearrange, rearrangement_range
from riskbounds.sums.classical._standard_and_dual import (
    comonotonic_var,
    dual_tail_probability,
    dual_var,
    rough_dual_var,
    standard_tail_probability,
    standard_var,
)

__all__: list[str] = []
