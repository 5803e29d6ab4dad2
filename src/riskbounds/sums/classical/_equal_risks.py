"""The one-dimensional forms of the standard and dual bounds, for risks with one law."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray, Side, check_real, check_side
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import probability, tail_doubt, tie_width
from riskbounds.numerics.decimals import add
from riskbounds.numerics.points import Points, curve
from riskbounds.numerics.roots import grid_minimum
from riskbounds.numerics.rounding import EPS, ROUNDING
from riskbounds.sums._goal import SHARP
from riskbounds.sums._problem import Problem

_Bound: TypeAlias = Callable[[Marginal, int, float], float]

_LEVELS = special.expit(np.linspace(-36, 0, 73))
# Quantiles beyond this would overflow in a product.
_HUGE = 1e150
# Trial gaps, relative to the law's scale. Below the first, a difference of integrals is noise.
_GAPS = np.geomspace(1e-6, 1e3, 100)


def equal_standard_tail_probability(
    risks: Any, threshold: ArrayLike, *, side: Side = "upper"
) -> Any:
    r"""Return the standard bound at the splits that treat equal risks alike.

    .. math:: \min\{d \bar F(s/d), 1\}, \qquad \max_k \{k \bar F(s/k) - k + 1, 0\}

    These are (5.2a) and (5.2b) of Puccetti and Rueschendorf (2012), for risks of at least 0.
    In the lower bound the other d - k risks sit at the lower end of the support, wherever that
    is, and each adds a term of 1 that the preprint's last expression leaves out.
    `standard_tail_probability` searches all splits and is never worse.

    Parameters
    ----------
    risks : sequence
        The same marginal, d times, and any constants.
    threshold : float or array
    side : {"upper", "lower"}
        An upper bound on P(S >= threshold), or a lower bound on P(S > threshold).
    """
    return _each(_upper_standard, _lower_standard, risks, threshold, side)


def equal_dual_tail_probability(risks: Any, threshold: ArrayLike, *, side: Side = "upper") -> Any:
    r"""Return the dual bound with the same dual function for each of d equal risks.

    .. math:: A(u) = \frac{d \int_u^{s - (d-1)u} \bar F(t) \, dt}{s - du}, \qquad
              \min\{\inf_{u < s/d} A(u), 1\}, \qquad \max\{\sup_{u > s/d} A(u) - d + 1, 0\}

    These are (5.3a) and (5.3b) of Puccetti and Rueschendorf (2012). The work does not depend
    on d. `dual_tail_probability` lets the functions differ, which often improves the lower
    bound. The arguments are those of `equal_standard_tail_probability`.
    """
    return _each(_upper_dual, _lower_dual, risks, threshold, side)


def _each(upper: _Bound, lower: _Bound, risks: Any, threshold: ArrayLike, side: Side) -> Any:
    """Give the bound of that side the common law, the number of risks, and each threshold.

    The constants are taken off the thresholds.
    """
    problem, sign = Problem.of(risks), 1 if check_side(side) else -1
    laws, labels = problem.portfolio.marginals, problem.labels
    for label, law in zip(labels, laws, strict=True):
        if law is not laws[0]:
            raise ValueError(
                f"risks must all have the same law, but {label} differs from {labels[0]}; "
                "standard_tail_probability and dual_tail_probability take any marginals"
            )
    signed, bound = problem.portfolio.signed(sign), upper if sign > 0 else lower

    def at(threshold: float) -> float:
        rest = signed.to_reach(problem.constants.reach(threshold, sign))
        return bound(laws[0], len(laws), sign * rest)

    return curve(at, Points(threshold, "threshold", check_real, nested=True))


def _upper_standard(law: Marginal, count: int, threshold: float) -> float:
    return min(_even_split(law, count, threshold), 1.0)


def _lower_standard(law: Marginal, count: int, threshold: float) -> float:
    # An atom that the division misses by a rounding error must not count as exceeding its corner.
    threshold += tie_width([law] * count, threshold) * count
    low = law.support[0]
    large = np.arange(1, count + 1) if np.isfinite(low) else np.array([count])
    corners = (threshold - (count - large) * (low if np.isfinite(low) else 0.0)) / large
    return max(float(np.max(large * probability(law, "sf", corners, -1) - (large - 1))), 0.0)


def _even_split(law: Marginal, count: int, threshold: float) -> float:
    """Return the bound for the even split: one risk reaches its share, or another exceeds it."""
    share = threshold / count
    # An atom that the division may have missed by a rounding error counts as reaching the share.
    reach = share - 2 * EPS * abs(share)
    above = share if share * count <= threshold else reach
    if law._lattice:
        # The other risks may take any atom up to the share, and that is so if d of it fit.
        atom = float(law._lattice.floor(share + ROUNDING * abs(share)))
        above = (
            atom
            if add([atom] * count) <= threshold
            else float(law._lattice.floor(atom - law._lattice.spacing / 2))
        )
    reaches, exceeds = probability(law, "sf_left", reach, 1), probability(law, "sf", above, 1)
    return float(reaches + (count - 1) * exceeds)


def _upper_dual(law: Marginal, count: int, threshold: float) -> float:
    share = threshold / count
    quantiles = np.concatenate([law.ppf(_LEVELS), law.isf(_LEVELS), law.support])
    quantiles = quantiles[abs(quantiles) < _HUGE]
    scale = abs(share) + float(np.ptp(law.ppf([0.1, 0.9]))) or 1.0

    def bound(gap: FloatArray) -> FloatArray:
        start, stop = share - gap, share + (count - 1) * gap
        # This is `integrate_sf`, rounded up.
        a, b = law.sf(stop), law.sf(start)
        area = a * (stop - start) + law._enclose_integral(a, b, True, 1) - (b - a) * start
        return count * np.maximum(area, 0) / (stop - start)

    # The gap is s/d - u. Try windows that begin or end at a quantile, and all sizes between.
    gaps = np.concatenate([share - quantiles, (quantiles - share) / max(count - 1, 1)])
    gaps = np.unique(np.append(gaps, scale * _GAPS))
    gaps = gaps[gaps >= _GAPS[0] * scale]
    gaps = gaps[np.append(True, np.diff(gaps) > SHARP / 10 * gaps[1:])]
    best = grid_minimum(bound, gaps, rounds=8)[1]
    return min(best + count * tail_doubt(law, best), _even_split(law, count, threshold), 1.0)


def _lower_dual(law: Marginal, count: int, threshold: float) -> float:
    return 1 - _upper_dual(law.negated(), count, -threshold)
