"""Good windows in a few steps; for unimodal densities they are nearly always the best.

A window's mean falls with its start at the rate of its span, and for a unimodal density the span
shrinks and then grows. So at an optimum all windows lie on the shrinking side but at most one,
that of the *dominant* risk, which takes what the others leave of the mass. Every span then equals
the sum of the windows' means above their feet, unless it is less from the very top.
"""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.rounding import difference, or_else
from riskbounds.sums.outer._windows import one_large_loss

# Trial widths, as shares of the mass, and of the probability below it, near which optima lie.
_WIDTHS, _NEAR_FOOT = np.array([0.1, 0.3, 0.6]), np.array([1e-5, 1e-3, 0.01, 0.1, 0.5, 3])
# A window at the foot must be this share of the mass, lest rounding blur its ends.
_NARROWEST = 1e-11
# At first the other windows spend this share of the width, which takes unbounded tops off.
_START = 0.01
# So many risks are tried as the dominant one, and a descent may take so many steps.
_DOMINANT, _STEPS = 2, 30
# The rate at which the pull grows with the logarithm of the width: a first guess, and its range.
_RATE, _RATES = 0.7, (0.05, 2.0)
# A step of that logarithm must be this long to show the rate, and is no longer than the second.
_TELLING, _LONGEST = 0.5, 4.0
# A window that is this share of the widest that it can be is no longer that of a dominant risk.
_WIDEST = 0.9
# A descent ends once a step changes the bound by this share of its terms.
_SETTLED = 1e-8
# It is given up if it trails the best by so many times what it last gained, or the best did in all.
_HOPELESS = 5


class _Trial(NamedTuple):
    """A bound, the width of its windows, and the group of the dominant risk if there is one."""

    value: float
    width: float
    group: int | None


def quick_windows(portfolio: Marginals, mass: float) -> DualBound:
    """Descend with the likeliest dominant risks, and with none."""
    least, best, gain = np.inf, DualBound(np.zeros(portfolio.size), mass), 0.0
    for trial in _trials(portfolio, mass):
        if trial.group is None or trial.value <= least + _HOPELESS * gain:
            value, windows = _descend(portfolio, mass, trial, least)
            if value < least:
                least, best, gain = value, windows, abs(trial.value - value)
    # Where one risk dominates ever more narrowly, the limit is the standard bound.
    ranges = difference(portfolio.high, portfolio.call("isf", mass)[:, 0])
    if difference(portfolio.total(portfolio.high[:, None])[0], ranges.max()) < least:
        return one_large_loss(portfolio, mass)
    return best.within(mass)


def _trials(portfolio: Marginals, mass: float) -> list[_Trial]:
    """Return where to begin the descents, the most promising first."""
    narrow = np.maximum(min(mass / 8, 1 - mass) * _NEAR_FOOT, _NARROWEST * mass)
    widths = np.concatenate([[mass / (1 + _START)], mass * _WIDTHS, narrow])
    starts = np.append(_START * widths / portfolio.size, mass - widths[1:])
    means = portfolio.average(starts, stops := starts + np.append(widths, widths[1:]))
    high, low = np.hsplit(np.where(stops > starts, means, np.inf), [widths.size])
    totals = or_else(portfolio.total(high), np.inf)
    values = or_else(difference(totals[1:], difference(high[:, 1:], low)), np.inf)
    trials = [
        _Trial(values[group].min(), widths[1 + values[group].argmin()], int(group))
        for group in np.argsort(values.min(axis=1), kind="stable")[:_DOMINANT]
    ]
    return sorted([_Trial(totals[0], mass, None), *trials], key=lambda trial: trial.value)


def _descend(
    portfolio: Marginals, mass: float, trial: _Trial, rival: float
) -> tuple[float, DualBound]:
    """Move each start to where its span is right, and the width to where the dominant one's is.

    Arrays have a row for each group. A dominant risk has a second column to itself.
    """
    _, width, group = trial
    own = np.arange(len(portfolio.laws)) == group
    counts = np.column_stack([portfolio.counts - own, own][: 1 if group is None else 2])
    used, ratios = counts > 0, np.full(own.size, _START / portfolio.size)
    least, best = np.inf, DualBound(np.zeros(portfolio.size), mass)
    value, pull, stride, rate = np.inf, 0.0, 0.0, _RATE
    for _ in range(_STEPS):
        widest = mass / (1 + counts[:, 0] @ ratios)
        if group is None:
            width = widest
        elif not width < _WIDEST * widest:
            break
        starts = np.column_stack([ratios * width, own * mass * (1 - width / widest)])
        starts = starts[:, : used.shape[1]] * used
        stops = np.minimum(starts + width, 1)
        tops, feet = np.hsplit(portfolio.call("isf", np.hstack([starts, stops])), 2)
        means = np.where(stops > starts, portfolio.average(starts, stops), np.inf)
        rises = difference(means, feet)
        if not np.isfinite(rises[used]).all():
            break
        value, before = float(counts[used] @ means[used]), value
        if value < least:
            least, best = value, DualBound(_per_risk(portfolio, starts, group), width)
        change, span = abs(value - before), counts[used] @ rises[used]
        size = counts[used] @ abs(means[used]) + span
        if change <= _SETTLED * size or least - rival > _HOPELESS * change:
            break
        ratios = portfolio.call("sf", feet[:, :1] + span)[:, 0] / width
        if group is not None:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                pull, last = np.log((tops - means)[group, 1] / (span - rises[group, 1])), pull
            if not np.isfinite(pull):
                break
            if abs(stride) > _TELLING:
                rate = np.clip((pull - last) / stride, *_RATES)
            stride = np.clip(-pull / rate, -_LONGEST, _LONGEST)
            width = min(max(width * np.exp(stride), _NARROWEST * mass), (width + widest) / 2)
    return least, best


def _per_risk(portfolio: Marginals, starts: FloatArray, group: int | None) -> FloatArray:
    per_risk = starts[portfolio.index, 0]
    if group is not None:
        per_risk[np.argmax(portfolio.index == group)] = starts[group, 1]
    return per_risk
