"""Bounds that follow from the Frechet bounds by an ordering of joint laws (Section 1)."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from riskbounds._arguments import Bounds, FloatArray, Seed, as_rng, check_count
from riskbounds.distributions import Marginal, as_marginals
from riskbounds.distributions.copulas import Copula
from riskbounds.exact._cells import Grid
from riskbounds.exact._comonotonic import comonotonic_mean
from riskbounds.numerics.arrays import evaluate
from riskbounds.numerics.rounding import TINY

Function = Callable[..., Any]

_MAX_CELLS = 4_000_000
# Rearrangement ends after so many sweeps, or at this relative gain.
_SWEEPS, _NO_GAIN = 200, 1e-12
# A mixed difference may be below 0 by this share of the function's values: on the grid, and on the
# random rectangles, of which there are so many.
_GRID_NOISE, _RECTANGLE_NOISE, _RECTANGLES = 1e-12, 1e-10, 4000


def hoeffding_bounds(risks: Any) -> Bounds:
    """Return the smallest and the largest E XY of two risks (1.6)."""
    laws = _two(risks)
    return Bounds(*(comonotonic_mean(np.multiply, laws, opposed) for opposed in (True, False)))


def correlation_bounds(risks: Any) -> Bounds:
    """Return the smallest and the largest Pearson correlation that two risks can have."""
    laws = _two(risks)
    a, b = (law.mean for law in laws)
    squares = [comonotonic_mean(lambda x, law=law: (x - law.mean) ** 2, [law]) for law in laws]
    if any(law.support[0] == law.support[1] for law in laws):
        raise ValueError("a constant risk has no correlation")
    ends = [comonotonic_mean(lambda x, y: (x - a) * (y - b), laws, way) for way in (True, False)]
    return Bounds(*np.clip(ends / np.sqrt(np.prod(squares)), -1, 1).tolist())


def supermodular_max(function: Function, risks: Any) -> float:
    """Return the largest expectation of a supermodular function: the comonotonic one.

    This is Theorem 1.1, by quadrature. `function` takes one array per risk. It is refused if a
    few thousand random rectangles show that it is not supermodular.
    """
    return comonotonic_mean(function, _supermodular_on(function, risks))


def supermodular_min_estimate(
    function: Function, risks: Any, *, steps: int = 4096, rng: Seed = 0
) -> float:
    """Estimate the smallest expectation of a supermodular function.

    For two risks it is the countermonotonic one, and exact. For more it is what rearrangement
    reaches on the means of `steps` cells per risk, which is **not a bound**.
    """
    steps, generator = check_count(steps, "steps", 2), as_rng(rng)
    if len(laws := _supermodular_on(function, risks)) <= 2:
        return comonotonic_mean(function, laws, opposed=True)
    edges = np.arange(steps + 1) / steps
    means = [steps * law.integrate_ppf(edges[:-1], edges[1:]) for law in laws]
    columns = [generator.permutation(column) for column in means]

    def replaced(index: int, column: FloatArray) -> FloatArray:
        return evaluate(function, [*columns[:index], column, *columns[index + 1 :]])

    best = replaced(0, columns[0]).mean()
    for _ in range(_SWEEPS):
        before = best
        for index, ordered in enumerate(means):
            # The smallest values go to the scenarios in which this risk costs the most.
            low, high = (replaced(index, np.full(steps, ordered[end])) for end in (0, -1))
            trial = np.empty(steps)
            trial[np.argsort(low - high, kind="stable")] = ordered
            if (value := replaced(index, trial).mean()) < best:
                best, columns[index] = value, trial
        if not before - best > _NO_GAIN * abs(best):
            break
    if not np.isfinite(best):
        raise ValueError("function must be finite at the means of all cells")
    return float(best)


def delta_monotone_bounds(
    function: Function,
    risks: Any,
    *,
    survival_at_least: Copula | None = None,
    survival_at_most: Copula | None = None,
    steps: int | None = None,
) -> Bounds:
    r"""Bound the expectation of a Delta-monotone function (Theorem 1.2).

    .. math:: \int \bar G \, df \le E f(X) \le \int \bar H \, df

    Parameters
    ----------
    function : callable
        Takes one array per risk. It and all its mixed differences must be at least 0, as for a
        product of non-negative risks or a call on their minimum; that is checked on the grid.
    risks : list
    survival_at_least, survival_at_most : Copula, optional
        Bounds on the survival copula, the copula of the negated risks. By default Frechet's.
    steps : int, optional
        The cells of each risk that has more values. They are rounded outwards.
    """
    grid = Grid(risks, steps, _MAX_CELLS)
    grid.require_scalars("a Delta-monotone bound")
    laws = [law for law in grid.risks if isinstance(law, Marginal)]
    tails = np.ix_(*(np.minimum(one.probabilities[::-1].cumsum()[::-1], 1) for one in grid.cells))

    def masses(which: str) -> FloatArray:
        values = grid.evaluate(function, which).reshape(grid.shape)
        if not np.isfinite(values).all():
            return np.full(grid.shape, np.nan)
        table = reduce(lambda t, axis: np.diff(t, axis=axis, prepend=0), range(len(laws)), values)
        if np.any(table < -_GRID_NOISE * abs(values)):
            raise ValueError("function is not Delta-monotone: it or a mixed difference is below 0")
        return table

    masses("mean")
    floor = survival_at_least.cdf(*tails) if survival_at_least else _frechet_floor(grid, tails)
    lower = np.nan_to_num(np.sum(np.maximum(floor, 0) * masses("low")))
    upper = np.sum(survival_at_most.cdf(*tails) * masses("high")) if survival_at_most else np.inf
    return Bounds(float(lower), float(np.fmin(upper, comonotonic_mean(function, laws))))


def _frechet_floor(grid: Grid, tails: Sequence[FloatArray]) -> FloatArray:
    """Return sum(tails) - (d - 1), as the least tail less the others' heads, which keeps digits."""
    heads = np.ix_(*(np.append(0, one.probabilities[:-1].cumsum()) for one in grid.cells))
    floor, head = tails[0], heads[0]
    for other_tail, other_head in zip(tails[1:], heads[1:], strict=True):
        floor = np.minimum(floor, other_tail) - np.minimum(head, other_head)
        head = head + other_head
    return floor


def _two(risks: Any) -> list[Marginal]:
    laws = as_marginals(risks)
    if len(laws) != 2:
        raise ValueError(f"risks must hold exactly two risks, got {len(laws)}")
    return laws


def _supermodular_on(function: Function, risks: Any) -> list[Marginal]:
    """Return the laws of `risks`, unless `function` is seen not to be supermodular on them."""
    laws = as_marginals(risks)
    levels = special.expit(np.random.default_rng(0).logistic(0, 2, (len(laws), 2, _RECTANGLES)))
    x = np.array([law.ppf(u) for law, u in zip(laws, levels, strict=True)])
    values = np.array([evaluate(function, at) for at in (x.max(1), x.min(1), x[:, 0], x[:, 1])])
    if np.any([1, 1, -1, -1] @ values < -_RECTANGLE_NOISE * (abs(values).sum(axis=0) + TINY)):
        raise ValueError("function is not supermodular: f(max) + f(min) < f(x) + f(y) somewhere")
    return laws
