"""Standard bounds for an increasing function of vector risks with any laws."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import PAST_JUMP, TINY
from riskbounds.vectors._aggregation import Increasing, Sum, check_increasing
from riskbounds.vectors._inputs import as_thresholds, as_vector_risks, for_rows, label, with_doubt
from riskbounds.vectors._laws import Joined
from riskbounds.vectors._split_problem import SplitProblem
from riskbounds.vectors._split_search import least_cost
from riskbounds.vectors._vector_risk import VectorRisk

_Function = Callable[..., Any]

# The mass of one point takes 2^k values of the distribution function.
_MAX_TIE_DIMENSION = 6


def standard_min_cdf(
    risks: Any, threshold: ArrayLike, *, function: _Function | Sequence[_Function] | None = None
) -> Any:
    """Return the standard lower bound on P(psi(X_1, ..., X_n) < s), whatever the dependence.

    This is (9) of Theorem 3, and (11) for the sum:

        sup over psi(u) < s of [F_1(u_1) + ... + F_n(u_n) - n + 1]^+.

    For the sum of two risks the supremum is the least possible probability itself. The search
    for it does not assume equal shares, and its result is a bound even if it misses the optimum.

    Parameters
    ----------
    risks : sequence
        At least two risks with k components each: `VectorRisk`s, or tables with one row per
        observation. They may differ, be negative and have atoms.
    threshold : array_like, shape (k,) or (..., k)
        The vector s, or several.
    function : callable or sequence of k callables, optional
        The function psi_j that aggregates component j; the sum by default. It takes one array
        per risk, works entry by entry, and must not fall in any argument on the supports of the
        risks, which is checked at a sample of points.

    Returns
    -------
    float or ndarray
        One bound per threshold, in [0, 1].
    """
    laws, functions, thresholds = _checked(risks, threshold, function)
    return for_rows(lambda s: 1 - _search(laws, functions, s, VectorRisk._outside), thresholds)


def standard_tail_probability(
    risks: Any, threshold: ArrayLike, *, function: _Function | Sequence[_Function] | None = None
) -> Any:
    """Return the standard upper bound on P(psi(X_1, ..., X_n) >= s), whatever the dependence.

    This is (10) of Theorem 4, and (12) for the sum:

        inf over psi(u) < s of min(sum_i (1 + P(X_i > u_i) - P(X_i <= u_i)) / 2, 1).

    For a sum of risks with atoms it is the better of this and of Remark 5, which allows
    psi(u) = s and charges half the mass of each point u_i. With two continuous components the
    bound is the average of their univariate standard bounds, whatever the copula between them.

    The parameters and the result are those of `standard_min_cdf`.
    """
    laws, functions, thresholds = _checked(risks, threshold, function)
    dimension = laws[0].dimension
    ties = functions is None and not all(law.continuous for law in laws)

    @functools.cache
    def alone(j: int) -> list[VectorRisk]:
        single = {id(law): law for law in laws}
        single = {key: Joined([law.components[j]]) for key, law in single.items()}
        return [single[id(law)] for law in laws]

    def bound(s: FloatArray) -> FloatArray:
        best = _search(laws, functions, s, _half_steps)
        if ties and 1 < dimension <= _MAX_TIE_DIMENSION:
            best = np.minimum(best, _search_with_ties(laws, s))
        if (high := best > 0.5).any() and dimension > 1:
            # At infinity, a split gives up every component but one for a cost of 1/2.
            for j in range(dimension):
                one = None if functions is None else [functions[j]]
                cost = _search(alone(j), one, s[high, j, None], VectorRisk._outside)
                best[high] = np.minimum(best[high], (1 + cost) / 2)
        return best

    return for_rows(bound, thresholds)


def _checked(
    risks: Any, threshold: ArrayLike, function: _Function | Sequence[_Function] | None
) -> tuple[list[VectorRisk], list[_Function] | None, FloatArray]:
    laws = as_vector_risks(risks)
    dimension = laws[0].dimension
    thresholds = as_thresholds(threshold, dimension)
    if function is None:
        return laws, None, thresholds
    functions = [function] * dimension if callable(function) else function
    if not isinstance(functions, list | tuple) or not all(map(callable, functions)):
        raise TypeError(
            f"function must be a callable, or a list with one per component, got {function!r:.60}"
        )
    if len(functions) != dimension:
        raise ValueError(
            f"function must list one callable per component, so {dimension}, got {len(functions)}"
        )
    for j, psi in enumerate(functions):
        check_increasing(psi, [law._scales[j] for law in laws], functools.partial(label, risks))
    return laws, list(functions), thresholds


def _half_steps(law: VectorRisk, *u: FloatArray) -> FloatArray:
    if law.dimension <= 2:
        return np.asarray(sum(law._tails(*u))) / law.dimension
    return (law._outside(*u) + law.sf(*u)) / 2


def _search(
    laws: list[VectorRisk],
    functions: list[_Function] | None,
    s: FloatArray,
    cost: Callable[..., FloatArray],
) -> FloatArray:
    constraints: list[Sum | Increasing]
    if functions is None:
        laws, counts = _blocks(laws)
        constraints = [Sum(counts)] * s.shape[1]
    else:
        counts = np.ones(len(laws))
        constraints = [
            Increasing(psi, [law._scales[j] for law in laws]) for j, psi in enumerate(functions)
        ]
    least = np.clip(least_cost(SplitProblem(laws, counts, constraints, s, cost)), 0, 1)
    return with_doubt(least, zip(laws, counts.tolist(), strict=True))


def _search_with_ties(laws: list[VectorRisk], s: FloatArray) -> FloatArray:
    """Search the bound of Remark 5, in which a value within rounding of u counts as u.

    The window reaches far enough below u for one value under it to outweigh all within it.
    """
    blocks, counts = _blocks(laws)
    sizes = [[abs(r.value([-5.0, 5.0])).max() for r in law._scales] for law in blocks]
    above = PAST_JUMP * (abs(s) + counts @ np.array(sizes)) + TINY
    past_atoms = 4 * len(laws) * above

    def cost(law: VectorRisk, *arrays: FloatArray) -> FloatArray:
        pairs = list(zip(arrays[: law.dimension], arrays[law.dimension :], strict=True))
        low = [u - past / 2 for u, past in pairs]
        high = [u + past / (4 * len(laws)) for u, past in pairs]
        return (law._outside(*high) + law.sf(*low) + law._box(low, high)) / 2

    constraints = [Sum(counts, strict=False)] * s.shape[1]
    least = least_cost(SplitProblem(blocks, counts, constraints, s, cost, past_atoms))
    return with_doubt(least, zip(blocks, counts.tolist(), strict=True))


def _blocks(laws: list[VectorRisk]) -> tuple[list[VectorRisk], FloatArray]:
    """Group the risks of a sum into blocks that take the same share.

    Of the risks with one continuous law, two may differ from the rest. With atoms the best split
    often gives some number of them one value and the others the next, so the blocks double in
    size and any number can be made up.
    """
    by_id = {id(law): law for law in laws}
    blocks, counts = [], []
    for key, left in Counter(map(id, laws)).items():
        law = by_id[key]
        sizes = [1, 1, left] if law.continuous else [1, *(2**p for p in range(left.bit_length()))]
        for size in sizes:
            if left:
                blocks.append(law)
                counts.append(min(size, left))
                left -= counts[-1]
    return blocks, np.array(counts, float)
