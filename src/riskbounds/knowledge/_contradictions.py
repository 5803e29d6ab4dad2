"""Refusing knowledge that no joint law fits, where a necessary condition shows it."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Copula, Gaussian, Independence
from riskbounds.knowledge._block import AGREEMENT, CopulaBlock, TableBlock, agree
from riskbounds.knowledge._facts import Fact, Groups
from riskbounds.knowledge._impossible_moments import check_covariances, check_variance, indefinite
from riskbounds.knowledge._joint_cdf import between_atoms, copula_range, frechet, pair_copulas
from riskbounds.knowledge._knowledge import Knowledge
from riskbounds.knowledge._records import OrthantDependence
from riskbounds.knowledge._regions import Box, Points, Subset

# The levels at which two statements about a pair are compared, and the most other points.
_LEVELS, _MOST_POINTS = special.expit(np.linspace(-7, 7, 15)), 400
# Triples of pairs are tried for up to so many risks.
_MOST_FOR_TRIANGLES = 40


def refuse_contradictions(known: Knowledge) -> None:
    """Raise a ValueError that names the records, if one of the conditions here fails."""
    _check_blocks(known)
    _check_copula_values(known)
    if known.size <= _MOST_FOR_TRIANGLES and len(known.blocks) > 1:
        _check_cycles(known)
    check_covariances(known)
    check_variance(known)


def impossible_triangle(
    pairs: dict[tuple[int, int], Copula],
    laws: Sequence[Marginal] | dict[int, Marginal],
    atol: float,
) -> tuple[int, int, int] | None:
    """Return three risks whose pairs i < j break Boole's conditions on three events, if any do."""
    u, differ = np.linspace(0.1, 0.9, 9), {}
    later: dict[int, set[int]] = {}
    for (i, j), copula in pairs.items():
        a, b = (laws[risk].cdf(laws[risk].ppf(u)) for risk in (i, j))
        # The probability that exactly one of the two risks is at most its quantile.
        differ[i, j] = a[:, None] + b - 2 * copula.cdf(a[:, None], b)
        later.setdefault(i, set()).add(j)
    for i, j in differ:
        for k in sorted(later[i] & later.get(j, set())):
            x, y, z = differ[i, j][:, :, None], differ[j, k][None], differ[i, k][:, None]
            total = x + y + z
            excess = np.maximum(total - 2, 2 * np.maximum(np.maximum(x, y), z) - total).max()
            # Each of the three probabilities holds twice a joint one.
            if excess > 6 * atol + AGREEMENT:
                return i, j, k
    return None


def _check_blocks(known: Knowledge) -> None:
    for (a, one), (b, other) in combinations(known.blocks.items(), 2):
        if len(shared := sorted(set(one.risks) & set(other.risks))) < 2:
            continue
        same = agree(one, other, known.laws)
        if same is None:
            u = between_atoms(known.laws, _pair_points(known.size, [shared[:2]]), 1)
            same = abs(one.cdf(known.laws, u) - other.cdf(known.laws, u)).max() <= AGREEMENT
        if not same:
            raise known.contradiction([a, b], f"they give {known.listed(shared)} two joint laws")


def _check_copula_values(known: Knowledge) -> None:
    """Where one fact says most, no other may put the copula out of its range."""
    wide = {at: fact for at, fact in known.facts.items() if _is_about_all(fact)}
    for at, fact in known.facts.items():
        rivals = wide if at in known.blocks else known.facts
        for u, low, high in _statements(known, fact) if wide else ():
            ranges = {at: frechet(u)} if at in known.blocks else {}
            ranges |= {k: copula_range(one, known.laws, u) for k, one in rivals.items() if k != at}
            if isinstance(fact, Points | Box | Subset):
                ranges = {-1: frechet(u), at: copula_range(fact, known.laws, u)} | ranges
            for other, (least, most) in ranges.items():
                if (wrong := (low > most + AGREEMENT) | (high < least - AGREEMENT)).any():
                    k = int(np.argmax(wrong))
                    own, rest = (low[k], most[k]) if low[k] > most[k] else (high[k], least[k])
                    risks = np.flatnonzero(u[:, k] < 1).tolist() or list(range(known.size))
                    raise known.contradiction(
                        {at, other} - {-1},
                        f"at the levels {np.round(u[risks, k], 6).tolist()} the copula of "
                        f"{known.listed(risks)} would have to be at least {max(own, rest):.7g} "
                        f"and at most {min(own, rest):.7g}",
                    )


def _is_about_all(fact: Fact) -> bool:
    return isinstance(fact, Groups | OrthantDependence | Points | Box | Subset)


def _statements(known: Knowledge, fact: Fact) -> Iterator[tuple[FloatArray, ...]]:
    """Yield points at which a fact says much, with its bounds on the copula there."""
    if isinstance(fact, Subset):
        fact = fact.on_grid
    if isinstance(fact, Points):
        some = slice(None, None, 1 + fact.lower.size // _MOST_POINTS)
        yield fact.corners[:, some], fact.lower[some], fact.upper[some]
    elif isinstance(fact, Box):
        shares = np.random.default_rng(0).integers(0, 5, (known.size, _MOST_POINTS)) / 4
        u = fact.low[:, None] + (fact.high - fact.low)[:, None] * shares
        yield u, fact.values(u), fact.values(u)
    elif isinstance(fact, CopulaBlock | TableBlock) and len(fact.risks) > 1:
        pairs = list(combinations(fact.risks, 2))[:_MOST_FOR_TRIANGLES]
        u = between_atoms(known.laws, _pair_points(known.size, pairs), 1)
        yield u, (value := fact.cdf(known.laws, u)), value


def _pair_points(size: int, pairs: Sequence[Sequence[int]]) -> FloatArray:
    """Return a grid for each pair, on which the other risks are left out."""
    points = np.ones((size, len(pairs), _LEVELS.size, _LEVELS.size))
    for k, (i, j) in enumerate(pairs):
        points[i, k], points[j, k] = _LEVELS[:, None], _LEVELS
    return points.reshape(size, -1)


def _check_cycles(known: Knowledge) -> None:
    """Pairs that close a cycle may each be possible, but not together."""
    pairs = pair_copulas(known)
    copulas = {pair: copula for pair, (copula, _) in pairs.items()}
    if triangle := impossible_triangle(copulas, known.laws, 0.0):
        raise known.contradiction(
            [pairs[pair][1] for pair in combinations(triangle, 2)],
            f"{known.listed(triangle)} cannot have these three copulas at once",
        )
    # The normal scores of continuous risks have a correlation matrix, whatever joins them.
    matrix = np.where(np.eye(known.size), 1.0, np.nan)
    for (i, j), copula in copulas.items():
        if known.laws[i].continuous and known.laws[j].continuous:
            matrix[i, j] = matrix[j, i] = gaussian_correlation(copula)
    if risks := indefinite(matrix):
        raise known.contradiction(
            [pairs[pair][1] for pair in combinations(risks, 2)],
            f"the correlations of {known.listed(risks)} are not positive semi-definite",
        )


def gaussian_correlation(copula: Copula) -> float:
    """Return the correlation of a copula that is Gaussian or a limit of those, and else NaN."""
    plain = copula._limit()
    if type(plain) is Gaussian:
        return plain.correlation
    limits = {Gaussian(value)._limit(): value for value in (-1.0, 1.0)} | {Independence(): 0.0}
    return next((value for limit, value in limits.items() if plain == limit), math.nan)
