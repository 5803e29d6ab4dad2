"""Bounds from the conditional means of the marginals, and couplings that mix their tails."""

from collections import Counter
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from riskbounds._arguments import (
    FloatArray,
    Side,
    check_level,
    check_real,
    check_side,
    complement,
)
from riskbounds.distributions import Marginal, as_marginals
from riskbounds.distributions.internal import marginals_at, tie_width
from riskbounds.numerics.points import Points, curve
from riskbounds.numerics.roots import bisect, multisect
from riskbounds.numerics.rounding import LONG_SUM, SNAP, difference, outward, quotient, sum_of
from riskbounds.sums._problem import Problem

# Each distinct law, and how many risks have it.
_Groups = Counter[Marginal]

# Trial probabilities from 1e-300 to 1 - 1e-16, as log odds.
_LOG_ODDS = np.concatenate([np.linspace(-690, -40, 66), np.linspace(-36, 36, 145)])
# A window's mean is found by bisection, and the condition for mixing holds with equality for
# uniform laws. Both are forgiven this share.
_FORGIVEN = 10 * LONG_SUM


def conditional_moment_var(risks: Any, level: ArrayLike, *, side: Side = "upper") -> Any:
    r"""Bound VaR by the sum of the risks' means beyond, or below, their own VaR.

    .. math:: \frac{1}{\alpha} \sum_i \int_0^\alpha F_i^{-1}(u) \, du \le VaR_\alpha(S) \le
              \Psi(\alpha) = \frac{1}{1 - \alpha} \sum_i \int_\alpha^1 F_i^{-1}(u) \, du

    This inverts Theorem 2.3 and Remark 2.4 (iii) of Puccetti and Rueschendorf (2012). The bound
    is infinite if a risk has no mean on that side.

    Parameters
    ----------
    risks : sequence
    level : float or array
    side : {"upper", "lower"}
        An upper bound on the worst VaR, or a lower bound on the best.
    """
    levels, upper = Points(level, "level", check_level, nested=True), check_side(side)
    groups = _groups(marginals_at(risks, *levels.values), upper)

    def bound(level: float) -> float:
        mean = float(
            _mean(groups, np.zeros(()), np.array(complement(level) if upper else level), 1)
        )
        return mean if upper else -mean

    return curve(bound, levels)


def conditional_moment_tail_probability(
    risks: Any, threshold: ArrayLike, *, side: Side = "upper"
) -> Any:
    r"""Bound the tail probability of the total by the method of conditional moments.

    .. math:: P(S \ge s) \le 1 - \sup\{\alpha : \Psi(\alpha) < s\}

    with :math:`\Psi` as in `conditional_moment_var`. This is (2.5) of Puccetti and Rueschendorf
    (2012), with a strict inequality so that it also holds where all risks end in an atom. It is
    sharp when the tails can be coupled to a constant sum, and 1 if a risk has no mean.

    Parameters
    ----------
    risks : sequence
    threshold : float or array
    side : {"upper", "lower"}
        An upper bound on P(S >= threshold), or a lower bound on P(S > threshold).
    """
    points, upper = Points(threshold, "threshold", check_real, nested=True), check_side(side)
    return _sided(partial(_moment_bound, _groups(risks, upper)), upper, points)


def mixing_tail_probability(risks: Any, threshold: ArrayLike, *, side: Side = "upper") -> Any:
    r"""Return a tail probability that the coupling of Theorem 2.5 attains.

    Between two levels t and :math:`t_1` the risks are mixed to the constant sum s, and above
    :math:`t_1` they are comonotonic. With :math:`t_0` the smallest t for which that can be done,

    .. math:: \sup P(S \ge s) \ge 1 - t_0(s).

    So this is a value **from inside**: the worst case is at least as bad. (The preprint of
    Puccetti and Rueschendorf (2012) states the reverse inequality.)

    Mixing is taken as established where all densities are known to fall, or all to rise, on
    their windows :math:`[a_i, b_i]`, and

    .. math:: \sum_i a_i + \max_i (b_i - a_i) \le s \le \sum_i b_i - \max_i (b_i - a_i).

    For equal risks this is the condition of Remark 2.6; for others it is the theorem of Wang and
    Wang (2016) on joint mixability. Where it fails, the window is empty and the result is that
    of the comonotonic coupling.

    Parameters
    ----------
    risks : sequence
        Marginals without atoms, and any constants.
    threshold : float or array
    side : {"upper", "lower"}
        Approach the largest P(S >= threshold) from below, or the smallest P(S > threshold)
        from above.
    """
    points, upper = Points(threshold, "threshold", check_real, nested=True), check_side(side)
    problem = Problem.of(risks)
    laws = problem.portfolio.marginals
    for label, law in zip(problem.labels, laws, strict=True):
        if not law.continuous:
            raise ValueError(f"{label} has atoms; Theorem 2.5 is for continuous marginals")
    groups = _groups(laws, upper)
    sign = 1 if upper else -1
    return _sided(
        lambda target: _mixed_tail(groups, sign * problem.constants.removed(sign * target)),
        upper,
        points,
    )


