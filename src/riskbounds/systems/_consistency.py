"""The checks that overlapping blocks describe the same risks."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete, Marginal
from riskbounds.distributions.internal import quantile
from riskbounds.knowledge.internal import impossible_triangle
from riskbounds.numerics.rounding import SNAP
from riskbounds.systems._blocks import Block, BlockSum, Pair

_LOG_ODDS = np.linspace(-25, 25, 401)
# Two descriptions of one law may differ by this share of a tail probability, and what is computed
# from a copula or a sum by the second number.
_RTOL, _ATOL = 1e-6, 1e-9


def check_consistency(blocks: Sequence[Block], atol: float) -> dict[int, Marginal]:
    """Refuse blocks that contradict each other; return the marginals that they imply."""
    known: dict[int, tuple[int, Marginal]] = {}
    for position, block in enumerate(blocks):
        for index, law in zip(block.indices, block.risks, strict=False):
            first, earlier = known.setdefault(index, (position, law))
            if earlier.key != law.key:
                _compare_marginals(index, (first, position), earlier, law, atol)
    joint = [(position, block) for position, block in enumerate(blocks) if len(block.risks) > 1]
    for (first, one), (second, two) in combinations(joint, 2):
        shared = sorted(set(one.indices) & set(two.indices))
        if len(shared) > 1:
            _compare_joint_laws(shared, (first, second), one, two, atol)
    marginals = {index: law for index, (_, law) in known.items()}
    for position, block in enumerate(blocks):
        if isinstance(block, BlockSum) and marginals.keys() >= set(block.indices):
            _compare_sum(position, block, [marginals[index] for index in block.indices], atol)
    _check_triangles([block for block in blocks if isinstance(block, Pair)], marginals, atol)
    return marginals


def is_regular(sets: Sequence[tuple[int, ...]]) -> bool:
    """Return whether the index sets have no cycle, by Graham's reduction."""
    left = [set(indices) for indices in sets]
    while len(left) > 1:
        for position, ear in enumerate(left):
            others = left[:position] + left[position + 1 :]
            shared = ear & set().union(*others)
            if any(shared <= other for other in others):
                left = others
                break
        else:
            return False
    return True


def _refuse(what: str, detail: str) -> ValueError:
    return ValueError(
        f"the system is inconsistent: {what} ({detail}). No portfolio has these marginals; if "
        "the difference is sampling error, allow for it with atol"
    )


def _compare_marginals(
    index: int, positions: tuple[int, int], one: Marginal, two: Marginal, atol: float
) -> None:
    points = [
        law.values if isinstance(law, Discrete) else quantile(law, _LOG_ODDS) for law in (one, two)
    ]
    x = np.unique(np.concatenate(points))
    x = x[np.isfinite(x)]
    upper = one.sf(x) < 0.5
    a, b = (np.where(upper, law.sf(x), law.cdf(x)) for law in (one, two))
    excess = abs(a - b) - _RTOL * np.maximum(a, b) - atol - SNAP
    if excess.max() > 0:
        at = int(np.argmax(excess))
        raise _refuse(
            f"blocks {positions[0]} and {positions[1]} disagree on the law of risk {index}",
            f"P(X > {x[at]:.6g}) is {one.sf(x[at]):.7g} and {two.sf(x[at]):.7g}",
        )


def _compare_joint_laws(
    shared: list[int], positions: tuple[int, int], one: Block, two: Block, atol: float
) -> None:
    points = np.vstack([_probes(block, shared) for block in (one, two)])
    gap = abs(one._joint_cdf(shared, points) - two._joint_cdf(shared, points)).max()
    if gap > atol + _ATOL:
        raise _refuse(
            f"blocks {positions[0]} and {positions[1]} disagree on the joint law of risks "
            + " and ".join(map(str, shared)),
            f"their distribution functions differ by {gap:.3g}",
        )


def _probes(block: Block, shared: list[int]) -> FloatArray:
    points = block._scenarios(233, 1.5)[0]
    return points[:, [block.indices.index(index) for index in shared]]


def _compare_sum(position: int, block: BlockSum, laws: list[Marginal], atol: float) -> None:
    """Check what the marginals imply for a sum whatever the copula: its mean and its range."""
    assert block._fixed is not None
    parts = [(weight, law) for weight, law in zip(block._fixed, laws, strict=True) if weight > 0]
    what = f"block {position} disagrees with the marginals of risks {block.indices}"
    low, high = (sum(weight * law.support[end] for weight, law in parts) for end in (0, 1))
    margin = _ATOL * sum(abs(end) for end in (low, high) if np.isfinite(end))
    outside = float(block.risk.cdf_left(low - margin) + block.risk.sf(high + margin))
    if outside > atol + SNAP:
        raise _refuse(what, f"the sum leaves [{low:g}, {high:g}] with probability {outside:.3g}")
    mean = sum(float(weight) * law.mean for weight, law in parts)
    spread = sum(weight * float(np.ptp(law.ppf([0.1, 0.9]))) for weight, law in parts)
    # A distance between distribution functions says nothing of their means.
    allowed = _RTOL * (abs(mean) + spread)
    if atol == 0 and np.isfinite(mean) and not abs(block.risk.mean - mean) <= allowed:
        raise _refuse(what, f"the sum has mean {block.risk.mean:.7g}, not {mean:.7g}")


def _check_triangles(pairs: list[Pair], marginals: dict[int, Marginal], atol: float) -> None:
    copulas = {(min(pair.indices), max(pair.indices)): pair.copula for pair in pairs}
    if triangle := impossible_triangle(copulas, marginals, atol):
        raise ValueError(
            "the system is inconsistent: no joint law of risks {}, {} and {} has the three copulas "
            "given for their pairs".format(*triangle)
        )
