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
from riskbounds.numerics.rounding import EPS
from riskbounds.sums._allocation import allocate, coarse_nodes, knapsack, least, zoom
from riskbounds.sums._evidence import Windows
from riskbounds.sums._pair import pair_floor

# Trial values of sum b_i, as a share of the whole mass.
_SPENT = (1e-4, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99, 0.999)
_LOG_FLOOR = -600.0


def window_means(portfolio: Marginals, starts: FloatArray, width: FloatArray | float) -> FloatArray:
    """Return each window's mean, rounded up; all widths are zero, or none is."""
    if not np.any(width):
        return portfolio.above("isf", starts)
    # A window proves nothing if rounding has emptied it, or if its law is only a guess there.
    stops = np.minimum(np.nextafter(starts + width, 0), 1)
    usable = stops > np.maximum(starts, portfolio.reach)
    return np.where(usable, portfolio.average(starts, stops, outward=1), np.inf)


def ceiling(portfolio: Marginals, windows: Windows) -> float:
    """Return the v with P(S > v) <= windows.mass that `windows` prove."""
    groups, starts = portfolio.divided(windows.starts)
    value = float(groups.total(window_means(groups, starts[:, None], windows.width))[0])
    return np.inf if np.isnan(value) else portfolio.round_down(value)


def standard_windows(portfolio: Marginals, mass: float) -> Windows:
    """Return the best windows of width zero."""
    if portfolio.size == 1:
        return Windows(np.array([mass]), 0.0)
    if portfolio.size == 2:
        return pair_floor(portfolio, mass, rtol=1e-5)[2]
    if portfolio.rises():
        return _one_large_loss(portfolio, mass)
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
    if not portfolio.smooth and portfolio.size <= 40:
        found.append(knapsack(portfolio, cost, nodes, mass))
    return Windows(zoom(portfolio, cost, least(found), mass).shares, 0.0).within(mass)


def _onto_gaps(law: Marginal, nodes: FloatArray) -> FloatArray:
    """Move the first node past each gap of a law onto its level, where the quantile drops."""
    levels, moved = law.sf(law._gaps), nodes.copy()
    levels = levels[levels <= nodes[-1] * (1 + 8 * EPS)]
    moved[np.searchsorted(nodes[:-1], levels)] = levels
    return moved


def best_windows(portfolio: Marginals, mass: float) -> Windows:
    """Return the best windows found of any width; for monotone densities, the best there are."""
    if portfolio.size <= 2:
        return standard_windows(portfolio, mass)
    found = [Windows(np.zeros(portfolio.size), mass)]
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
    portfolio: Marginals, mass: float, start: Windows | None = None, tolerance: float = 1e-10
) -> tuple[Windows, bool]:
    """Descend to windows that all span the same range of losses; also say if they settled.

    At an interior optimum every span isf_i(b_i) - isf_i(b_i + b_0) equals the sum of the
    windows' means less the sum of their lowest values. Each log(b_i / b_0) takes a Newton step
    towards that, within a radius that halves when the step turns round. So the descent is fast
    on smooth laws, and still closes in on a jump. The bound's error is about `tolerance` squared.
    """
    tolerance = max(tolerance, 1e-5 if max(law.accuracy for law in portfolio.laws) > 1e-9 else 0)
    initial = start or Windows(np.full(portfolio.size, mass / portfolio.size**2), mass)
    groups, shares = portfolio.divided(initial.starts)
    logs = np.log(np.maximum(shares / initial.width, 1e-9 / portfolio.size))
    radius, previous = np.full(logs.size, 0.5), np.zeros(logs.size)
    best, best_value, settled, idle = initial.within(mass), np.inf, False, 0
    for _ in range(120):
        width = mass / (1 + groups.counts @ np.exp(logs))
        starts = (width * np.exp(logs))[:, None]
        probes = starts * [1, 1 - 1e-4]
        with np.errstate(all="ignore"):
            ends = groups.call("isf", np.minimum(np.hstack([probes, probes + width]), 1))
            spans = ends[:, :2] - ends[:, 2:]
            means = window_means(groups, starts, width)
            value = float(groups.total(means)[0])
            pull = np.nan_to_num(np.log(spans[:, 0] / groups.total(means - ends[:, 2:3])))
            elasticity = np.log(spans[:, 1] / spans[:, 0]) / 1e-4
            newton = np.where(elasticity > 1e-9, pull / elasticity, np.sign(pull) * np.inf)
        radius *= np.where(pull * previous < 0, 0.5, np.where(abs(previous) >= radius, 1.5, 1))
        previous = np.clip(np.nan_to_num(newton), -radius, radius)
        moved = np.clip(logs + previous, _LOG_FLOOR, 30)
        close = (np.minimum(abs(pull), abs(moved - logs)) < tolerance) | ((logs < -60) & (pull < 0))
        settled = bool(close.all() and logs.max() < 20 and np.isfinite(value))
        idle = 0 if value < best_value - 1e-13 * abs(value) else idle + 1
        if value <= best_value + 1e-13 * abs(value):
            best, best_value = Windows(starts[groups.index, 0], width), min(value, best_value)
        if settled or idle > (30 if portfolio.continuous else 12) or width < 1e-11 * mass:
            break
        logs = moved
    return best.within(mass), settled and value <= best_value + 1e-11 * abs(value)


def _scan(portfolio: Marginals, mass: float) -> list[Windows]:
    """Return the two most promising starts over a coarse range of widths."""
    found = []
    for share in _SPENT:
        spent, width = mass * share, mass * (1 - share)
        cost = partial(window_means, width=width)
        value, starts = allocate(portfolio, cost, coarse_nodes(portfolio, spent), spent)
        found.append((value, Windows(starts, width)))
    return [windows for _, windows in sorted(found, key=lambda pair: pair[0])[:2]]


def _one_large_loss(portfolio: Marginals, mass: float) -> Windows:
    """Spend all on the risk with the widest range, which is best for concave quantiles."""
    widest = np.argmax(portfolio.high - portfolio.call("isf", mass)[:, 0])
    starts = np.zeros(portfolio.size)
    starts[np.argmax(portfolio.index == widest)] = mass
    return Windows(starts, 0.0)