def _sided(tail: Callable[[float], float], upper: bool, points: Points) -> Any:
    """Evaluate a `tail` probability, which for the lower side is that of the negated risks."""
    return curve(tail if upper else lambda threshold: 1 - tail(-threshold), points)


def _moment_bound(groups: _Groups, target: float) -> float:
    least = target - max(SNAP * abs(target), tie_width([*groups.elements()], target))
    guessed = max(law._reach[True] for law in groups)

    def reaches(tail: FloatArray) -> NDArray[np.bool_]:
        return ~(_mean(groups, np.zeros(tail.shape), tail, 1) < least) | (tail <= guessed)

    top = sum(count * law.support[1] for law, count in groups.items())
    if least > top or (target >= top and any(law.continuous for law in groups)):
        return 0.0
    return _last(reaches)[1]


def _mixed_tail(groups: _Groups, target: float) -> float:
    comonotonic = _last(lambda tail: _total(groups, tail) >= target)[0]
    limit = _last(lambda tail: _mean(groups, np.zeros(tail.shape), tail, -1) >= target)[0]
    best = comonotonic
    if 0 < comonotonic < limit:
        # The feasible tails need not begin at the comonotonic one, so scan before closing in.
        tails = np.union1d(np.geomspace(best, limit, 100), np.linspace(best, limit, 100))
        mixes = partial(_mixes, groups, target=target)
        best = limit if mixes(tails[-1:])[0] else multisect(mixes, tails, rounds=7)[0]
    return best


def _groups(risks: Any, upper: bool) -> _Groups:
    """Count equal laws; for the lower side, negate them."""
    counts = Counter(as_marginals(risks))
    return Counter({law if upper else law.negated(): count for law, count in counts.items()})


def _total(groups: _Groups, tail: FloatArray) -> FloatArray:
    """Return at most the sum of the risks' quantiles."""
    parts = [n * law._enclose(tail, "isf", -1) for law, n in groups.items()]
    return reduce(sum_of, parts)


def _mean(groups: _Groups, start: FloatArray, stop: FloatArray, way: int) -> FloatArray:
    """Return at least (`way` = 1) or at most (-1) the sum of the means between two tails."""
    parts = [n * law._enclose_integral(start, stop, True, way) for law, n in groups.items()]
    return quotient(reduce(sum_of, parts), stop - start)


def _last(holds: Callable[[FloatArray], NDArray[np.bool_]]) -> tuple[float, float]:
    """Enclose the probability up to which a monotone condition holds."""
    tails = np.concatenate([[0.0], special.expit(_LOG_ODDS), [1.0]])
    if holds(tails[-1:])[0]:
        return 1.0, 1.0
    low, high = multisect(holds, tails, rounds=1)
    return multisect(holds, np.geomspace(low, high, 33), 10, np.geomspace) if low else (low, high)


def _mixes(groups: _Groups, tails: FloatArray, target: float) -> NDArray[np.bool_]:
    """Return for each tail probability whether its window with mean `target` is mixable."""
    low, _ = bisect(
        lambda odds: _mean(groups, tails * special.expit(odds), tails, -1) >= target,
        *(np.full(tails.shape, -60.0), np.full(tails.shape, 20.0), 50),
    )
    start = tails * special.expit(low)
    mean = _mean(groups, start, tails, -1)
    bottoms, tops = (np.array([law.isf(at) for law in groups]) for at in (tails, start))
    falling = np.all(bottoms >= np.array([[law.decreasing_from] for law in groups]), axis=0)
    rising = np.all(tops <= np.array([[law.increasing_until] for law in groups]), axis=0)
    room = np.minimum(
        difference(mean, _total(groups, tails)), difference(_total(groups, start), mean)
    )
    fits = sum_of(room, _FORGIVEN * abs(mean)) >= difference(tops, bottoms).max(axis=0)
    return np.asarray((falling | rising) & fits & (mean >= outward(target, -1, _FORGIVEN)))
