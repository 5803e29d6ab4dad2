"""The search for a `MixedIntegerRounding` certificate, from the best windows.

Windows charge each risk on one ramp, from the foot u_i of its window up. That is sharp if at most
one risk dominates. A second one draws on the tops of the others too, and a ramp one period lower
takes account of that. All offsets, the ramp and the period are moved by sequential quadratic
programming, with the ramp as long as the threshold exceeds the sum of the offsets.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound, MixedIntegerRounding
from riskbounds.numerics.rounding import ALMOST_ONE, LONG_SUM, difference, or_else, sum_of
from riskbounds.sums._deadline import overdue

# The ramps that are followed, counted from the lowest that any risk reaches.
_RAMPS = 12
# So many periods are tried. A descent takes at most so many steps, and ends at this gain in ramps.
_PERIODS, _STEPS, _SETTLED = 3, 40, 1e-7
# A descent moves an offset by at most so many ramps, and the period by twice that, or else it
# goes astray. It shortens the ramp by at most this factor, and the mass by at most so many widths.
_MOVE, _STRETCH = 1.0, 30.0
# What it ends with is eased by the first of these shares with which the proof holds beyond doubt.
_EASED = np.geomspace(1e-8, 0.1, 8)


class _Point(NamedTuple):
    """The parameters of a certificate, which is about the threshold sum(offsets) + ramp."""

    offsets: FloatArray
    ramp: float
    period: float
    mass: float

    @property
    def threshold(self) -> float:
        return float(self.offsets.sum() + self.ramp)


def rounding_var(
    portfolio: Marginals, windows: DualBound
) -> tuple[float, MixedIntegerRounding] | None:
    """Return a v with P(S >= v) below the mass of `windows`, and its proof, if one is found."""
    found = _proofs(portfolio, windows, None)
    return min(found, key=lambda one: one[0], default=None)


def rounding_probability(
    portfolio: Marginals, threshold: float, windows: DualBound
) -> tuple[float, MixedIntegerRounding] | None:
    """Return an upper bound on P(S >= threshold) and its proof, likewise."""
    found = _proofs(portfolio, windows, threshold)
    return min(((proof.mass, proof) for _, proof in found), key=lambda one: one[0], default=None)


def _proofs(
    portfolio: Marginals, windows: DualBound, threshold: float | None
) -> Iterator[tuple[float, MixedIntegerRounding]]:
    """Lower the mass for a given `threshold`, or else the threshold; yield that with each proof."""
    risks = portfolio.apart()
    mass, width = windows.mass, windows.width
    if not width:
        return
    stops = np.minimum(windows.starts[:, None] + width, 1)
    feet, bottoms = risks.call("isf", stops)[:, 0], risks.call("isf", mass)[:, 0]
    ramp = float(difference(risks.average(windows.starts[:, None], stops)[:, 0], feet).sum())
    if not (0 < ramp < np.inf and mass < 1 and np.isfinite(bottoms).all()):
        return
    # A second ramp begins to gain where it meets a risk's foot, and to cost where it meets a top.
    lowest = np.argmax(windows.starts)
    periods = [risks.call("isf", width)[lowest, 0] - feet[lowest], *np.sort(feet - bottoms)[::-1]]
    for period in np.unique(periods[:_PERIODS]):
        if ramp < period < np.inf and not overdue():
            point = _descend(risks, _Point(feet, ramp, period, mass), width, threshold)
            if proof := _eased(risks, point, width, threshold):
                yield proof


def _descend(risks: Marginals, start: _Point, width: float, threshold: float | None) -> _Point:
    """Keep the excess at 0. The variables count in ramps, and the mass in `width`s."""
    size, unit = risks.size, start.ramp
    last: dict[bytes, tuple[float, FloatArray]] = {}

    def point(x: FloatArray) -> _Point:
        offsets, ramp, period = start.offsets + unit * x[:size], *(unit * x[size:-1])
        mass = min(start.mass + width * x[-1], ALMOST_ONE)
        return _Point(offsets, start.ramp + ramp, start.period + period, mass)

    def spare(x: FloatArray) -> tuple[float, FloatArray]:
        if (key := x.tobytes()) not in last:
            last.clear()
            excess, slopes = _excess(risks, point(x))
            last[key] = -excess / (unit * width), -slopes / np.append([width] * (size + 2), unit)
        return last[key]

    total, of_mass = np.append(np.ones(size + 1), [0, 0]), np.eye(size + 3)[-1]
    aim, fixed = (total, of_mass) if threshold is None else (of_mass, total)
    off = 0.0 if threshold is None else (start.threshold - threshold) / unit
    longest = min(1 + _MOVE, (start.period / unit + 1) / 2)
    bounds = [(-_MOVE, _MOVE)] * size + [(1 / _STRETCH - 1, longest - 1)]
    bounds += [(max(longest - start.period / unit, -2 * _MOVE), 2 * _MOVE)]
    bounds += [(-min(start.mass / width / 2, _STRETCH), _MOVE)]
    constraints = [
        {"type": "ineq", "fun": lambda x: spare(x)[0], "jac": lambda x: spare(x)[1]},
        {"type": "eq", "fun": lambda x: fixed @ x + off, "jac": lambda _: fixed},
    ]
    found = optimize.minimize(
        lambda x: aim @ x,
        np.zeros(size + 3),
        jac=lambda _: aim,
        method="SLSQP",
        bounds=bounds,
        constraints=constraints,
        options={"maxiter": _STEPS, "ftol": _SETTLED},
    )
    return point(found.x) if threshold is not None else point(found.x)._replace(mass=start.mass)


def _ramps(risks: Marginals, point: _Point) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the number of each ramp from the top down, its foot, and the cuts at its two ends."""
    offsets, ramp, period, mass = point
    lowest = np.floor(np.min(risks.call("isf", mass)[:, 0] - offsets) / period)
    numbers = lowest + np.arange(_RAMPS)[::-1]
    feet = offsets[:, None] + numbers * period
    ends = np.stack([feet + ramp, feet], axis=2).reshape(risks.size, -1)
    return numbers, feet, np.maximum.accumulate(np.minimum(risks.call("sf", ends), mass), axis=1)


