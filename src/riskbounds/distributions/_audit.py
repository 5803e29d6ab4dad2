"""Holding a marginal to the user's own object, at the points that a proof has asked it about."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import Steps
from riskbounds.distributions._marginal import QUANTILES, Enclosed, Marginal, ask
from riskbounds.distributions._reference import Reference, reference_of
from riskbounds.numerics.quadrature import integrate_rows
from riskbounds.numerics.rounding import EPS, SMALLEST, SNAP, TINY

# What rounding moves a quantile by, relatively, on its way through a shift and a scale.
_BLUR = 16 * EPS
# The shift of a law with atoms is gauged by its median and by this share of its finite ends.
_OF_END = 1e-3
# Those say nothing of a count whose shift brings its median to 0: it may be so many steps.
_SHIFT_STEPS = 1e6
# How many of the windows that were integrated over are integrated again, and to what agreement.
_WINDOWS, _INTEGRAL_ERROR = 4, 1e-7
# The factor on the quadrature's own estimate of its error, which is none too large at a kink.
_SAFETY = 20
# The quadrature stays this far from both ends and skips narrower windows, relatively.
_FROM_START, _FROM_ONE, _NARROW = 1e-9, 1e-7, 1e-6
# A quantile is taken to lie in a gap if the tail is the same this far inwards, relatively.
_GAP_STEP = 1e-6


class Witness(Enclosed):
    """A marginal that notes what it is asked, and answers on the safe side of any doubt.

    A proof uses left quantiles as ceilings and right quantiles as floors, so those are what it
    gets. `audit` then checks the answers.
    """

    def __init__(self, law: Marginal) -> None:
        self._law, self.support, self.continuous = law, law.support, law.continuous
        self.decreasing_from, self.increasing_until = law.decreasing_from, law.increasing_until
        self._lattice, self._gaps, self._reach = law._lattice, law._gaps, law._reach
        self._key = law.key
        self._asked: dict[str, list[FloatArray]] = {name: [] for name in QUANTILES}
        self._windows: dict[bool, list[FloatArray]] = {False: [], True: []}

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        return ask(self._law, name, x)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        self._asked[name].append(np.ravel(np.asarray(t, float)))
        return self._law._enclose(t, name, -1 if QUANTILES[name][1] else 1)

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        self._windows[upper].append(np.reshape(np.broadcast_arrays(a, b), (2, -1)).astype(float))
        return self._law._enclose_integral(a, b, upper, 0)

    def audit(self, risk: Any) -> str:
        """Return how the answers so far contradict `risk`, the user's object; "" if they do not.

        Each quantile is held to the object's tails, and each integral to those quantiles. Of a
        long run of questions, a bounded number are checked: both ends, and some evenly between.
        """
        law, reference = self._law, reference_of(risk, self._law)
        asked = {name: list(runs) for name, runs in self._asked.items()}
        for upper, runs in self._windows.items():
            if not runs:
                continue
            windows = np.hstack([_some(run, 2) for run in runs])
            windows = _some(np.unique(windows[:, windows[0] < windows[1]], axis=1), _WINDOWS)
            if fault := _check_integrals(law, windows[0], windows[1], upper):
                return fault
            a, b = windows[:, :, None]
            inside = np.ravel(a + (b - a) * np.append(0, np.geomspace(1e-6, 1, 13)))
            for name in ("isf", "isf_right") if upper else ("ppf", "ppf_right"):
                asked[name].append(inside)
        for name, runs in asked.items():
            if runs:
                t = np.concatenate([_some(run, reference.points) for run in runs])
                t = _some(np.unique(t), 2 * reference.points)
                if fault := _check_quantiles(law, reference, name, t):
                    return fault
        return ""


def _some(values: FloatArray, count: int) -> FloatArray:
    """Return at most `count` columns, evenly spread, with the first and the last."""
    size = values.shape[-1]
    return values if size <= count else values[..., np.linspace(0, size - 1, count).astype(int)]


def _check_quantiles(law: Marginal, reference: Reference, name: str, t: FloatArray) -> str:
    """A ceiling must have no more probability above it than it claims, and a floor below it."""
    upper, right = QUANTILES[name]
    way = -1 if right else 1
    values = law._enclose(t, name, way)
    t, values = t[np.isfinite(values)], values[np.isfinite(values)]
    if not t.size:
        return ""
    size = abs(values)
    if not law.continuous:
        # An atom is found again only after its shift is taken off, at the scale of that shift.
        size = size + max(abs(end) if np.isfinite(end) else 0.0 for end in law.support) * _OF_END
        size += abs(float(law.ppf(0.5))) + np.finfo(float).tiny
        size += _SHIFT_STEPS * law._lattice.spacing if law._lattice else 0.0
    x = values + way * (law.accuracy * abs(values) + law._noise + _BLUR * size + TINY)
    # Each probability is compared in the tail in which it is small.
    above, small = (t <= 0.5) == upper, np.minimum(t, 1 - t)
    found = _tails(reference, x, above)
    excess = np.where(above, way, -way) * (found - small)
    allowed = reference.relative * small + reference.absolute + 4 * SNAP * (t > 0.5)
    wrong = excess > allowed
    if law.continuous and reference.points > 16:
        # No tolerance in probability is harmless beside a gap. A law that knows its gaps may be
        # on the level of one. For any other, a floor at the gap's far end must be clear of it.
        snap = 4 * SNAP * t + reference.in_gaps
        limit = -2 * SNAP * small if right and not law._gaps.size else snap
        if (near := (excess > limit) & (small > _GAP_STEP)).any():
            step = _GAP_STEP * (abs(x) + float(np.ptp(law.ppf([0.25, 0.75]))))
            wrong[near] |= _tails(reference, (x + way * step)[near], above[near]) == found[near]
    if law._lattice is not None:
        step = _BLUR * abs(values)
        wrong |= law._lattice.ceil(values - step) > values + step
    if not wrong.any():
        return ""
    at = int(np.argmax(wrong))
    return (
        f"{name}({t[at]:.15g}) is taken as {values[at]:.9g}, where its own "
        f"{'sf' if above[at] else 'cdf'} is {found[at]:.15g}"
    )


def _tails(reference: Reference, x: FloatArray, above: np.ndarray) -> FloatArray:
    """Return the probability above each point where `above` says so, and else that below."""
    found = np.empty(x.shape)
    for side in (False, True):
        if (above == side).any():
            found[above == side] = reference.tail(x[above == side], side)
    return found


def _check_integrals(law: Marginal, a: FloatArray, b: FloatArray, upper: bool) -> str:
    """Integrate the quantiles again: atom by atom, or by quadrature short of the very ends."""
    if not a.size:
        return ""
    if isinstance(law, Steps):
        values = law._from(upper)[0]
        edges = np.append(0, law.sf_left(values) if upper else law.cdf(values))
        shares = np.diff(np.clip(edges, a[:, None], b[:, None]))
        again, error = shares @ values, _INTEGRAL_ERROR * (shares @ abs(values))
        error += _BLUR * b * abs(values[np.searchsorted(edges[1:-1], b)])
    else:
        a, b = np.maximum(a, _FROM_START * b), np.minimum(b, 1 - _FROM_ONE)
        wide = (b - a > _NARROW * b) & (a > SMALLEST)
        a, b = a[wide], b[wide]
        own, other = (law.isf, law.ppf) if upper else (law.ppf, law.isf)

        def integrand(log_odds: FloatArray, _: np.ndarray) -> FloatArray:
            small, values = special.expit(-abs(log_odds)), np.empty(log_odds.shape)
            for quantile, at in ((own, log_odds < 0), (other, log_odds >= 0)):
                values[at] = quantile(small[at]) if at.any() else 0.0
            return values * small * (1 - small)

        edges = np.linspace(special.logit(a), special.logit(b), 5, axis=1)
        scale = (b - a) * (abs(own((a + 3 * b) / 4)) + abs(own((3 * a + b) / 4)))
        again, error = integrate_rows(integrand, edges, _INTEGRAL_ERROR, _INTEGRAL_ERROR * scale)
        error = _SAFETY * error + _INTEGRAL_ERROR * (scale + abs(again)) + (b - a) * law._noise
        # A level that is this little past an atom counts as on it; at 0, nothing else is larger.
        error += 10 * law.accuracy * scale + 2 * SNAP * b * abs(own(b * (1 + 2 * SNAP)))
    low, high = (law._enclose_integral(a, b, upper, way) for way in (-1, 1))
    if not (wrong := (again < low - error) | (again > high + error)).any():
        return ""
    at = int(np.argmax(wrong))
    return (
        f"the integral of {'isf' if upper else 'ppf'} from {a[at]:.6g} to {b[at]:.6g} is taken as "
        f"{low[at]:.9g}, where its quantiles add up to {again[at]:.9g}"
    )
