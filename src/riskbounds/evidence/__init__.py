"""Brackets, the certificates and couplings on which they rest, and their check.

Nothing here imports a search. docs/methods.md proves what each kind of evidence claims.
"""

from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence._interval import Interval
from riskbounds.evidence._verify import verify

__all__ = ["Bracket", "Interval", "verify"]
