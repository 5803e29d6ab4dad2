"""From a search for windows of a given mass to bounds on the VaR and the tail probability."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.evidence.internal import SLACK
from riskbounds.numerics.decimals import add
from riskbounds.numerics.roots import multisect, secant_multisect
from riskbounds.numerics.rounding import EPS, PAST_JUMP, ROUNDING, SMALLEST, difference
from riskbounds.sums._deadline import overdue
from riskbounds.sums._pair import listed_pair_tail
from riskbounds.sums.outer._balance import window_means
from riskbounds.sums.outer._windows import ceiling

Search: TypeAlias = Callable[[Marginals, float], DualBound]

# The relative gain at which the search for a probability ends: for smooth laws, and with jumps.
_FINE, _COARSE = 1e-10, 1e-6
# Trial steps down in the log odds of a mass, which are mostly short; and the last one that counts.
_DROPS, _LEAST_DROP = np.geomspace(100, 1e-10, 13), 2e-14


def var_ceiling(
    signed: Marginals, level: float, sign: int, search: Search
) -> tuple[float, DualBound]:
    """Return an upper bound on sign * VaR, given the portfolio of sign * X, and its proof."""
    # The best VaR is at least v once P(S < v) falls strictly short of the level.
    mass = complement(level) if sign > 0 else level * (1 - signed.margin)
    windows = search(signed, mass)
    value = ceiling(signed, windows)
    if signed.lattice and windows.width and sign > 0:
        # A total on a lattice that only just reaches v cannot keep it up past the level.
        groups, starts = signed.divided(windows.starts)
        stops = starts[:, None] + windows.width
        means = groups.average(starts[:, None], stops)
        mean, size = (float(groups.total(terms)[0]) for terms in (means, abs(means)))
        excess = value - float(groups.total(groups.call("isf", stops))[0])
        # Beside a large shift, the means are too coarse to tell such a tie.
        if mean - value <= PAST_JUMP * excess and ROUNDING * size < SLACK * excess:
            value = signed.round_down(np.nextafter(value, -np.inf))
    return value, windows


def tail_ceiling(
    portfolio: Marginals, threshold: float, search: Search, first: DualBound | None = None
) -> tuple[float, DualBound]:
    """Return an upper bound on P(S >= threshold), and windows that prove it unless it is 0 or 1.

    Shrinks the windows for as long as they keep below the threshold, then looks for better
    ones of that mass, and so on. The steps are like Newton's, since the mass is stationary.
    They begin with the windows `first`, if those keep below the threshold.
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
        return 0.0, DualBound(np.zeros(portfolio.size), 0.0)
    proof, bound = DualBound(np.zeros(portfolio.size), 1.0), 1.0
    mass, too_little, leaping = 1 - portfolio.margin, 0.0, False
    # For two risks the search is exact and quick, so it can afford to bisect past every jump.
    pair = portfolio.size == 2 and not portfolio.smooth
    atomic = pair or portfolio.atomic
    precision = _FINE if portfolio.continuous else _COARSE
    if first is not None and not ceiling(portfolio, first) < threshold:
        first = None
    for _ in range(80 if pair else 24):
        windows, first = first or search(portfolio, mass), None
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
        step = max(_FINE * min(bound, 1 - bound), portfolio.margin * bound)
        mass = (too_little + proof.mass) / 2 if leaping else proof.mass - step
        if mass < 10 * SMALLEST or overdue():
            break
    return bound, proof


def _trim(portfolio: Marginals, windows: DualBound) -> DualBound:
    """Give back the probability that windows of width zero spend between two jumps."""
    if windows.width or portfolio.continuous:
        return windows
    groups, starts = portfolio.divided(windows.starts)
    jumps = groups.call("sf", groups.call("isf", starts[:, None]))[:, 0]
    atoms = np.array([not law.continuous for law in groups.laws])
    return DualBound(np.where(atoms, np.minimum(jumps, starts), starts)[groups.index], 0.0)


def _shrink(portfolio: Marginals, windows: DualBound, threshold: float) -> DualBound:
    """Scale `windows` down as far as their ceiling stays below `threshold`."""
    groups, starts = portfolio.divided(windows.starts)
    found = [_scale(groups, 0 * starts, starts, windows.width, threshold)]
    if not portfolio.smooth:
        # A window that starts on a jump usually wants to stay there.
        kept = starts * [_is_on_jump(*one) for one in zip(groups.laws, starts, strict=True)]
        found.append(_scale(groups, kept, starts - kept, windows.width, threshold))
    return min([windows, *filter(None, found)], key=lambda one: one.mass)


def _is_on_jump(law: Marginal, start: float) -> bool:
    near = 10 * PAST_JUMP * start
    return not law.continuous or bool(np.any(abs(law.sf(law._gaps) - start) <= near))


def _scale(
    portfolio: Marginals, kept: FloatArray, starts: FloatArray, width: float, threshold: float
) -> DualBound | None:
    """Scale `starts` and `width` down, on top of the starts that are `kept`."""
    total = float(portfolio.counts @ starts) + width
    if total <= SMALLEST:
        return None

    def excess(logits: FloatArray) -> FloatArray:
        factors = special.expit(logits) / total
        means = window_means(portfolio, kept[:, None] + starts[:, None] * factors, width * factors)
        return difference(portfolio.total(means), threshold)

    least, most = special.logit([SMALLEST, min(total, 1 - EPS)])
    if portfolio.smooth:
        logits = np.concatenate([[least], np.maximum(most - _DROPS, least), [most]])
        found = secant_multisect(excess, logits, _LEAST_DROP)[1]
    else:
        logits = np.linspace(least, most, 17)
        found = multisect(lambda at: ~(excess(at) < 0), logits, rounds=14, parts=16)[1]
    if found == most:
        return None
    factor = special.expit(found) / total
    return DualBound((kept + starts * factor)[portfolio.index], float(width * factor))
