"""The sup and inf formulas: bounds at given levels or thresholds, without a grid."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import (
    Bounds,
    check_level,
    check_real,
    complement,
)
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.internal import level_from_above
from riskbounds.functions._corners import CornerSearch
from riskbounds.functions._knowledge import Knowledge
from riskbounds.functions._monotone import majorants
from riskbounds.functions._pbox import Risk, as_risks, has_atoms
from riskbounds.numerics.decimals import least_to_reach
from riskbounds.numerics.points import Points
from riskbounds.numerics.rounding import PAST_JUMP

_MAX_RISKS = 30
# A left quantile is at least v only if P(Psi < v) falls strictly short of the level: by this share,
# which gets past a jump of each risk.
_SHORT = 10 * PAST_JUMP


def var_bounds(
    function: str | Callable[..., Any],
    risks: Any,
    level: ArrayLike,
    *,
    copula_at_least: Copula | None = None,
    copula_at_most: Copula | None = None,
    survival_at_least: Copula | None = None,
) -> Bounds:
    r"""Bound the VaR of :math:`\Psi(X_1, \dots, X_d)` from both sides.

    This inverts Propositions 2.1, 2.4, 3.1 and 3.3 of Cossette, Denuit and Marceau (2002). For
    two risks, a monotone function and at most one bound on the copula, the bounds are sharp: joint
    laws come arbitrarily close to them. For more risks they are true but need not be sharp, and
    come from a local search.

    Parameters
    ----------
    function : str or callable
        "sum", "difference", "product", "ratio", "min" or "max"; or a continuous function of one
        array per risk, monotone in each. Its directions are read off some hundreds of quantiles
        per risk, and it is refused if it turns there. A named product or ratio with a factor that
        changes sign gets true bounds that are not sharp.
    risks : list
        SciPy distributions, samples, or results of `grid_bounds`.
    level : float or array_like
        An array gives bounds of its shape, far more quickly than a loop.
    copula_at_least : Copula, optional
        A lower bound on the copula; ``Independence()`` is positive quadrant dependence. It helps
        if the function rises in all risks or falls in all.
    copula_at_most : Copula, optional
        An upper bound. It helps if the function rises in one of two risks and falls in the other.
    survival_at_least : Copula, optional
        A lower bound on the survival copula, the copula of the negated risks. For two risks either
        lower bound tightens both sides; for more, each tightens one.
    """
    levels, (laws, labels) = Points(level, "level", check_level, nested=True), as_risks(risks)
    above, below = _searches(
        function, laws, labels, copula_at_least, copula_at_most, survival_at_least
    )
    tails = np.array([complement(level_from_above(one)) for one in levels.values])
    short = np.array(levels.values) * (1 - _SHORT)
    upper = np.min([search.lowest_value(tails) for search in above], axis=0)
    lower = -np.min([search.lowest_value(short) for search in below], axis=0)
    return Bounds(levels.numbers(lower + 0.0), levels.numbers(upper + 0.0))


def cdf_bounds(
    function: str | Callable[..., Any],
    risks: Any,
    threshold: ArrayLike,
    *,
    copula_at_least: Copula | None = None,
    copula_at_most: Copula | None = None,
    survival_at_least: Copula | None = None,
) -> Bounds:
    r"""Bound :math:`P(\Psi(X_1, \dots, X_d) \le s)` from both sides.

    These are :math:`F_{\min}` and :math:`F_{\max}` of Cossette, Denuit and Marceau (2002), with
    the one-sided limits that atoms call for. `threshold` is one s, or an array of them. The other
    arguments are those of `var_bounds`.
    """
    thresholds = Points(threshold, "threshold", check_real, nested=True)
    points, (laws, labels) = np.array(thresholds.values), as_risks(risks)
    binary = all(law._lattice and law._lattice.binary for law in laws)
    if all(map(has_atoms, laws)) and not binary:
        points = np.array([-least_to_reach(-one, None) for one in points])
    above, below = _searches(
        function, laws, labels, copula_at_least, copula_at_most, survival_at_least
    )
    strictly = np.nextafter(-points, -np.inf)
    lower = 1 - np.min([search.lowest_mass(points) for search in above], axis=0)
    upper = np.min([search.lowest_mass(strictly) for search in below], axis=0)
    return Bounds(thresholds.numbers(lower), thresholds.numbers(upper))


def _searches(
    function: Any, laws: list[Risk], labels: list[str], *bounds: Copula | None
) -> list[list[CornerSearch]]:
    """Return the searches that bound Psi from above, and those that so bound -Psi."""
    if len(laws) > _MAX_RISKS:
        raise ValueError(f"the search takes up to {_MAX_RISKS} risks; for more, use grid_bounds")
    known = Knowledge(len(laws), *bounds)
    sides = known.check_use(majorants(function, laws, labels))
    return [[CornerSearch(one, laws, known.union(one.signs)) for one in side] for side in sides]
