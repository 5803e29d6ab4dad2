"""The warning that a level lies further out than the data reach."""

import math

import numpy as np

from riskbounds._arguments import complement
from riskbounds.distributions import Discrete, Marginal
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio._prepared import Prepared

# A sample with fewer losses than this beyond its VaR gets a warning, which names so many risks.
TAIL_LOSSES, _NAMED = 10, 5
# A count of losses may be off by this much through rounding.
_WHOLE = 1e-6
_MEANING = "The bounds hold for the {} as they are, and may understate the true tails."


def short_samples(portfolio: Prepared, level: float) -> list[str]:
    """Return the warnings for equally likely losses or periods, and for weighted ones.

    Weights may crowd few scenarios into the tail, so there the values beyond the VaR are counted.
    """
    tail = complement(level)
    needed, few = math.ceil(TAIL_LOSSES / tail - _WHOLE), []
    short: dict[str, list[str]] = {"losses": [], "periods or scenarios": []}
    for name, law, size, plain in zip(
        portfolio.names, portfolio.risks, portfolio.sample_sizes, portfolio.plain, strict=True
    ):
        if size is None or size >= needed:
            continue
        if plain or not _is_weighted(law, size):
            short["losses" if plain else "periods or scenarios"].append(
                f"{quoted(name)} has {size:,}"
            )
        elif (beyond := int(np.sum(law.values > law.isf(tail)))) < TAIL_LOSSES:
            few.append(f"{quoted(name)} has {beyond}")
    warnings = [
        f"Too short a sample for the level {level}: it takes {needed:,} {unit} to see "
        f"{TAIL_LOSSES} beyond the VaR, and {_some(risks)}. {_MEANING.format('samples')}"
        for unit, risks in short.items()
        if risks
    ]
    if few:
        warnings.append(
            f"Few weighted scenarios lie beyond the VaR at the level {level}: counting different "
            f"losses there, {_some(few)}. {_MEANING.format('scenarios')}"
        )
    return warnings


def _is_weighted(law: Marginal, size: int) -> bool:
    if not isinstance(law, Discrete):
        return False
    counts = law.probabilities * size
    return bool(np.any(abs(counts - np.maximum(np.rint(counts), 1)) > _WHOLE))


def _some(risks: list[str]) -> str:
    return ", ".join(risks[:_NAMED]) + ", among others" * (len(risks) > _NAMED)
