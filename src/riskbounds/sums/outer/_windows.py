"""The search for the best dual certificate, in time linear in the number of risks.

Give risk i the window [b_i, b_i + b_0] of tail probabilities, and let v be the sum of the
means of the quantile functions over their windows. Then P(S > v) <= b_0 + sum b_i. This is
the convolution bound of Blanchet, Lam, Liu and Wang (arXiv 2007.09320), the quantile form of
the dual bound; with b_0 = 0 it is the standard bound.
"""

from functools import partial

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.rounding import EPS, LONG_SUM, difference, quotient
from riskbounds.sums._pair import pair_floor
from riskbounds.sums.outer._allocation import allocate, coarse_nodes, knapsack, least, zoom
from riskbounds.sums.outer._crowd import is_crowd

# Trial values of sum b_i, as a share of the whole mass.
_SPENT = (1e-4, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99, 0.999)
# The relative accuracy of the standard bound for two risks, and the most risks for the knapsack.
_PAIR_RTOL, _KNAPSACK = 1e-5, 40
# Each log(b_i / b_0) keeps within floats. Outside the second range, b_i or b_0 is as good as 0.
_LOGS, _INTERIOR = (-600.0, 30.0), (-60.0, 20.0)
# The relative step of a difference quotient. A law of less than the second accuracy makes it
# noisy, and then the descent stops at the third.
_STEP, _NOISY, _NOISY_TOLERANCE = 1e-4, 1e-9, 1e-5
# The descent has run into the standard bound once b_0 is this share of the mass. It has settled
# only if its last value is relatively this close to its best.
_CLOSE = 1e-11


def window_means(portfolio: Marginals, starts: FloatArray, width: FloatArray | float) -> FloatArray:
    """Return each window's mean, rounded up; all widths are zero, or none is."""
    if not np.any(width):
        return portfolio.above("isf", starts)
    # A window proves nothing if rounding has emptied it, or if its law is only a guess there.
    stops = np.minimum(np.nextafter(starts + width, 0), 1)
    usable = stops > np.maximum(starts, portfolio.reach)
    return np.where(usable, portfolio.average(starts, stops, outward=1), np.inf)


def ceiling(portfolio: Marginals, windows: DualBound) -> float:
    """Return the v with P(S > v) <= windows.mass that `windows` prove."""
    groups, starts = portfolio.divided(windows.starts)
    value = float(groups.total(window_means(groups, starts[:, None], windows.width))[0])
    return np.inf if np.isnan(value) else portfolio.round_down(value)


def standard_windows(portfolio: Marginals, mass: float) -> DualBound:
    """Return the best windows of width zero."""
    if portfolio.size == 1:
        return DualBound(np.array([mass]), 0.0)
    if portfolio.size == 2:
        return pair_floor(portfolio, mass, _PAIR_RTOL)[1]
    if portfolio.rises():
        return one_large_loss(portfolio, mass)
    cost = partial(window_means, width=0.0)
    nodes = coarse_nodes(portfolio, mass)
    if not portfolio.continuous:
        # Probability between two jumps buys nothing.
        jumps = portfolio.call("sf", portfolio.call("isf", nodes))
        nodes = np.sort(np.minimum(jumps, nodes * (1 + 8 * EPS)))
    if any(law._gaps.size for law in portfolio.laws):
        nodes = np.array(
            [_onto_gaps(law, row) for law, row in zip(portfolio.laws, nodes, strict=True)]
        )
    found = [allocate(portfolio, cost, nodes, mass)]
    if not portfolio.smooth and portfolio.size <= _KNAPSACK:
        found.append(knapsack(portfolio, cost, nodes, mass))
    return DualBound(zoom(portfolio, cost, least(found), mass).shares, 0.0).within(mass)


def _onto_gaps(law: Marginal, nodes: FloatArray) -> FloatArray:
    """Move the first node past each gap of a law onto its level, where the quantile drops."""
    levels, moved = law.sf(law._gaps), nodes.copy()
    levels = levels[levels <= nodes[-1] * (1 + 8 * EPS)]
    moved[np.searchsorted(nodes[:-1], levels)] = levels
    return moved


