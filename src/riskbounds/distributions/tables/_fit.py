"""A piecewise polynomial for one tail of a continuous law, from a bounded number of its values.

All here is about an upper tail T(x) = P(X > x); a lower one is the upper tail of -X. The cumulative
hazard z = -log T is fitted as a function of the position y on an `Axis`. Power tails are straight
lines there, so a dozen panels usually reach a probability of 1e-280.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions._user import Function
from riskbounds.distributions.tables._axis import Axis
from riskbounds.numerics.interpolation import DEGREE, NODES, polynomials, roughness
from riskbounds.numerics.rounding import EPS, SMALLEST

# Returns tail probabilities, NaN where it fails, and their absolute errors as far as known.
Tail = Callable[[FloatArray], tuple[FloatArray, FloatArray]]

# The roughness in z, which is a relative error of T, at which a panel is good.
_TOLERANCE = 2e-11
# The same for a costly law, and how closely the point at which that fails is sought.
_COSTLY_TOLERANCE, _COSTLY_STEP = 2e-8, 0.1
# Such a point is sought only while T is this many times its noise.
_CLEAR_OF_NOISE = 1e6
# Halving a panel about a kink halves its roughness; it gains less than this on noise.
_LEAST_GAIN = 1.6
# At a kink the error of an interpolant is up to 16 times its last coefficients.
_SAFETY = 20
# The fit ends where T is not known to this, relatively.
_USELESS = 1e-3
# Beyond one for each declared break; a kink takes about 60.
_MAX_PANELS = 1000
# The first panels end this far along the axis. A batch is tried only if T lasts through the last.
_FIRST_EDGES = ([0.6, 1.3, 2.2, 3.5], [5.5, 9, 15], [28, 56], [112, 224, 448, 896, 1400])
# A jump of T by this share is an atom; a smaller one is taken for an error of its formula.
_ATOM = 1e-5
# A tail that is good down to here serves every purpose; further out, densities overflow.
DEEP = 1e-30
# A relative error of T that serves every purpose; and an absolute one that its formula may have.
GOOD, _FORMULA_ERROR = 1e-8, 1e-13
# The fit stops this far before a finite end, relatively.
BEFORE_END = 1e-12
# T is probed this far beside a narrow panel, in its widths. It jumps if that adds under 1%.
_BESIDE, _JUMP_SHARE = 1e3, 0.99
# T has run out if it fell by this factor over the last step, of this relative width.
_LAST_FALL, _LAST_STEP = 1.2, 1e-9
# A panel narrower than this, along the axis, is taken to lie on a kink.
SHARP = 1e-6


class AtomError(ValueError):
    """The law is not continuous."""


@dataclass(frozen=True)
class Side:
    """What is known of one tail before the fit.

    Attributes
    ----------
    tail, density : callable
        The density is None if it has no formula of its own.
    start, pole, end : float
        The fit runs from `start` towards the `end` of the support, on the axis about `pole`.
    breaks : ndarray
        Points at which the density is known to change abruptly.
    panels : int or None
        The panels to spend on a law whose values take so long that the last digits are forgone.
    """

    tail: Tail
    density: Function | None
    start: float
    pole: float
    end: float
    breaks: FloatArray
    panels: int | None

    @property
    def costly(self) -> bool:
        return self.panels is not None


class Panels(NamedTuple):
    """A row per panel: x, y and z at its nodes, and the error of z that rounding x leaves out."""

    x: FloatArray
    y: FloatArray
    z: FloatArray
    error: FloatArray
    rounding: FloatArray

    def where(self, rows: np.ndarray | slice) -> "Panels":
        return Panels(*(column[rows] for column in self))


class TailFit(NamedTuple):
    """Adjoining panels, the end of the support, and why they stop short of it, if they do."""

    axis: Axis
    panels: Panels
    end: float
    cause: str

    @property
    def reach(self) -> float:
        """The tail probability beyond the last panel."""
        return float(np.exp(-self.panels.z[-1, -1])) if self.panels.z.size else 1.0


def fit_tail(side: Side) -> TailFit:
    """Bisect panels until a polynomial fits each, and hold the result to the density."""
    axis = Axis((side.pole, side.end))
    edges = _first_edges(side, axis)
    start, stop = edges[:-1], edges[1:]
    # For each panel: how rough its parent was, and for how many halvings that has not improved.
    before, idle = np.full(start.size, np.inf), np.zeros(start.size)
    limit, end, cause = edges[-1], side.end, ""
    budget, done = (side.panels or _MAX_PANELS) + side.breaks.size, []
    while start.size:
        budget -= start.size
        x, y, t, noise = _evaluate(side, axis, start, stop)
        blur = _blur(axis, x, y, side.pole)
        narrow = y[:, -1] - y[:, 0] <= 8 * blur
        sound = _sound(t, noise)
        whole, again = sound.all(axis=1) & (stop <= limit), np.empty(0)
        if (broken := ~sound.all(axis=1) & (stop <= limit)).any():
            # Keep what comes before the first bad value, and close in on that if it matters.
            row = np.flatnonzero(broken)[np.argmin(start[broken])]
            good = max(int(np.argmin(sound[row])) - 1, 0)
            deep = not t[row, good] > max(SMALLEST / DEEP, _CLEAR_OF_NOISE * noise[row, good])
            close = narrow[row] or (side.costly and y[row, good + 1] - y[row, good] < _COSTLY_STEP)
            again = np.unique(x[row, [0, good, good + (not (deep or close))]])
            limit, cause = again[-1], "its tail probabilities fail, or stop falling"
            if deep:
                cause = "its tail probabilities lose their digits" if noise[row, good] else ""
            elif narrow[row] and t[row, good + 1] == 0 and _has_ended(side, x[row, good]):
                end = x[row, good + 1]
            whole &= stop <= start[row]
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _judge(x[whole], y[whole], -np.log(t[whole]), blur[whole])
        narrow, rough = narrow[whole], found.error / _SAFETY
        known = (noise[whole] / t[whole]).max(axis=1)
        loose = (rough > (_COSTLY_TOLERANCE if side.costly else _TOLERANCE) + known) & ~narrow
        # Noise shows as two halves that are both as rough as the whole, time and again.
        stuck, harm = np.zeros(whole.size, bool), rough * np.exp(-found.z[:, 0])
        gain = before[whole] / np.maximum(rough, EPS)
        stuck[whole] = loose & (gain < _LEAST_GAIN)
        # Or as steps of the size of 1 - cdf's rounding, which no polynomial converges to.
        noisy = _with_sibling(stuck, start, stop)[whole] | ((harm < 4 * EPS) & (gain < 4))
        idle = np.where(noisy, idle[whole] + 1, 0)
        loose &= (idle < (1 if side.costly else 2)) | ((rough > _ATOM) & (harm > _FORMULA_ERROR))
        # An error is declared for a whole panel, so a noisy end must not spoil a long one.
        long = (found.z[:, -1] - found.z[:, 0] > 2) & (found.z[:, 0] < -np.log(DEEP))
        loose |= long & (found.error + known > GOOD) & ~narrow & (not side.costly)
        loose[np.argsort(-harm * loose)[max(budget, 0) // 2 :]] = False
        done.append(_settle(side, found.where(~loose), narrow[~loose], known[~loose]))
        ends = found.x[loose][:, [0, DEGREE // 2, DEGREE]]
        start, stop = np.append(ends[:, :2], again[:-1]), np.append(ends[:, 1:], again[1:])
        before = np.append(np.repeat(rough[loose], 2), np.full(again[1:].size, np.inf))
        idle = np.append(np.repeat(idle[loose], 2), np.zeros(again[1:].size))
    if not done:
        raise AtomError(f"it has an atom at {abs(side.end):g}")
    panels = Panels(*map(np.concatenate, zip(*done, strict=True)))
    panels = panels.where(np.argsort(panels.x[:, 0]))
    return _trusted(side, TailFit(axis, panels.where(panels.x[:, -1] <= limit), float(end), cause))


def _first_edges(side: Side, axis: Axis) -> FloatArray:
    """Return ever wider steps, up to the first at which the tail is spent or fails."""
    last = 1 / SMALLEST
    if np.isfinite(side.end):
        last = side.end - max(BEFORE_END * abs(side.end), SMALLEST)
    edges = np.array([side.start])
    for steps in _FIRST_EDGES if side.start < last else ():
        x = np.unique(np.minimum(axis.backward(axis.forward(side.start) + steps), last))
        sound = _sound(*(column[None] for column in side.tail(x)))[0]
        edges = np.union1d(edges, x[: np.argmin(np.append(sound, False)) + 1])
        if not sound.all() or edges[-1] == last:
            break
    return np.union1d(edges, side.breaks[(side.breaks > edges[0]) & (side.breaks < edges[-1])])


def _evaluate(
    side: Side, axis: Axis, start: FloatArray, stop: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    first, last = axis.forward(start)[:, None], axis.forward(stop)[:, None]
    y = first + (last - first) * NODES
    x = np.clip(axis.backward(y), start[:, None], stop[:, None])
    x[:, 0], x[:, -1] = start, stop
    t, noise = side.tail(x.ravel())
    return x, y, t.reshape(x.shape), noise.reshape(x.shape)


def _sound(t: FloatArray, noise: FloatArray) -> np.ndarray:
    """Return which tail probabilities have digits left, and do not rise along their row."""
    sound = (t > SMALLEST) & (t > 10 / _USELESS * noise) & (t <= 1)
    sound[:, 1:] &= t[:, 1:] <= t[:, :-1] * (1 + _ATOM) + 2 * noise[:, :-1]
    return sound


def _blur(axis: Axis, x: FloatArray, y: FloatArray, pole: float) -> FloatArray:
    """Return for each panel the step along the axis that rounding amounts to."""
    size = abs(x) + np.where(y < 0, abs(pole), 0)
    return (4 * EPS * (abs(y) + 1 + size / axis.stretch(x))).max(axis=1)


def _judge(x: FloatArray, y: FloatArray, z: FloatArray, blur: FloatArray) -> Panels:
    rounding = blur * abs(z[:, -1] - z[:, 0]) / (y[:, -1] - y[:, 0]) + 8 * EPS * z[:, -1]
    return Panels(x, y, z, _SAFETY * np.fmax(roughness(z) - rounding, 0), rounding)


def _with_sibling(stuck: np.ndarray, start: FloatArray, stop: FloatArray) -> np.ndarray:
    """Return which panels are stuck together with the other half of their parent."""
    paired = stuck.size // 2 * 2
    both = stuck[:paired:2] & stuck[1:paired:2] & (stop[:paired:2] == start[1:paired:2])
    return np.append(np.repeat(both, 2), np.zeros(stuck.size - paired, bool))


def _settle(side: Side, panels: Panels, narrow: np.ndarray, known: FloatArray) -> Panels:
    """Finish panels. Where no polynomial helps, a chord stands for a T that only falls."""
    x, y, z, error, rounding = panels
    rise = z[:, -1] - z[:, 0]
    chords = z[:, :1] + rise[:, None] * NODES
    stray = abs(z - chords).max(axis=1) + abs(np.diff(z)).max(axis=1)
    straight = narrow | (stray <= error)
    error = np.where(narrow, 0.0, np.minimum(error, stray))
    for row in np.flatnonzero(narrow & (abs(rise) > _TOLERANCE)):
        # A steep density goes on falling beside the panel, and a jump does not.
        width = x[row, -1] - x[row, 0]
        wider = side.tail(x[row, [0, -1]] + np.array([-_BESIDE, _BESIDE]) * width)[0]
        if not abs(rise[row]) < _JUMP_SHARE * abs(np.log(wider[0] / max(wider[1], SMALLEST))):
            if rise[row] > max(_ATOM, _FORMULA_ERROR * np.exp(z[row, 0])) and not side.costly:
                raise AtomError(f"it has an atom at {abs(x[row, -1]):g}")
            error[row] = abs(rise[row])
    z = np.where(straight[:, None], chords, z)
    return Panels(x, y, z, error + known, np.where(narrow, np.inf, rounding))


def _has_ended(side: Side, x: float) -> bool:
    """Return whether a tail that is 0 just past x has run out there, and not just overflowed."""
    distance = x - side.pole
    before, last = side.tail(np.array([x - _LAST_STEP * (distance + abs(x)), x]))[0]
    beyond = x + distance * np.array([1e-6, 1e-2, 1.0])
    return before > _LAST_FALL * last and (
        side.density is None or not np.any(side.density(beyond) > 0)
    )


def _trusted(side: Side, fit: TailFit) -> TailFit:
    """Cut a fit off at the first panel that is useless, or that the density contradicts."""
    x, y, z, error, rounding = fit.panels
    useless = error > np.where(z[:, 0] < -np.log(DEEP), _USELESS, 50 * _TOLERANCE)
    belied = np.zeros(error.size, bool)
    width = (y[:, -1] - y[:, 0])[:, None]
    rows = (z[:, 0] < -np.log(DEEP)) & np.isfinite(rounding) & (width[:, 0] > SHARP)
    if side.density is not None and rows.any():
        at = np.array([DEGREE // 2] if side.costly else [3, DEGREE // 2, DEGREE - 3])
        slope = polynomials(z[rows], NODES[at], order=1) / width[rows]
        points, hazard = x[rows][:, at], z[rows][:, at]
        density = side.density(points.ravel()).reshape(points.shape)
        # Differentiating a polynomial magnifies its error by up to the square of its degree.
        doubt = DEGREE**2 * (error + rounding + _TOLERANCE)[rows, None] / width[rows]
        with np.errstate(invalid="ignore", over="ignore"):
            miss = abs(density * fit.axis.stretch(points) * np.exp(hazard) - slope)
        wrong = (miss > _USELESS * abs(slope) + doubt) & (hazard < -np.log(DEEP))
        belied[rows] = (wrong & np.isfinite(density)).any(axis=1)
    if not (useless | belied).any():
        return fit
    first = int(np.argmax(useless | belied))
    cause = "contradict its density" if belied[first] else "are too irregular to tabulate"
    panels = fit.panels.where(slice(first))
    return TailFit(fit.axis, panels, side.end, f"its tail probabilities {cause}")
