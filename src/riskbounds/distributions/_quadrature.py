"""Integrals of a quantile function that has no closed form."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from riskbounds._arguments import FloatArray
from riskbounds.distributions._power_law import NO_MEAN, powers

_Function = Callable[[FloatArray], FloatArray]

# An 11-point Lobatto rule on [0, 1]. It samples the ends, so no jump hides beside one.
_POLYNOMIAL = legendre.Legendre.basis(10)
_POINTS = np.concatenate([[-1.0], np.sort(_POLYNOMIAL.deriv().roots().real), [1.0]])
_WEIGHTS = 1 / _POLYNOMIAL(_POINTS) ** 2
_WEIGHTS /= _WEIGHTS.sum()
_NODES = (_POINTS + 1) / 2

_RTOL = 1e-12
_MAX_PANELS = 4096
_OCTAVES_PER_STEP = 32
_MAX_OCTAVES = 896


def lobatto(function: _Function, a: FloatArray, b: FloatArray) -> FloatArray:
    """Integrate `function` over each [a, b] with one panel."""
    t = a[..., None] + (b - a)[..., None] * _NODES
    return (b - a) * (function(t) @ _WEIGHTS)


def gauss(function: _Function, a: FloatArray, b: FloatArray) -> FloatArray:
    """Integrate `function` over each [a, b] with three points."""
    t = a[..., None] + (b - a)[..., None] * (1 + np.sqrt(0.6) * np.array([-1, 0, 1])) / 2
    return (b - a) * (function(t) @ (np.array([5, 8, 5]) / 18))


class QuantileIntegrals:
    """Cumulative integrals of a quantile function over the tail probabilities (0, 1/2].

    The range is cut into octaves, and each is bisected until two rules agree. The octaves go
    on until the rest is negligible or the quantiles stop being accurate; what is left is
    continued as a power law, which also tells whether the integral diverges.

    Parameters
    ----------
    quantile : callable
        `isf` or `ppf`.
    tail : callable or None
        Its inverse, to judge its accuracy by.
    end : float
        Its value at 0.
    floor, resolution : float
        The least probability that it may be asked for, and the absolute error with which it reads
        one.
    """

    def __init__(
        self,
        quantile: _Function,
        tail: _Function | None,
        end: float,
        floor: float = 0.0,
        resolution: float = 0.0,
    ) -> None:
        self._quantile = quantile
        with np.errstate(all="ignore"):
            octaves = _octaves(quantile, tail if np.isinf(end) else None, floor)
            self._edges, panels, errors = _refine(quantile, octaves[::-1], resolution)
            self._rests = _continue(quantile, octaves, end, resolution)
        self._from_end = np.concatenate([[0.0], np.cumsum(panels)])
        self._from_middle = np.concatenate([np.cumsum(panels[::-1])[::-1], [0.0]])
        self._errors = np.concatenate([[0.0], np.cumsum(errors)])

    def integrate(self, a: FloatArray, b: FloatArray, way: int = 0) -> FloatArray:
        """Return the integral over [a, b], moved by `way` times an estimate of its error."""
        edges = self._edges
        start, stop = np.maximum(a, edges[0]), np.maximum(b, edges[0])
        first = np.minimum(np.searchsorted(edges, start, "left"), edges.size - 1)
        last = np.maximum(np.searchsorted(edges, stop, "right") - 1, 0)
        inside = first > last
        head = np.where(inside, stop, edges[first])
        foot = np.where(inside, stop, edges[last])
        # Of the two running sums, the smaller one loses less to cancellation.
        whole = np.where(
            abs(self._from_end[last]) < abs(self._from_middle[first]),
            self._from_end[last] - self._from_end[first],
            self._from_middle[first] - self._from_middle[last],
        )
        parts = lobatto(self._quantile, np.stack([start, foot]), np.stack([head, stop]))
        value = parts[0] + parts[1] + np.where(inside, 0.0, whole) + self._beyond(a, b, way)
        return value + way * self._error(a, b) if way else value

    def _error(self, a: FloatArray, b: FloatArray) -> FloatArray:
        """Return an estimate, on the large side, of the error within the table."""
        first = np.maximum(np.searchsorted(self._edges, a, "right") - 1, 0)
        last = np.minimum(np.searchsorted(self._edges, b, "left"), self._edges.size - 1)
        error = self._errors[last] - self._errors[first]
        return np.where(b > a, error, 0.0)

    def _beyond(self, a: FloatArray, b: FloatArray, way: int) -> FloatArray:
        """Return the part of the integral that lies below the table."""
        floor, (rest, decay) = self._edges[0], self._rests[1 + way]
        a, b = np.minimum(a / floor, 1), np.minimum(b / floor, 1)
        with np.errstate(all="ignore"):
            share = (b**decay - a**decay) / decay
            if decay == 0:
                share = np.log(b / a)
            return np.where(b > a, rest * share, 0.0)


def _octaves(quantile: _Function, tail: _Function | None, floor: float) -> FloatArray:
    """Return 1/2, 1/4, ... for as long as the quantiles there matter and are accurate."""
    count = 0
    while True:
        count += _OCTAVES_PER_STEP
        t = 0.5 ** np.arange(1.0, count + 1)
        x = quantile(t)
        good = (abs(x) < 1e280) & (t >= floor)
        if tail is not None:
            # Points that 1 - t cannot represent show up a tail computed as 1 - cdf.
            good &= abs(tail(quantile(t / 1.1)) * 1.1 / t - 1) < 1e-6
        good[:8] = True
        if not good.all():
            return t[: np.argmin(good)]
        weight = abs(x * t)
        if count >= _MAX_OCTAVES or (count > 64 and weight[-1] <= 1e-24 * weight.max()):
            return t


def _refine(
    quantile: _Function, edges: FloatArray, resolution: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Bisect panels until they converge; return their edges, integrals and errors."""
    a, b = edges[:-1], edges[1:]
    coarse = lobatto(quantile, a, b)
    typical = float(np.max(abs(quantile(np.array([0.25, 0.5])))))
    done: list[FloatArray] = []
    for depth in range(48):
        middle = (a + b) / 2
        left, right = lobatto(quantile, a, middle), lobatto(quantile, middle, b)
        error = abs(left + right - coarse)
        blur = resolution * abs(quantile(a) - quantile(b)) if resolution else 0.0
        again = error > _RTOL * (abs(coarse) / (b - a) + typical) * b + blur
        error += blur
        if depth == 47 or 2 * again.sum() + sum(part.shape[1] for part in done) > _MAX_PANELS:
            again[:] = False
        done += [
            np.stack([a, left, 4 * error])[:, ~again],
            np.stack([middle, right, 4 * error])[:, ~again],
        ]
        if not again.any():
            break
        a, b = np.append(a[again], middle[again]), np.append(middle[again], b[again])
        coarse = np.append(left[again], right[again])
    starts, panels, errors = np.concatenate(done, axis=1)
    order = np.argsort(starts)
    return np.append(starts[order], edges[-1]), panels[order], errors[order]


def _continue(
    quantile: _Function, octaves: FloatArray, end: float, resolution: float
) -> list[tuple[float, float]]:
    """Return c and the decay of t quantile(t) = c (t / floor)^decay below the table.

    There are three such pairs: for the least, the fitted and the greatest quantile.
    """
    floor, x = float(octaves[-1]), quantile(octaves)
    last, outer = floor * float(x[-1]), x * np.sign(end) > 0
    if np.isfinite(end) or not outer[-5:].all():
        other = floor * end if np.isfinite(end) else last + np.sign(end) * abs(last)
        return [(min(last, other), 1.0), (last, 1.0), (max(last, other), 1.0)]
    y, t = np.log(abs(x[outer])), octaves[outer]
    found = powers(y, -np.log(t), resolution / t[1:])
    decays = [1 - (k if k < NO_MEAN else max(k, 1.0)) for k in found]
    return [(last, decay) for decay in (decays if end > 0 else decays[::-1])]
