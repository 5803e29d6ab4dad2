"""Refusing covariances and caps on the variance that no joint law meets."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import variance
from riskbounds.knowledge._block import AGREEMENT
from riskbounds.knowledge._facts import CovarianceTable
from riskbounds.knowledge._knowledge import Knowledge
from riskbounds.knowledge._records import VarianceCap
from riskbounds.knowledge._second_moments import (
    covariance_noise,
    covariance_range,
    matrix_total,
    possible_covariances,
    stated_covariances,
    variance_noise,
    variances,
)
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import quotient


def indefinite(correlations: FloatArray, error: float = AGREEMENT) -> list[int]:
    """Return some risks whose correlations are all known, and have a negative eigenvalue."""
    stated, tried = ~np.isnan(correlations), set()
    for start in range(len(correlations)):
        clique = [start]
        for risk in np.flatnonzero(stated[start]).tolist():
            if risk != start and stated[risk, clique].all():
                clique.append(risk)
        if len(clique) > 2 and (key := frozenset(clique)) not in tried:
            tried.add(key)
            least = np.linalg.eigvalsh(correlations[np.ix_(clique, clique)])[0]
            if least < -max(error, AGREEMENT) * len(clique):
                return sorted(clique)
        if len(clique) == len(correlations):
            break
    return []


def check_covariances(known: Knowledge) -> None:
    if not (tables := known.each(CovarianceTable)):
        return
    own = variances(known).upper
    with np.errstate(invalid="ignore"):
        sizes = np.sqrt(np.outer(own, own))
    slack = AGREEMENT * sizes + covariance_noise(known)
    rivals = [(-1, possible_covariances(known)), *stated_covariances(known)]
    for at, table in tables.items():
        if heavy := [risk for pair in table.pairs for risk in pair if np.isinf(own[risk])]:
            raise ValueError(
                f"{known.named([at])}: {known.labels[heavy[0]]} has no finite variance, and so no "
                "covariances"
            )
        for other, (low, high) in rivals:
            if (wrong := (table.matrix < low - slack) | (table.matrix > high + slack)).any():
                i, j = np.argwhere(wrong)[0].tolist()
                above = table.matrix[i, j] > high[i, j]
                limit = f"at most {high[i, j]:.7g}" if above else f"at least {low[i, j]:.7g}"
                raise known.contradiction(
                    {at, other} - {-1},
                    f"the covariance of {known.listed([i, j])} is {limit}, and cannot be "
                    f"{table.matrix[i, j]:.7g}",
                )
    low, high, lower_from, upper_from = covariance_range(known)
    with np.errstate(divide="ignore", invalid="ignore"):
        correlations = np.where(high - low <= AGREEMENT * sizes, high / sizes, np.nan)
    np.fill_diagonal(correlations, 1.0)
    if risks := indefinite(
        correlations, np.nanmax(quotient(slack, np.where(sizes, sizes, np.inf)), initial=0)
    ):
        raise known.contradiction(
            lower_from & upper_from | set(tables),
            f"the covariances of {known.listed(risks)} are not positive semi-definite",
        )


def check_variance(known: Knowledge) -> None:
    if not (caps := known.each(VarianceCap)):
        return
    at, own = min(caps, key=lambda at: caps[at].variance), variances(known)
    widest, cap = int(np.argmax(own.lower)), caps[at].variance
    others = math.fsum(np.sqrt(np.delete(own.upper, widest)))
    if math.isinf(own.lower[widest]) and math.isfinite(others):
        raise known.contradiction([at], f"the variance of {known.labels[widest]} is infinite")
    if _is_infinite_for_all(known):
        raise known.contradiction([at], "the variance of the total is infinite for any dependence")
    if math.isinf(others) or math.isinf(own.upper[widest]):
        return
    implied, alone = covariance_range(known), possible_covariances(known).lower
    floors: list[tuple[float, set[int]]] = [
        (max(math.sqrt(own.lower[widest]) - others, 0.0) ** 2, set()),
        (matrix_total(alone, -1), set()),
        (_least_by_tails(known.laws), set()),
        (matrix_total(implied.lower, -1), implied.lower_from),
    ]
    slack = AGREEMENT * (cap + float(own.upper.sum()) * AGREEMENT) + variance_noise(known, cap)
    for least, sources in floors:
        if cap + slack < least:
            raise known.contradiction(
                {at} | sources, f"the variance of the total is at least {least:.7g}"
            )


def _is_infinite_for_all(known: Knowledge) -> bool:
    """A tail without a variance can be offset only by one at the other end."""
    heavy = np.isinf(variances(known).lower)
    bounded = np.isfinite([law.support for law in known.laws])
    return bool(heavy.any() and bounded[heavy].all(axis=0).any())


def _least_by_tails(laws: Sequence[Marginal]) -> float:
    """Return a lower bound on the variance of any total, from its lattice and from its ends.

    On the top t of one risk the others bring at least their lowest t. If the total then lies e
    above its mean on average, its variance is at least e^2 t / (1 - t).
    """
    mean, least = math.fsum(law.mean for law in laws), 0.0
    size = math.fsum(abs(law.mean) + math.sqrt(variance(law).upper) for law in laws)
    if lattice := Lattice.of_sum(law._lattice for law in laws):
        below, above = mean - float(lattice.floor(mean)), float(lattice.ceil(mean)) - mean
        least = max(below - AGREEMENT * size, 0) * max(above - AGREEMENT * size, 0)
    t = special.expit(np.linspace(-16, 0, 33))
    ends = {
        law: np.array([law.integrate_isf(0.0, t), law.integrate_ppf(0.0, t)]) / t
        for law in set(laws)
    }
    tops, feet = np.array([ends[law] for law in laws]).transpose(1, 0, 2)
    spans, error = (tops - feet).max(axis=0), AGREEMENT * (abs(tops) + abs(feet)).sum(axis=0)
    excess = np.maximum(feet.sum(axis=0) + spans - mean, mean - tops.sum(axis=0) + spans) - error
    return max(least, float((np.maximum(excess, 0) ** 2 * t / (1 - t)).max()))
