"""Each risk's mean over the lowest tail scenarios of the coupling that attains a worst VaR."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._bracket import Bracket, Evidence
from riskbounds.evidence.couplings import OrdinalSum, Slices

# A total counts as lowest if it exceeds the least by no more than this share.
_LOWEST = 1e-3
_DRAWS = 2000


def lowest_tail_means(bracket: Bracket) -> FloatArray:
    """Return a mean for each risk, for a worst VaR from the marginals alone."""
    evidence = bracket._evidence
    assert isinstance(evidence, Evidence)
    assert isinstance(evidence.coupling, OrdinalSum)
    where = evidence.coupling.stop * (np.arange(_DRAWS) + 0.5) / _DRAWS
    whole = Slices.whole(evidence.marginals)
    rows = evidence.constants.inserted(
        evidence.coupling.draw(whole, where, np.random.default_rng(0))
    )
    totals = rows.sum(axis=1)
    return np.asarray(rows[totals <= totals.min() + _LOWEST * abs(totals.min())].mean(axis=0))