def _excess(risks: Marginals, point: _Point) -> tuple[float, FloatArray]:
    """Return about what the top brings beyond what is needed, and the slopes of that."""
    numbers, feet, cuts = _ramps(risks, point)
    above, within = cuts[:, ::2], np.diff(cuts)[:, ::2]
    rises = np.where(within > 0, risks.average(above, cuts[:, 1::2]) - feet, 0)
    in_ramps = above.sum() + point.mass * (risks.size * numbers[-1] - 1)
    at_foot = _f(risks.call("isf", point.mass)[:, 0] - point.offsets, point).sum() - point.ramp
    slopes = np.append(-within.sum(axis=1), [in_ramps, -within.sum(axis=0) @ numbers, at_foot])
    return point.ramp * in_ramps + float(np.sum(rises * within)), slopes


def _eased(
    risks: Marginals, point: _Point, width: float, threshold: float | None
) -> tuple[float, MixedIntegerRounding] | None:
    """Lengthen the ramp, or for a given `threshold` add to the mass, until the proof holds."""
    for share in _EASED:
        if threshold is None:
            eased = point._replace(ramp=point.ramp * (1 + share))
        else:
            ramp, mass = threshold - float(point.offsets.sum()), point.mass + share * width
            eased = point._replace(ramp=ramp, mass=mass)
        if not (0 < eased.ramp <= eased.period and eased.mass < 1):
            break
        cuts = np.pad(_ramps(risks, eased)[2], [(0, 0), (1, 1)], constant_values=[(0, eased.mass)])
        if _holds(risks, eased, cuts):
            return eased.threshold, MixedIntegerRounding(*eased, cuts)
    return None


def _holds(risks: Marginals, point: _Point, cuts: FloatArray) -> bool:
    """Check the proof with every quantile, mean and sum on the safe side."""
    a, b, offsets = cuts[:, :-1], cuts[:, 1:], point.offsets[:, None]
    feet = risks.below("isf_right", b)
    by_slope = sum_of(_f(feet - offsets, point), difference(risks.average(a, b, 1), feet))
    means = or_else(np.fmin(_f(risks.above("isf", a) - offsets, point), by_slope), np.inf)
    terms = np.where(b > a, means, 0) * (b - a)
    rounding = LONG_SUM * (abs(terms).sum() + point.mass * (abs(offsets).sum() + point.period))
    return bool(terms.sum() + rounding < point.mass * point.ramp)


def _f(z: FloatArray, point: _Point) -> FloatArray:
    with np.errstate(invalid="ignore", over="ignore"):
        periods, rest = np.divmod(z, point.period)
    return periods * point.ramp + np.minimum(rest, point.ramp)
