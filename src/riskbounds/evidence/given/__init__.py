"""Evidence under knowledge: a `Proof` of the outer end, and a `Model` that attains the inner one.

None of it is public. docs/methods_given.md proves what each kind claims.
"""

from riskbounds.evidence.given._cantelli import Cantelli
from riskbounds.evidence.given._constant_total import ConstantTotal
from riskbounds.evidence.given._evidence import GivenEvidence, attained_end, proven_end
from riskbounds.evidence.given._kinds import Model, Proof
from riskbounds.evidence.given._marginals import AnyCoupling, FromMarginals, witness_of
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given._scenarios import Scenarios

__all__: list[str] = []