def best_windows(portfolio: Marginals, mass: float, near: DualBound | None = None) -> DualBound:
    """Return the best windows found of any width; for monotone densities, the best there are.

    For those, the search starts from the windows `near`, which were best for another mass.
    """
    if portfolio.size <= 2:
        return standard_windows(portfolio, mass)
    found = [DualBound(np.zeros(portfolio.size), mass)]
    if is_crowd(portfolio, mass):
        return found[0]
    if near is not None and near.width and portfolio.falls_on(max(mass, near.mass)):
        scaled = DualBound(near.starts * (mass / near.mass), near.width * (mass / near.mass))
        windows, settled = balance(portfolio, mass, scaled)
        if settled:
            return windows
    if not portfolio.rises():
        windows, settled = balance(portfolio, mass)
        if portfolio.falls_on(mass):
            if settled:
                return windows
        else:
            found += [balance(portfolio, mass, start)[0] for start in _scan(portfolio, mass)]
        found.append(windows)
    found.insert(0, standard_windows(portfolio, mass))
    return min(found, key=partial(ceiling, portfolio))


def balance(
    portfolio: Marginals, mass: float, start: DualBound | None = None, tolerance: float = 1e-10
) -> tuple[DualBound, bool]:
    """Descend to windows that all span the same range of losses; also say if they settled.

    At an interior optimum every span isf_i(b_i) - isf_i(b_i + b_0) equals the sum of the
    windows' means less the sum of their lowest values. Each log(b_i / b_0) takes a Newton step
    towards that, within a radius that halves when the step turns round. So the descent is fast
    on smooth laws, and still closes in on a jump. The bound's error is about `tolerance` squared.
    """
    if max(law.accuracy for law in portfolio.laws) > _NOISY:
        tolerance = max(tolerance, _NOISY_TOLERANCE)
    initial = start or DualBound(np.full(portfolio.size, mass / portfolio.size**2), mass)
    groups, shares = portfolio.divided(initial.starts)
    logs = np.log(np.maximum(shares / initial.width, _NOISY / portfolio.size))
    radius, previous = np.full(logs.size, 0.5), np.zeros(logs.size)
    best, best_value, settled, idle = initial.within(mass), np.inf, False, 0
    for _ in range(120):
        width = mass / (1 + groups.counts @ np.exp(logs))
        starts = (width * np.exp(logs))[:, None]
        probes = starts * [1, 1 - _STEP]
        ends = groups.call("isf", np.minimum(np.hstack([probes, probes + width]), 1))
        spans, means = difference(ends[:, :2], ends[:, 2:]), window_means(groups, starts, width)
        value = float(groups.total(means)[0])
        pull = np.nan_to_num(_log_ratio(spans[:, 0], groups.total(difference(means, ends[:, 2:3]))))
        elasticity = _log_ratio(spans[:, 1], spans[:, 0]) / _STEP
        newton = quotient(pull, np.where(elasticity > _NOISY, elasticity, 0.0))
        radius *= np.where(
            np.sign(pull) * previous < 0, 0.5, np.where(abs(previous) >= radius, 1.5, 1)
        )
        previous = np.clip(np.nan_to_num(newton), -radius, radius)
        moved = np.clip(logs + previous, *_LOGS)
        close = np.minimum(abs(pull), abs(moved - logs)) < tolerance
        close |= (logs < _INTERIOR[0]) & (pull < 0)
        settled = bool(close.all() and logs.max() < _INTERIOR[1] and np.isfinite(value))
        idle = 0 if value < best_value - LONG_SUM * abs(value) else idle + 1
        if value <= best_value + LONG_SUM * abs(value):
            best, best_value = DualBound(starts[groups.index, 0], width), min(value, best_value)
        if settled or idle > (30 if portfolio.continuous else 12) or width < _CLOSE * mass:
            break
        logs = moved
    return best.within(mass), settled and value <= best_value + _CLOSE * abs(value)


def _log_ratio(a: FloatArray, b: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.log(a / b)


def _scan(portfolio: Marginals, mass: float) -> list[DualBound]:
    """Return the two most promising starts over a coarse range of widths."""
    found = []
    for share in _SPENT:
        spent, width = mass * share, mass * (1 - share)
        cost = partial(window_means, width=width)
        value, starts = allocate(portfolio, cost, coarse_nodes(portfolio, spent), spent)
        found.append((value, DualBound(starts, width)))
    return [windows for _, windows in sorted(found, key=lambda pair: pair[0])[:2]]


def one_large_loss(portfolio: Marginals, mass: float) -> DualBound:
    """Spend all on the risk with the widest range, which is best for concave quantiles."""
    widest = np.argmax(portfolio.high - portfolio.call("isf", mass)[:, 0])
    starts = np.zeros(portfolio.size)
    starts[np.argmax(portfolio.index == widest)] = mass
    return DualBound(starts, 0.0)
