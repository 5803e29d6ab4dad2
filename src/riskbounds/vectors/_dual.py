"""Dual bounds for the sum of non-negative vector risks that share one law."""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_choice
from riskbounds.numerics.rounding import sum_of
from riskbounds.vectors._component_sum import MAX_GRID_DIMENSION
from riskbounds.vectors._dual_integrals import box_mean, maximum_mean, total_mean
from riskbounds.vectors._dual_search import least_mean
from riskbounds.vectors._inputs import as_thresholds, common_law, for_rows, with_doubt
from riskbounds.vectors._line_integral import tail_mean
from riskbounds.vectors._vector_risk import VectorRisk

_FAMILIES = ("box", "pair", "total", "component")

# The integral of (21) is a difference divided by the width, which therefore stays positive.
_NARROWEST_TOTAL = 2e-3


def dual_min_cdf(risks: Any, threshold: ArrayLike) -> Any:
    """Return the dual lower bound on P(S < s), whatever the dependence between the risks.

    This is (18) of Theorem 12, in the form

        1 - n inf over 0 <= gamma < s / n of the integral over t in [0, 1]
                                          of 1 - F(gamma + t (s - n gamma)).

    The risks must have one law, without atoms, and they and the threshold must not be negative.
    The rest is as for `standard_min_cdf`, which is exact for two risks, and better whenever an
    unequal split of s pays.
    """
    law, count = _checked(risks)
    mean = functools.partial(maximum_mean, law)
    thresholds = as_thresholds(threshold, law.dimension, nonnegative=True)
    return for_rows(
        lambda s: 1 - with_doubt(least_mean(mean, count, s), [(law, count)]), thresholds
    )


def dual_tail_probability(
    risks: Any, threshold: ArrayLike, *, families: str | Iterable[str] | None = None
) -> Any:
    """Return the dual upper bound on P(S >= s), whatever the dependence between the risks.

    The bound is the least value of n E f(X) over the functions f of the chosen families, each
    of which has a parameter 0 <= gamma < s / n; `dual_function` gives their formulas. The search
    over gamma is local, so for a law with kinks it may stop at a valid bound above the least.

    Parameters
    ----------
    risks, threshold
        As for `dual_min_cdf`.
    families : str or sequence of str, optional
        By default, all that apply.

        - "box": (20) of Theorem 14.
        - "pair": Remark 15, which improves "box" and is for two risks only.
        - "total": (21), the univariate dual bound for the sum of the components.
        - "component": the univariate dual bound for the single component that gives the least.
          It is not in the paper, and is often the best when the entries of s differ.

        With more than six dependent components "box" does not apply, nor "total" unless the law
        is `MultivariatePareto`.

    See Also
    --------
    standard_tail_probability : Can be better than "box" and "total" when an entry of s is low.
    """
    law, count = _checked(risks)
    chosen = _choose(families, law, count)
    thresholds = as_thresholds(threshold, law.dimension, nonnegative=True)

    def bound(s: FloatArray) -> FloatArray:
        least = np.min([_tail_bound(law, count, s, name) for name in chosen], axis=0)
        return with_doubt(least, [(law, count)])

    return for_rows(bound, thresholds)


def _checked(risks: Any) -> tuple[VectorRisk, int]:
    advice = "standard_min_cdf and standard_tail_probability have no such condition"
    law, count = common_law(risks, advice)
    for index, component in enumerate(law.components):
        if component.support[0] < 0:
            raise ValueError(
                f"risks must be non-negative for a dual bound, but component {index} reaches "
                f"down to {component.support[0]:g}; {advice}"
            )
        if not component.continuous:
            raise ValueError(
                f"risks must be continuous for a dual bound, but component {index} has atoms; "
                + advice
            )
    return law, count


def _choose(families: str | Iterable[str] | None, law: VectorRisk, count: int) -> list[str]:
    obstacles = {}
    if count > 2:
        obstacles["pair"] = f"is for two risks only, got {count}"
    if law.dimension > MAX_GRID_DIMENSION and not law._independent:
        for name in ("box", "total") if law._total is None else ("box",):
            obstacles[name] = (
                f"takes at most {MAX_GRID_DIMENSION} dependent components, got {law.dimension}"
            )
    if families is None:
        chosen = [name for name in _FAMILIES if name not in obstacles]
    else:
        single = isinstance(families, str) or not isinstance(families, Iterable)
        chosen = [families] if single else list(families)  # type: ignore[list-item]
    if not chosen:
        raise ValueError(f"families is empty: name some of {', '.join(map(repr, _FAMILIES))}")
    for name in chosen:
        check_choice(name, "families", _FAMILIES)
        if name in obstacles:
            raise ValueError(f"families holds {name!r}, which {obstacles[name]}")
    return [name for name in chosen if name != "box" or "pair" not in chosen]


def _tail_bound(law: VectorRisk, count: int, s: FloatArray, family: str) -> FloatArray:
    least = np.ones(len(s))
    if family == "component":
        keys = [scale.law.key for scale in law._scales]
        for key, scale in dict(zip(keys, law._scales, strict=True)).items():
            entries = s[:, [key == other for other in keys]]
            mean = functools.partial(tail_mean, scale)
            found = for_rows(functools.partial(least_mean, mean, count), entries[..., None])
            least = np.minimum(least, found.min(axis=1))
        return least
    if family == "total":
        total = functools.reduce(sum_of, s.T)
        usable = (total > 0) & (total < np.inf)
        mean, gridded = functools.partial(total_mean, law), law.dimension > 2 and not law._total
        search = functools.partial(
            least_mean, mean, count, narrowest=_NARROWEST_TOTAL, gridded=gridded
        )
        least[usable] = for_rows(search, total[usable, None])
        return least
    mean = functools.partial(box_mean, law, count=count, trimmed=family == "pair")
    return least_mean(mean, count, s)
