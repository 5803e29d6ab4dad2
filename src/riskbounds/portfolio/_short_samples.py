"""The warning that a level lies further out than the data reach."""

import math

import numpy as np

from riskbounds._arguments import complement
from riskbounds.distributions import Discrete, Marginal
from riskbounds.portfolio._portfolio import Portfolio, quoted

# A sample with fewer losses than this beyond its VaR gets a warning, which names so many risks.
TAIL_LOSSES, _NAMED = 10, 5
# A count of losses may be off by this much through rounding.
_WHOLE = 1e-6
_MEANING = "The bounds hold for the {} as they are, and may understate the true tails."


def short_samples(portfolio: Portfolio, level: float) -> list[str]:
    """Return the warnings for a portfolio whose risks are marginals.

    A period counts as one loss, also if it had none. Weights may crowd few scenarios into the
    tail, so there the values beyond the VaR are counted.
    """
    tail = complement(level)
    needed, short, few = math.ceil(TAIL_LOSSES / tail - _WHOLE), [], []
    for name, law, size in zip(
        portfolio.names, portfolio.risks, portfolio.sample_sizes, strict=True
    ):
        if size is None or size >= needed:
            continue
        if not _is_weighted(law, size):
            short.append(f"{quoted(name)} has {size:,}")
        elif (beyond := int(np.sum(law.values > law.isf(tail)))) < TAIL_LOSSES:
            few.append(f"{quoted(name)} has {beyond}")
    warnings = []
    if short:
        warnings.append(
            f"Too short a sample for the level {level}: it takes {needed:,} losses to see "
            f"{TAIL_LOSSES} beyond the VaR, and {_some(short)}. {_MEANING.format('samples')}"
        )
    if few:
        warnings.append(
            f"Few weighted scenarios reach the level {level}: of different losses beyond its VaR, "
            f"{_some(few)}. {_MEANING.format('scenarios')}"
        )
    return warnings


def _is_weighted(law: Marginal, size: int) -> bool:
    if not isinstance(law, Discrete):
        return False
    counts = law.probabilities * size
    return bool(np.any(abs(counts - np.maximum(np.rint(counts), 1)) > _WHOLE))


def _some(risks: list[str]) -> str:
    return ", ".join(risks[:_NAMED]) + ", among others" * (len(risks) > _NAMED)
