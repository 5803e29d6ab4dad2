"""Dual bounds for the sum of non-negative vector risks that share one law."""

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from riskbounds._arguments import FloatArray, check_choice
from riskbounds.numerics.rounding import TINY
from riskbounds.vectors._component_sum import MAX_GRID_DIMENSION
from riskbounds.vectors._dual_integrals import box_mean, maximum_mean, total_mean
from riskbounds.vectors._inputs import as_thresholds, common_law, for_each, with_doubt
from riskbounds.vectors._line_integral import tail_mean
from riskbounds.vectors._vector_risk import VectorRisk

_Mean = Callable[[FloatArray, FloatArray, bool], FloatArray]

_FAMILIES = ("box", "pair", "total", "component")

# The search is over z in [0, 1], with gamma = (1 - z^2) s / n, which resolves gamma near s / n.
_STARTS = np.array([0.04, 0.18, 0.35, 0.55, 0.78, 0.97])
_STEP = 1e-4
# Relative errors of the cheap quadrature at which the search is redone nearby, and on a whole ray.
_MISLED = 1e-5
_FAR_MISLED = 1e-2
# The integral of (21) is a difference divided by the width, which therefore stays positive.
_NARROWEST_TOTAL = 2e-3
# The cheap quadrature is good to about these tolerances, and a few steps reach them.
_DESCENT = {"ftol": 1e-10, "gtol": 1e-5, "maxfun": 30, "maxls": 8}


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
    return for_each(lambda s: 1 - with_doubt(_search(mean, count, s), [(law, count)]), thresholds)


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

    def bound(s: FloatArray) -> float:
        return with_doubt(min(_tail_bound(law, count, s, name) for name in chosen), [(law, count)])

    return for_each(bound, thresholds)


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


def _tail_bound(law: VectorRisk, count: int, s: FloatArray, family: str) -> float:
    if family == "component":
        distinct = {(r.law.key, x): r for r, x in zip(law._scales, s, strict=True)}
        means = [(functools.partial(tail_mean, scale), x) for (_, x), scale in distinct.items()]
        return min(_search(mean, count, np.array([x])) for mean, x in means)
    if family == "total":
        total = np.array([sum(map(float, s))])
        if not 0 < total[0] < np.inf:
            return 1.0
        return _search(functools.partial(total_mean, law), count, total, _NARROWEST_TOTAL)
    mean = functools.partial(box_mean, law, count=count, trimmed=family == "pair")
    return _search(mean, count, s)


def _search(mean: _Mean, count: int, s: FloatArray, narrowest: float = 0.0) -> float:
    """Return the least of 1 and of count * mean over gamma.

    Every gamma gives a bound, so a cheap quadrature may guide the search; only the value at the
    point where it ends is computed accurately.
    """

    def bound(z: FloatArray, accurate: bool = False) -> FloatArray:
        width = s * z**2
        return count * mean((s - width) / count, width, accurate)

    def with_gradient(z: FloatArray) -> tuple[float, FloatArray]:
        moves = _STEP * np.eye(s.size)
        up, down = np.minimum(z + moves, 1), np.maximum(z - moves, narrowest)
        values = np.log(np.maximum(bound(np.vstack([z, up, down])), TINY))
        return values[0], np.subtract(*np.split(values[1:], 2)) / np.diag(up - down)

    starts = _starts(s.size)
    values = bound(starts)
    best = starts[np.argmin(values)]
    if values.min() > TINY:
        box = optimize.Bounds(narrowest, 1)
        best = optimize.minimize(
            with_gradient, best, jac=True, method="L-BFGS-B", bounds=box, options=_DESCENT
        ).x

    def along(factor: float) -> float:
        return bound(np.clip(factor * best, narrowest, 1)[None], True)[0]

    value = along(1)
    error = abs(bound(best[None])[0] - value)
    if value < 1 and error > _MISLED * value:
        # A kink in the law has misled the cheap quadrature, and with it the search.
        ranges = [(0.7, 1.4)]
        if error > _FAR_MISLED * value:
            ranges.append((0.0, 1 / max(best.max(), _STEP)))
        for ends in ranges:
            found = optimize.minimize_scalar(along, bounds=ends, options={"xatol": _STEP})
            value = min(value, found.fun)
    # The limit gamma = s / n is the standard bound with equal shares.
    return float(np.clip(min(value, along(0)), 0, 1))


@functools.cache
def _starts(dimension: int) -> FloatArray:
    if dimension <= 2:
        return np.array(list(itertools.product(_STARTS, repeat=dimension)))
    scattered = np.random.default_rng(0).choice(_STARTS, (12, dimension))
    return np.vstack([np.repeat(_STARTS[:, None], dimension, axis=1), scattered])
