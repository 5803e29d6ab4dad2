"""Evidence under knowledge: a `Proof` of the outer end, and a `Model` that attains the inner one.

None of it is public. docs/methods_given.md proves what each kind claims.
"""

from riskbounds.evidence.given._assembly import AnyFit, Assembled, Explicit
from riskbounds.evidence.given._by_atom import (
    BoundByAtom,
    CouplingByAtom,
    TableStar,
    probability_at,
)
from riskbounds.evidence.given._cantelli import Cantelli
from riskbounds.evidence.given._constant_total import ConstantTotal
from riskbounds.evidence.given._corner import Corner, least_pair_copulas, union_by_cdf
from riskbounds.evidence.given._cube import Cube
from riskbounds.evidence.given._evidence import GivenEvidence, attained_end, proven_end, require_fit
from riskbounds.evidence.given._kinds import Model, Proof
from riskbounds.evidence.given._marginals import AnyCoupling, FromMarginals, witness_of
from riskbounds.evidence.given._multipliers import Multipliers, Programme, gains, range_gains
from riskbounds.evidence.given._positive import NearlyComonotonic
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given._reduction import (
    ByShortfall,
    Determined,
    Reduction,
    mean_below,
    totals_of,
)
from riskbounds.evidence.given._scenarios import Scenarios
from riskbounds.evidence.given._split import Split, among, remaining

__all__: list[str] = []
