"""Bounds from the copulas of pairs of risks, by Bonferroni's inequalities."""

from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Side, check_choice, check_side
from riskbounds.distributions.copulas import Comonotonic
from riskbounds.knowledge.internal import marginal_probabilities
from riskbounds.partial._curves import tail_bound, var_bound
from riskbounds.partial._improved import Search
from riskbounds.partial._pairs import Bonferroni, PairCopulas

Method: TypeAlias = Literal["tree", "average"]


def bonferroni_var(
    risks: Any,
    level: ArrayLike,
    copulas: Any,
    *,
    method: Method = "tree",
    search: Search = "full",
    side: Side = "upper",
) -> Any:
    """Return a bound on the VaR of the total, given the copulas of pairs of risks.

    With t_i = P(X_i > x_i) and t_ij = P(X_i > x_i, X_j > x_j), the total exceeds the sum of the
    x_i with probability at most sum t_i - sum w_ij t_ij: (4.2) to (4.6) of Rueschendorf (2017).

    Parameters
    ----------
    risks, level, side, search
        As for `improved_standard_var`. The search "equal" is the paper's proxy.
    copulas : Copula, or a d x d table of them
        One copula for all pairs, or one per pair; lower bounds on the true ones are enough. The
        diagonal is ignored, one triangle suffices, and None stands for an unknown pair. Whether
        some joint law has all these pairs is not checked.
    method : {"tree", "average"}
        W_B, with weight 1 on a maximum spanning tree, or the weaker W_A, with 2/d on all pairs.
    """
    return var_bound(risks, level, partial(_unions, copulas, method, side), side, search)


def bonferroni_tail_probability(
    risks: Any,
    threshold: ArrayLike,
    copulas: Any,
    *,
    method: Method = "tree",
    search: Search = "full",
    side: Side = "upper",
) -> Any:
    """Return an upper bound on P(S >= threshold), or a lower bound on P(S > threshold).

    This is (4.6) of Rueschendorf (2017), with the parameters of `bonferroni_var`.
    """
    return tail_bound(risks, threshold, partial(_unions, copulas, method, side), side, search)


def bonferroni_cdf(
    risks: Any, point: ArrayLike, copulas: Any, *, method: Method = "tree", side: Side = "upper"
) -> FloatArray:
    """Return a bound on P(X <= point), given the copulas of pairs of risks.

    By Proposition 4.1 of Rueschendorf (2017) it is the least C_ij from above, and W_B or W_A from
    below. `point` is as for `frechet_cdf`, and the rest as for `bonferroni_var`.
    """
    check_choice(method, "method", ("tree", "average"))
    levels = marginal_probabilities(risks, point, 1 if check_side(side) else -1)
    flat = levels.reshape(len(levels), -1)
    if check_side(side):
        pairs = PairCopulas(copulas, len(flat), unknown=Comonotonic())
        bound = np.vstack([flat, pairs.values("cdf", flat, pairs.first, pairs.second)]).min(axis=0)
    else:
        bound = np.maximum(1 - _unions(copulas, method, "upper", len(flat))[-1](1 - flat), 0)
    return bound.reshape(levels.shape[1:])[()]


def _unions(copulas: Any, method: str, side: Side, size: int) -> list[Bonferroni]:
    """Return the bounds up to `method`: the tree starts from the average, so it is never worse."""
    check_choice(method, "method", ("tree", "average"))
    upper, pairs = check_side(side), PairCopulas(copulas, size)
    trees = [False, True] if method == "tree" and size > 2 else [False]
    return [Bonferroni(pairs, tree, upper) for tree in trees]
