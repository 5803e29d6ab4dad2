"""What each fact implies of the copula, and so of the joint distribution function.

Points have a row for each risk and a column for each point.
"""

from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Copula, Independence
from riskbounds.distributions.internal import lower_frechet
from riskbounds.knowledge._block import CopulaBlock, TableBlock
from riskbounds.knowledge._facts import Fact, Groups
from riskbounds.knowledge._knowledge import Knowledge
from riskbounds.knowledge._records import OrthantDependence
from riskbounds.knowledge._regions import Box, Points, Subset


def frechet(u: FloatArray) -> Bounds:
    """Return the bounds that hold for every copula."""
    return Bounds(lower_frechet(u), u.min(axis=0))


def copula_range(fact: Fact, laws: Sequence[Marginal], u: FloatArray) -> Bounds:
    """Return bounds on the copula at `u`, under every joint law that fits the fact."""
    low, high = frechet(u)
    if isinstance(fact, Points | Box | Subset):
        return Bounds(np.maximum(low, -fact(u, -1)), np.minimum(high, fact(u, 1)))
    # The other facts are about the losses, which fix a copula only between their atoms.
    below, above = between_atoms(laws, u, -1), between_atoms(laws, u, 1)
    least, most = _at_losses(fact, laws, below)
    most = most if np.array_equal(below, above) else _at_losses(fact, laws, above).upper
    return Bounds(np.maximum(low, least), np.minimum(high, most))


def between_atoms(laws: Sequence[Marginal], u: FloatArray, way: int) -> FloatArray:
    """Return the nearest values above (`way` = 1) or below that the marginals' `cdf` take."""
    moved = u.copy()
    for row, law in enumerate(laws):
        if not law.continuous and (inside := (u[row] > 0) & (u[row] < 1)).any():
            own = u[row, inside]
            found = law.cdf(law.ppf(own)) if way > 0 else law.cdf_left(law.ppf_right(own))
            moved[row, inside] = found
    return moved


def _at_losses(fact: Fact, laws: Sequence[Marginal], u: FloatArray) -> Bounds:
    if isinstance(fact, CopulaBlock | TableBlock):
        inside, value = list(fact.risks), fact.cdf(laws, u)
        low = high = value
    elif isinstance(fact, Groups):
        inside = [risk for group in fact.members for risk in group]
        low, high = np.prod([frechet(u[list(group)]) for group in fact.members], axis=0)
    elif isinstance(fact, OrthantDependence):
        # For two risks the two orthants say the same.
        inside, high = list(range(len(u))), u.min(axis=0)
        low = u.prod(axis=0) * ((fact.kind != "PUOD") | (np.sum(u < 1, axis=0) <= 2))
    else:
        return frechet(u)
    return Bounds(low - (1 - np.delete(u, inside, axis=0)).sum(axis=0), high)


def pair_copulas(known: Knowledge) -> dict[tuple[int, int], tuple[Copula, int]]:
    """Return the copula of each pair i < j that has a known one, and the fact that says so."""
    found: dict[tuple[int, int], tuple[Copula, int]] = {}
    for at, fact in known.facts.items():
        if isinstance(fact, CopulaBlock):
            pairs = [(i, j) for i in fact.risks for j in fact.risks if i < j]
            found = dict.fromkeys(pairs, (fact.copula, at)) | found
        elif isinstance(fact, Groups):
            apart = np.triu(fact.apart(known.size))
            pairs = [(i, j) for i, j in np.argwhere(apart).tolist()]
            found = dict.fromkeys(pairs, (Independence(), at)) | found
    return found
