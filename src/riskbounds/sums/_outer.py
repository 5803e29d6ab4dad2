"""Standard and dual bounds on the VaR and the tail probability, as plain numbers."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, Side, check_level, check_real, check_side, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, known_quantile, labelled, marginals_of
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import EPS
from riskbounds.sums._evidence import Windows
from riskbounds.sums._pair import listed_pair_tail
from riskbounds.sums._problem import Problem
from riskbounds.sums._windows import balance, best_windows, ceiling, standard_windows, window_means

Search: TypeAlias = Callable[[Marginals, float], Windows]

_SMALLEST = 1e-280


def comonotonic_var(risks: Any, level: float) -> float:
    """Return the VaR of the total if all risks move together: the sum of their VaRs."""
    level, given = check_level(level), labelled(risks)
    laws = marginals_of(given)
    labels = {law: label for (label, _), law in zip(given[::-1], laws[::-1], strict=True)}
    known = {law: known_quantile(law, label, level) for law, label in labels.items()}
    quantiles = [known[law] for law in laws]
    return float(sum(quantiles) if any(law.continuous for law in known) else add(quantiles))


def standard_var(risks: Any, level: float, *, side: Side = "upper") -> float:
    """Return the standard bound on the VaR of the total, whatever the dependence.

    It is the least sum of isf_i(b_i) over b_i >= 0 that add up to 1 - level, the quantile
    form of (2.9) in Puccetti and Rueschendorf (2012). It is sharp for two risks.

    Parameters
    ----------
    risks : list
        SciPy distributions or one-dimensional samples.
    level : float
        Strictly between 0 and 1.
    side : {"upper", "lower"}
        An upper bound on the worst VaR, or a lower bound on the best.
    """
    return _var(risks, level, side, standard_windows)


def dual_var(risks: Any, level: float, *, side: Side = "upper") -> float:
    """Return the dual bound on the VaR of the total, whatever the dependence.

    It is the least sum of the means of isf_i over [b_i, b_i + b_0], over b that add up to
    1 - level: (2.13) of Puccetti and Rueschendorf (2012) in quantile form. It is never worse
    than `standard_var`, which has the same parameters, and sharp for monotone densities.
    """
    return _var(risks, level, side, best_windows)


def standard_tail_probability(risks: Any, threshold: float, *, side: Side = "upper") -> float:
    """Return the standard bound (2.9) of Puccetti and Rueschendorf (2012) on the total's tail.

    Parameters
    ----------
    risks : list
        SciPy distributions or one-dimensional samples.
    threshold : float
        The loss s.
    side : {"upper", "lower"}
        An upper bound on P(S >= s), or a lower bound on P(S > s), whatever the dependence.
    """
    return _tail(risks, threshold, side, standard_windows)


def dual_tail_probability(risks: Any, threshold: float, *, side: Side = "upper") -> float:
    """Return the dual bound (2.13) of Puccetti and Rueschendorf (2012) on the total's tail.

    It is never worse than `standard_tail_probability`, which has the same parameters.
    """
    return _tail(risks, threshold, side, best_windows)


def rough_dual_var(risks: Any, level: float, side: Side) -> float:
    """Return `dual_var`, from one short descent where that is reliable; for ranking portfolios."""

    def search(portfolio: Marginals, mass: float) -> Windows:
        if side == "upper" and portfolio.continuous and portfolio.size > 2:
            windows, settled = balance(portfolio, mass, tolerance=3e-3)
            if settled:
                return windows
        return best_windows(portfolio, mass)

    return _var(risks, level, side, search)


def var_ceiling(
    signed: Marginals, level: float, sign: int, search: Search
) -> tuple[float, Windows]:
    """Return an upper bound on sign * VaR, given the portfolio of sign * X, and its proof."""
    # The best VaR is at least v once P(S < v) falls strictly short of the level.
    mass = complement(level) if sign > 0 else level * (1 - signed.margin)
    windows = search(signed, mass)
    value = ceiling(signed, windows)
    if signed.lattice and windows.width and sign > 0:
        # A total on a lattice that only just reaches v cannot keep it up past the level.
        groups, starts = signed.divided(windows.starts)
        stops = starts[:, None] + windows.width
        mean = groups.total(groups.average(starts[:, None], stops))[0]
        lowest = groups.total(groups.call("isf", stops))[0]
        if mean - value <= 1e-13 * (value - lowest) and lowest < value:
            value = signed.round_down(np.nextafter(value, -np.inf))
    return value, Windows(windows.starts, windows.width, sign)


def tail_ceiling(portfolio: Marginals, threshold: float, search: Search) -> tuple[float, Windows]:
    """Return an upper bound on P(S >= threshold), and windows that prove it unless it is 0 or 1.

    Shrinks the windows for as long as they keep below the threshold, then looks for better
    ones of that mass, and so on. The steps are like Newton's, since the mass is stationary.
    """
    if portfolio.size == 2 and portfolio.listed:
        return listed_pair_tail(portfolio, threshold)[:2]
    highest = portfolio.total(portfolio.high[:, None])[0]
    if portfolio.lattice:
        highest = float(add(portfolio.high[portfolio.index]))
    if threshold >= highest and (
        threshold > highest + portfolio.total(portfolio.error(portfolio.high[:, None]))[0]
        or (threshold == highest and not portfolio.call("sf_left", portfolio.high[:, None]).all())
    ):
        return 0.0, Windows(np.zeros(portfolio.size), 0.0)
    proof, bound = Windows(np.zeros(portfolio.size), 1.0), 1.0
    mass, too_little, leaping = 1 - portfolio.margin, 0.0, False
    # For two risks the search is exact and quick, so it can afford to bisect past every jump.
    pair = portfolio.size == 2 and not portfolio.smooth
    atomic = pair or not any(law.continuous for law in portfolio.laws)
    precision = 1e-10 if portfolio.continuous else 1e-6
    for _ in range(80 if pair else 24):
        windows = search(portfolio, mass)
        if ceiling(portfolio, windows) < threshold:
            proof = _shrink(portfolio, _trim(portfolio, windows), threshold)
            gain, bound = bound - proof.mass, min(proof.mass * (1 + portfolio.margin), 1.0)
            if (windows.width or not atomic) and gain < precision * min(bound, 1 - bound):
                break
        elif leaping:
            too_little = mass
        else:
            break
        # Between the jumps of a law small steps gain nothing, so every other one is a leap.
        leaping = atomic and not (leaping or proof.width)
        step = max(1e-10 * min(bound, 1 - bound), portfolio.margin * bound)
        mass = (too_little + proof.mass) / 2 if leaping else proof.mass - step
        if mass < 10 * _SMALLEST:
            break
    return bound, proof


def _trim(portfolio: Marginals, windows: Windows) -> Windows:
    """Give back the probability that windows of width zero spend between two jumps."""
    if windows.width or portfolio.continuous:
        return windows
    groups, starts = portfolio.divided(windows.starts)
    jumps = groups.call("sf", groups.call("isf", starts[:, None]))[:, 0]
    atoms = np.array([not law.continuous for law in groups.laws])
    return Windows(np.where(atoms, np.minimum(jumps, starts), starts)[groups.index], 0.0)


def _shrink(portfolio: Marginals, windows: Windows, threshold: float) -> Windows:
    """Scale `windows` down as far as their ceiling stays below `threshold`."""
    groups, starts = portfolio.divided(windows.starts)
    found = [_scale(groups, 0 * starts, starts, windows.width, threshold)]
    if not portfolio.smooth:
        # A window that starts on a jump usually wants to stay there.
        kept = starts * [_is_on_jump(*one) for one in zip(groups.laws, starts, strict=True)]
        found.append(_scale(groups, kept, starts - kept, windows.width, threshold))
    return min([windows, *filter(None, found)], key=lambda one: one.mass)


def _is_on_jump(law: Marginal, start: float) -> bool:
    return not law.continuous or bool(np.any(abs(law.sf(law._gaps) - start) <= 1e-12 * start))


def _scale(
    portfolio: Marginals, kept: FloatArray, starts: FloatArray, width: float, threshold: float
) -> Windows | None:
    """Scale `starts` and `width` down, on top of the starts that are `kept`."""
    total, best = float(portfolio.counts @ starts) + width, None
    if total <= _SMALLEST:
        return None
    low, high = special.logit([_SMALLEST, min(total, 1 - EPS)])
    for _ in range(14):
        logits = np.linspace(low, high, 17)
        factors = special.expit(logits[:-1]) / total
        moved = kept[:, None] + starts[:, None] * factors
        works = portfolio.total(window_means(portfolio, moved, width * factors)) < threshold
        at = 16 - int(np.argmin(np.append(works[::-1], False)))
        if at < 16:
            best = Windows(moved[portfolio.index, at], float(width * factors[at]))
        low, high = logits[max(at - 1, 0)], logits[at]
    return best


@np.errstate(all="ignore")
def _var(risks: Any, level: float, side: Side, search: Search) -> float:
    level, sign = check_level(level), 1 if check_side(side) else -1
    problem = Problem.of(risks, level)
    value = var_ceiling(problem.portfolio.signed(sign), level, sign, search)[0]
    return problem.constants.added(sign * value, sign) + 0.0


@np.errstate(all="ignore")
def _tail(risks: Any, threshold: float, side: Side, search: Search) -> float:
    threshold, sign = check_real(threshold, "threshold"), 1 if check_side(side) else -1
    problem = Problem.of(risks)
    signed = problem.portfolio.signed(sign)
    reach = signed.to_reach(problem.constants.reach(threshold, sign))
    bound = tail_ceiling(signed, reach, search)[0]
    return bound if sign > 0 else 1 - bound
