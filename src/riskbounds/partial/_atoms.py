"""All the splits that matter, for risks with few atoms."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals, Steps

# Atoms are tried one by one while trials times pairs stay below this.
_ENUMERATION_WORK = 50_000


class AtomSplits(NamedTuple):
    """The logits of each split, and the one risk, if any, whose share is yet to be found."""

    logits: FloatArray
    moving: int | None


def atom_splits(portfolio: Marginals) -> AtomSplits | None:
    """Return the splits at every atom of all risks, or of all but one, if these are few enough."""
    if portfolio.continuous:
        return None
    laws = portfolio.marginals
    tables = [law if isinstance(law, Steps) else law.negated() for law in laws]
    counts = [law._values.size if isinstance(law, Steps) else math.inf for law in tables]
    last = int(np.argmax(counts))
    # The work of one trial may grow with the number of pairs.
    most = _ENUMERATION_WORK / portfolio.size**2
    whole = math.prod(map(float, counts)) <= 10 * most
    if not whole and math.prod(map(float, counts[:last] + counts[last + 1 :])) > most:
        return None
    columns = np.zeros((0, 1))
    for i, (law, table) in enumerate(zip(laws, tables, strict=True)):
        options = np.zeros(1)
        if (whole or i != last) and isinstance(table, Steps):
            atoms = table._values if table is law else -table._values
            options = special.logit((law.sf(atoms) + law.sf_left(atoms)) / 2)
        columns = np.vstack(
            [np.repeat(columns, options.size, axis=1), np.tile(options, columns.shape[1])]
        )
    return AtomSplits(columns, None if whole else last)
