"""Integrals of a quantile function that has no closed form."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions._power_law import power_integral, powers
from riskbounds.distributions._user import Function
from riskbounds.numerics.quadrature import lobatto, subdivide
from riskbounds.numerics.rounding import SMALLEST

# The tolerance of a panel, the work allowed, and the factor on an estimated error. That factor
# also covers the part of a panel, which is integrated by a rule of its own.
_RTOL, _PANELS, _SAFETY = 1e-12, 3000, 8
# The octaves are tried in batches. The first few need only be finite; the last is near SMALLEST.
_BATCH, _LEAST_OCTAVES, _MAX_OCTAVES = 32, 8, 896
# They end where t quantile(t) is this share of its peak, or the tail is off by the second.
_NEGLIGIBLE, _INACCURATE = 1e-24, 1e-6


class QuantileIntegrals:
    """Cumulative integrals of a quantile function over the tail probabilities (0, 1/2].

    The range is cut into octaves, and each is bisected until it converges. The octaves go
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
        quantile: Function,
        tail: Function | None,
        end: float,
        floor: float = 0.0,
        resolution: float = 0.0,
    ) -> None:
        self._quantile = quantile
        octaves = _octaves(self._at, tail if np.isinf(end) else None, floor)
        self._edges, panels, errors = _refine(self._at, octaves, resolution)
        self._rests = _continue(self._at(octaves), octaves, end, resolution)
        self._from_end = np.concatenate([[0.0], np.cumsum(panels)])
        self._from_middle = np.concatenate([np.cumsum(panels[::-1])[::-1], [0.0]])
        self._errors = np.concatenate([[0.0], np.cumsum(errors)])

    def integrate(self, a: FloatArray, b: FloatArray, way: int = 0) -> FloatArray:
        """Return the integral over [a, b], moved by `way` times an estimate of its error."""
        edges = self._edges
        start, stop = np.maximum(a, edges[0]), np.maximum(b, edges[0])
        first = np.minimum(edges.searchsorted(start, "left"), edges.size - 1)
        last = np.maximum(edges.searchsorted(stop, "right") - 1, 0)
        inside = first > last
        head = np.where(inside, stop, edges[first])
        foot = np.where(inside, stop, edges[last])
        # Of the two running sums, the smaller one loses less to cancellation.
        to_last, from_first = self._from_end[last], self._from_middle[first]
        whole = np.where(
            abs(to_last) < abs(from_first),
            to_last - self._from_end[first],
            from_first - self._from_middle[last],
        )
        parts = lobatto(11).integrate(self._at, np.array([start, foot]), np.array([head, stop]))
        value = parts[0] + parts[1] + np.where(inside, 0.0, whole)
        if (a < start).any():
            value = value + self._beyond(a, b, way)
        return value + way * self._error(a, b) if way else value

    def _at(self, t: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return self._quantile(t)

    def _error(self, a: FloatArray, b: FloatArray) -> FloatArray:
        """Return an estimate, on the large side, of the error within the table."""
        first = np.maximum(self._edges.searchsorted(a, "right") - 1, 0)
        last = np.minimum(self._edges.searchsorted(b, "left"), self._edges.size - 1)
        error = self._errors[last] - self._errors[first]
        return np.where(b > a, error, 0.0)

    def _beyond(self, a: FloatArray, b: FloatArray, way: int) -> FloatArray:
        """Return the part of the integral that lies below the table."""
        floor, (rest, power) = self._edges[0], self._rests[1 + way]
        share = power_integral(np.minimum(a / floor, 1), np.minimum(b / floor, 1), power)
        return rest * share


def _octaves(quantile: Function, tail: Function | None, floor: float) -> FloatArray:
    """Return 1/2, 1/4, ... for as long as the quantiles there matter and are accurate."""
    for count in range(_BATCH, _MAX_OCTAVES + 1, _BATCH):
        t = 0.5 ** np.arange(1.0, count + 1)
        x = quantile(t)
        good = (abs(x) < 1 / SMALLEST) & (t >= floor)
        if tail is not None:
            # Points that 1 - t cannot represent show up a tail computed as 1 - cdf.
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                good &= abs(tail(quantile(t / 1.1)) * 1.1 / t - 1) < _INACCURATE
        good[:_LEAST_OCTAVES], good[:2] = ~np.isinf(x[:_LEAST_OCTAVES]), True
        if not good.all():
            return t[: np.argmin(good)]
        if count > 2 * _BATCH and abs(x * t)[-1] <= _NEGLIGIBLE * abs(x * t).max():
            break
    return t


def _refine(quantile: Function, octaves: FloatArray, resolution: float) -> tuple[FloatArray, ...]:
    """Return the increasing edges of the panels, and their integrals and errors."""
    x, rows = quantile(octaves), np.linspace(octaves[1:], octaves[:-1], 3, axis=1)
    size = abs(x[:2]).max() + np.minimum(abs(x[:-1]), abs(x[1:]))
    atol = _RTOL * size * octaves[:-1] + resolution * abs(np.diff(x))
    _, starts, panels, errors = subdivide(
        lambda t, _: quantile(t), rows, _RTOL, atol, local=True, max_open=np.inf, max_panels=_PANELS
    )
    order = np.argsort(starts)
    edges = np.append(starts[order], octaves[0])
    blur = resolution * abs(np.diff(quantile(edges))) if resolution else 0.0
    return edges, panels[order], _SAFETY * (errors[order] + blur)


def _continue(
    x: FloatArray, octaves: FloatArray, end: float, resolution: float
) -> list[tuple[float, float]]:
    """Return c and k of floor quantile(t) = c (t / floor)^-k, below the quantiles x of the table.

    There are three such pairs: for the least, the fitted and the greatest quantile.
    """
    floor = float(octaves[-1])
    last, outer = floor * float(x[-1]), x * np.sign(end) > 0
    if np.isfinite(end) or not outer[-5:].all():
        other = floor * end if np.isfinite(end) else last + np.sign(end) * abs(last)
        return [(min(last, other), 0.0), (last, 0.0), (max(last, other), 0.0)]
    y, t = np.log(abs(x[outer])), octaves[outer]
    found = powers(y, -np.log(t), resolution / t[1:])
    return [(last, k) for k in (found if end > 0 else found[::-1])]
