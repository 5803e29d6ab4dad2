"""The mean of a function of risks that all move with one uniform variable, by quadrature."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Steps
from riskbounds.numerics.arrays import evaluate
from riskbounds.numerics.quadrature import gauss, integrate_rows

# Panels in the log of the distance from either end of (0, 1).
_EDGES = np.log(0.5) - np.append(np.linspace(0, 10, 501), np.geomspace(10.1, 600, 500))
# The function must be finite on this many, and the farthest few may add this share at most.
_LEAST_PANELS, _FARTHEST, _DIED_AWAY = 500, 5, 1e-9
# A panel is halved while it is off by the first share of the whole; all may be off by the second.
_SETTLED, _UNSETTLED = 1e-11, 1e-6
# So many panels may be added. Their outer nodes are drawn in, since known jumps lie on the edges.
_MORE_PANELS, _INSET = 100_000, 1e-9


def comonotonic_mean(
    function: Callable[..., Any], laws: Sequence[Marginal], opposed: bool = False
) -> float:
    """Return the mean of `function` of the quantiles at U; if `opposed`, the second is at 1 - U."""
    steps = [law for law in laws if isinstance(law, Steps)]
    jumps = np.concatenate([[], *(s._below for s in steps), *(s._above for s in steps)])
    jumps = np.log(jumps[jumps > 0])
    edges = np.union1d(_EDGES, jumps[(jumps > _EDGES[-1]) & (jumps < _EDGES[0])])

    def terms(top: bool, logs: FloatArray) -> FloatArray:
        t = np.exp(logs.ravel())
        at = [x.isf(t) if top != (opposed and i == 1) else x.ppf(t) for i, x in enumerate(laws)]
        return (evaluate(function, at) * t).reshape(logs.shape)

    return sum(_half(partial(terms, top), edges, len(steps) == len(laws)) for top in (False, True))


def _half(terms: Callable[[FloatArray], FloatArray], edges: FloatArray, smooth: bool) -> float:
    """Integrate over one half of (0, 1); unless all is `smooth` within panels, look for jumps."""
    # Far out the function may overflow; by then its terms must have died away.
    sizes = abs(terms(edges[:-1] + _INSET * np.diff(edges))) * np.diff(edges)
    first = np.flatnonzero(np.append(True, ~np.isfinite(sizes)))[-1]
    edges, sizes, size = edges[first:], sizes[first:], sizes[first:].sum()
    if sizes.size < _LEAST_PANELS or sizes[:_FARTHEST].sum() > _DIED_AWAY * size:
        raise ValueError("the expectation is not finite, or its tail is too heavy to integrate")
    if smooth:
        return float(gauss(8).integrate(terms, edges[:-1], edges[1:]).sum())
    # A quantile jumps over each gap in the support, and a function may have kinks.
    limits = {"max_open": np.inf, "max_panels": edges.size + _MORE_PANELS, "inset": _INSET}
    (value,), (error,) = integrate_rows(
        lambda logs, _: terms(logs), edges[None], _SETTLED, _SETTLED * size, **limits
    )
    if not error <= _UNSETTLED * max(size, abs(value)):
        raise ValueError("the risks or the function have too many jumps to integrate")
    return float(value)
