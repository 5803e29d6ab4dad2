"""The descent to windows that all span the same range of losses, from several starts at once.

At an interior optimum every span isf_i(b_i) - isf_i(b_i + b_0) equals the sum of the windows'
means less the sum of their lowest values. Each log(b_i / b_0) takes a Newton step towards that,
within a radius that halves when the step turns round. So the descent is fast on smooth laws, and
still closes in on a jump. Arrays have a row per group and a column per start.
"""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.rounding import LONG_SUM, TINY, difference, or_else, quotient

# Each log(b_i / b_0) keeps within floats. Outside the second range, b_i or b_0 is as good as 0.
_LOGS, _INTERIOR = (-600.0, 30.0), (-60.0, 20.0)
# The relative step of a difference quotient. A law of less than the second accuracy makes it
# noisy, and then the descent stops at the third.
_STEP, _NOISY, _NOISY_TOLERANCE = 1e-4, 1e-9, 1e-5
# The descent has run into the standard bound once b_0 is this share of the mass. It has settled
# only if its last value is relatively this close to its best.
_CLOSE = 1e-11
# Two steps in a row are on one line if the second is this near to it, relatively. If it is also
# shorter by a factor in the range, the rest of their geometric series is taken at once.
_IN_LINE, _RATES = 0.1, (0.3, 0.95)
# By default the descent settles once the spans agree to this share.
_TOLERANCE = 1e-10


def window_means(portfolio: Marginals, starts: FloatArray, width: FloatArray | float) -> FloatArray:
    """Return each window's mean, rounded up; all widths are zero, or none is."""
    if not np.count_nonzero(width):
        return portfolio.above("isf", starts)
    # A window proves nothing if rounding has emptied it, or if its law is only a guess there.
    stops = np.minimum(np.nextafter(starts + width, 0), 1)
    usable = stops > np.maximum(starts, portfolio.reach)
    return np.where(usable, portfolio.average(starts, stops, outward=1), np.inf)


def even_windows(portfolio: Marginals, mass: float) -> DualBound:
    """Return the windows from which a descent starts if nothing better is known."""
    return DualBound(np.full(portfolio.size, mass / portfolio.size**2), mass)


def balance(
    portfolio: Marginals, mass: float, start: DualBound | None = None, tolerance: float = _TOLERANCE
) -> tuple[DualBound, bool]:
    """Return the windows and whether they settled; the bound errs by about `tolerance` squared."""
    return balance_each(portfolio, mass, [start or even_windows(portfolio, mass)], tolerance)[0]


def balance_each(
    portfolio: Marginals, mass: float, initial: list[DualBound], tolerance: float = _TOLERANCE
) -> list[tuple[DualBound, bool]]:
    """Return the same for each of the `initial` windows."""
    if max(law.accuracy for law in portfolio.laws) > _NOISY:
        tolerance = max(tolerance, _NOISY_TOLERANCE)
    groups = portfolio
    for one in initial:
        groups = groups.divided(one.starts)[0]
    ratios = np.column_stack([groups.divided(one.starts)[1] / one.width for one in initial])
    logs = np.log(np.maximum(ratios, _NOISY / portfolio.size))
    radius, previous, plain = np.full(logs.shape, 0.5), np.zeros(logs.shape), np.zeros(logs.shape)
    found = [(one.within(mass), False) for one in initial]
    live: np.ndarray = np.arange(len(initial))
    least, idle = np.full(live.shape, np.inf), np.zeros(live.shape)
    for _ in range(120):
        ratios = np.exp(logs)
        width = mass / (1 + groups.counts @ ratios)
        starts = width * ratios
        value, pull, newton = _probe(groups, starts, width)
        radius *= np.where(
            np.sign(pull) * previous < 0, 0.5, np.where(abs(previous) >= radius, 1.5, 1)
        )
        step = previous = np.minimum(np.maximum(newton, -radius), radius)
        close = np.minimum(abs(pull), abs(_moved(logs, step) - logs)) < tolerance
        close |= (logs < _INTERIOR[0]) & (pull < 0)
        settled = close.all(axis=0) & (logs.max(axis=0) < _INTERIOR[1]) & np.isfinite(value)
        excess, size = difference(value, least), abs(value)
        gained, level = excess < -LONG_SUM * size, (excess <= LONG_SUM * size) | (value == least)
        idle, least = np.where(gained, 0, idle + 1), np.fmin(least, value)
        for k, at in enumerate(live):
            best = DualBound(starts[groups.index, k], width[k]) if level[k] else found[at][0]
            found[at] = best, bool(settled[k] and excess[k] <= _CLOSE * size[k])
        going = ~settled & (idle <= (30 if portfolio.continuous else 12)) & ~(width < _CLOSE * mass)
        if not going.any():
            break
        # An exact coupling needs the last digits of the windows, as plain steps approach them.
        if portfolio.smooth and tolerance > _TOLERANCE:
            step, plain = _hastened(step, plain)
        logs, previous = _moved(logs, step)[:, going], previous[:, going]
        radius, plain = radius[:, going], plain[:, going]
        live, least, idle = live[going], least[going], idle[going]
    return [(best.within(mass), settled) for best, settled in found]


def _probe(groups: Marginals, starts: FloatArray, width: FloatArray) -> tuple[FloatArray, ...]:
    """Return the bounds, by how much each span is too wide in logarithms, and Newton's steps."""
    probes = [starts, starts * (1 - _STEP)]
    ends = groups.call("isf", np.minimum(np.hstack(probes + [one + width for one in probes]), 1))
    ends = ends.reshape(len(ends), 4, -1).swapaxes(0, 1)
    spans, means = difference(ends[:2], ends[2:]), window_means(groups, starts, width)
    pull = or_else(_log_ratio(spans[0], groups.total(difference(means, ends[2]))), 0.0)
    elasticity = _log_ratio(spans[1], spans[0]) / _STEP
    newton = quotient(pull, np.where(elasticity > _NOISY, elasticity, 0.0))
    return (
        groups.total(means),
        np.minimum(np.maximum(pull, -1 / TINY), 1 / TINY),
        or_else(newton, 0.0),
    )


def _hastened(step: FloatArray, last: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return Aitken's step where the steps shrink along a line, and the steps that stay plain."""
    rate = or_else(quotient((step * last).sum(axis=0), (last**2).sum(axis=0)), 0.0)
    leap = (_RATES[0] < rate) & (rate < _RATES[1])
    rate = np.where(leap, rate, 0.0)
    leap &= ((step - rate * last) ** 2).sum(axis=0) < _IN_LINE**2 * (step**2).sum(axis=0)
    leap &= abs(step).max(axis=0) < 1 - rate
    return step / (1 - rate * leap), step * ~leap


def _moved(logs: FloatArray, step: FloatArray) -> FloatArray:
    return np.minimum(np.maximum(logs + step, _LOGS[0]), _LOGS[1])


def _log_ratio(a: FloatArray, b: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.log(a / b)
