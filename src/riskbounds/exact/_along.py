"""The mean of a function of risks that all move with one uniform variable, by quadrature."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Steps
from riskbounds.exact._cells import evaluate

Rule = tuple[FloatArray, FloatArray]
Terms = Callable[[FloatArray, FloatArray, Rule], FloatArray]

_GAUSS: Rule = np.polynomial.legendre.leggauss(8)
# Lobatto's rule has nodes at the ends, so it sees every jump. They are drawn in a little, since a
# jump that is known lies on an end.
_LOBATTO: Rule = (
    np.array([-1 + 1e-9, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1 - 1e-9]),
    np.array([9, 49, 64, 49, 9]) / 90,
)
# Panels in the log of the distance from either end of (0, 1).
_EDGES = np.log(0.5) - np.append(np.linspace(0, 10, 1001), np.geomspace(10.1, 600, 500))
# The function must be finite on this many, and the farthest few may add this share at most.
_LEAST_PANELS, _FARTHEST, _DIED_AWAY = 1000, 5, 1e-9
# A panel is halved while the rules differ by this share of the whole, up to this many panels.
# What is unsettled then must be below the last share.
_SETTLED, _MAX_PANELS, _UNSETTLED = 1e-11, 100_000, 1e-6


@np.errstate(all="ignore")
def along(function: Callable[..., Any], laws: Sequence[Marginal], opposed: Sequence[bool]) -> float:
    """Return the mean of `function` when each risk is its quantile at U, or at 1 - U."""
    steps = [law for law in laws if isinstance(law, Steps)]
    jumps = np.log(np.concatenate([[], *(s._below for s in steps), *(s._above for s in steps)]))
    edges = np.union1d(_EDGES, jumps[(jumps > _EDGES[-1]) & (jumps < _EDGES[0])])

    def terms(top: bool, starts: FloatArray, widths: FloatArray, rule: Rule) -> FloatArray:
        half = widths[:, None] / 2
        t = np.exp(starts[:, None] + half * (1 + rule[0])).ravel()
        at = [
            law.isf(t) if top != way else law.ppf(t) for law, way in zip(laws, opposed, strict=True)
        ]
        return (evaluate(function, at, t.shape) * t).reshape(half.size, -1) * half * rule[1]

    smooth = len(steps) == len(laws)
    return sum(_half(partial(terms, top), edges, smooth) for top in (False, True))


def _half(terms: Terms, edges: FloatArray, smooth: bool) -> float:
    """Integrate over one half of (0, 1); unless all is `smooth` within panels, look for jumps."""
    starts, widths = edges[:-1], np.diff(edges)
    parts = terms(starts, widths, _GAUSS)
    # Far out the function may overflow; by then its terms must have died away.
    first = np.flatnonzero(np.append(True, ~np.isfinite(parts).all(axis=1)))[-1]
    starts, widths, parts = starts[first:], widths[first:], parts[first:]
    size, sums = abs(parts).sum(), parts.sum(axis=1)
    if starts.size < _LEAST_PANELS or abs(parts[:_FARTHEST]).sum() > _DIED_AWAY * size:
        raise ValueError("the expectation is not finite, or its tail is too heavy to integrate")

    # A quantile jumps over each gap in the support, and a function may have kinks.
    total, count = 0.0, 0
    while not smooth:
        errors = abs(terms(starts, widths, _LOBATTO).sum(axis=1) - sums)
        rough = errors > _SETTLED * size
        count += 2 * rough.sum()
        if not rough.any() or count > _MAX_PANELS:
            if errors[rough].sum() > _UNSETTLED * size:
                raise ValueError("the risks or the function have too many jumps to integrate")
            break
        total += sums[~rough].sum()
        starts, widths = starts[rough], widths[rough] / 2
        starts, widths = np.append(starts, starts + widths), np.tile(widths, 2)
        sums = terms(starts, widths, _GAUSS).sum(axis=1)
        size = max(size, abs(sums).sum())
    return float(total + sums.sum())
