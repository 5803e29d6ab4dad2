"""Second methods for Puccetti and Rueschendorf (2012), in NumPy and SciPy alone.

A *pair* is ``(delta, hub, leaf, weight)``. It stands for Y = weight * X_1 + X_r, where X_1 and X_r
are Lomax with the indices `hub` and `leaf`, and have a Frank copula with parameter `delta`.
A *table* is a list with the probabilities of 0, 1, 2, ... for each risk.
"""

from functools import cache, lru_cache, reduce
from itertools import product

import numpy as np
from scipy import integrate, interpolate, optimize

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(150)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
# Tails are tabulated up to this loss, far beyond the thresholds of Table 1.
_REACH = 200


def _tail_given(y, x, delta, hub, leaf):
    """Return P(X_r > y | X_1 = x), from the derivative of Frank's copula."""
    a, b = -delta * (1 + x) ** -hub, -delta * (1 + np.maximum(y, 0.0)) ** -leaf
    return np.exp(a) * np.expm1(b) / (np.expm1(-delta) + np.expm1(a) * np.expm1(b))


def conditional_cdf_excess(y, x, delta, theta, count):
    """Return P(X_r <= y | X_1 = x) less F(y - x / count), both in closed form."""
    return (1 + max(y - x / count, 0)) ** -theta - _tail_given(y, x, delta, theta, theta)


@cache
def _tail(pair):
    """Return a spline through P(Y > y), each value a Gauss-Legendre integral over the hub."""
    delta, hub, leaf, weight = pair
    y = np.geomspace(1, 1 + _REACH, 1200) - 1
    if weight == 0:
        return interpolate.CubicSpline(y, (1 + y) ** -leaf)

    def below(y):
        x = np.outer(y / weight, _NODES)
        inner = _tail_given(weight * x[:, ::-1], x, delta, hub, leaf) * hub * (1 + x) ** (-hub - 1)
        return y / weight * (inner @ _WEIGHTS)

    # Small arrays stay in the processor's cache.
    inner = np.concatenate([below(part) for part in np.split(y, 20)])
    return interpolate.CubicSpline(y, inner + (1 + y / weight) ** -hub)


@cache
def _area(pair):
    """Return the integral of that spline."""
    return _tail(pair).antiderivative()


def _least_over_splits(function, threshold, parts):
    """Minimise over the ways to cut `threshold` into positive parts, by Nelder-Mead."""

    def objective(logs):
        shares = np.exp(np.append(logs, 0))
        return function(threshold * shares / shares.sum())

    start = np.zeros(parts - 1)
    simplex = np.vstack([start, -0.5 * np.eye(parts - 1)])
    options = {"xatol": 1e-4, "fatol": 1e-11, "initial_simplex": simplex}
    return optimize.minimize(objective, start, method="Nelder-Mead", options=options).fun


def standard_bound(pairs, threshold):
    """Return (3.11a): the least sum of the tails over the splits of the threshold."""
    tails = [_tail(pair) for pair in pairs]

    def bound(split):
        return sum(tail(u) for tail, u in zip(tails, split, strict=True))

    return _least_over_splits(bound, threshold, len(pairs))


def dual_bound(pairs, threshold):
    """Return (3.12a): the least sum of the tails' means over windows of a common width."""
    areas = [_area(pair) for pair in pairs]

    def bound(split):
        *starts, width = split
        ends = sum(area([u, u + width]) for area, u in zip(areas, starts, strict=True))
        return (ends[1] - ends[0]) / width

    return _least_over_splits(bound, threshold, len(pairs) + 1)


def weighted_bound(pairs, threshold, steps):
    """Return the least `dual_bound` over the whole lattice of weights, and the pairs that give it.

    The weights that `pairs` come with are replaced. A compass search runs on all points of the
    lattice at once, and Nelder-Mead on the three that it puts first.
    """
    points = np.array([k for k in product(range(steps + 1), repeat=len(pairs)) if sum(k) == steps])
    options = [[(*pair[:3], share / steps) for share in range(steps + 1)] for pair in pairs]
    moves = np.array(list(product([0, -1, 1], repeat=len(pairs))))
    logs, stride = np.zeros(points.shape), np.full(len(points), 0.5)
    for _ in range(20):
        # Each start is counted in widths, and the starts and the width add up to the threshold.
        starts = np.exp(logs[:, None] + stride[:, None, None] * moves)
        width = threshold / (1 + starts.sum(axis=2))
        bounds = np.zeros(width.shape)
        for r, share in np.ndindex(len(pairs), steps + 1):
            at = points[:, r] == share
            ends = _area(options[r][share])(np.add.outer([0, 1], starts[at, :, r]) * width[at])
            bounds[at] += (ends[1] - ends[0]) / width[at]
        best = bounds.argmin(axis=1)
        logs, stride = logs + stride[:, None] * moves[best], np.where(best, stride, stride / 3)
    first = points[np.argsort(bounds.min(axis=1))[:3]].tolist()
    chosen = [[own[share] for own, share in zip(options, k, strict=True)] for k in first]
    return min((dual_bound(weighted, threshold), weighted) for weighted in chosen)


def conditional_standard_bound(delta, theta, threshold):
    """Return (3.7a) for four equal risks, with the standard bound given the hub.

    What the hub leaves of the threshold is split among the leaves in all ways on a grid, and the
    least sum of their tails is integrated over the hub.
    """
    steps = 120
    first, second = np.triu_indices(steps + 1)

    def given(x):
        tails = _tail_given(np.linspace(0, threshold - x, steps + 1), x, delta, theta, theta)
        least = np.min(tails[first] + tails[second - first] + tails[steps - second])
        return min(least, 1) * theta * (1 + x) ** (-theta - 1)

    return integrate.quad(given, 0, threshold, epsabs=1e-7)[0] + (1 + threshold) ** -theta


def upper_quantile(pair):
    """Return the function from a tail probability of Y to its loss, by inverting the spline."""
    tail = _tail(pair)
    inverse = interpolate.CubicSpline(-np.log(tail(tail.x)), tail.x)
    return lambda t: inverse(np.minimum(-np.log(t), inverse.x[-1]))


def _ranks(sums):
    """Return the stable order, by NumPy's quicker sort if there are no ties."""
    order = np.argsort(sums)
    return order if np.diff(sums.take(order)).all() else np.argsort(sums, kind="stable")


def rearranged_tail(quantiles, threshold, rows=20_000):
    """Return the largest P(S >= threshold) by the rearrangement algorithm, to about 1e-4 of it.

    `quantiles` map a tail probability to a loss. The top p of each risk is cut into `rows` cells,
    and each column is ordered against the sum of the others, again and again. Then p is set so
    that the least row sum is the threshold, and the two steps are repeated.
    """
    middles = (np.arange(rows) + 0.5) / rows
    rng = np.random.default_rng(0)
    cells = np.array([rng.permutation(rows) for _ in quantiles])

    @lru_cache(16)
    def tops(p):
        found = {isf: isf(p * middles) for isf in set(quantiles)}
        return [found[isf] for isf in quantiles]

    def shortfall(p):
        # For power tails this is close to a line, so that its root takes few steps.
        sums = sum(top.take(row) for top, row in zip(tops(p), cells, strict=True))
        return (threshold / sums.min()) ** 2 - 1

    p = optimize.brentq(lambda p: sum(isf(p / 3) for isf in quantiles) - threshold, 1e-9, 1)
    for _ in range(4):
        ordered = np.array(tops(p))
        table = np.take_along_axis(ordered, cells, axis=1)
        for k in list(range(len(quantiles))) * 5:
            ranks = _ranks(reduce(np.add, [*table[:k], *table[k + 1 :]]))
            table[k][ranks], cells[k][ranks] = ordered[k], np.arange(rows)
        p = optimize.brentq(shortfall, p / 2, 1, rtol=1e-7)
    tops.cache_clear()
    return p


def table_1_row(pairs, threshold, steps):
    """Return the four bounds of a row of Table 1. The last two are for the best weights."""
    least, chosen = weighted_bound(pairs, threshold, steps)
    rearranged = rearranged_tail([upper_quantile(pair) for pair in chosen], threshold)
    return [standard_bound(pairs, threshold), dual_bound(pairs, threshold), least, rearranged]


def window_mean(law, count, start, stop):
    """Return H_start(stop) of Section 2.2 for `count` equal risks, by quadrature."""
    return count * integrate.quad(law.ppf, start, stop)[0] / (stop - start)


def mixing_level(law, count, threshold):
    """Return t_0 of Theorem 2.5 for equal risks with a falling density.

    A window can be mixed just if it meets the condition of Remark 2.6. So the lowest one has
    equality there, and the threshold as its mean: one equation in its lower end.
    """

    def excess(low):
        high = threshold - (count - 1) * low
        return window_mean(law, count, law.cdf(low), law.cdf(high)) - threshold

    share = threshold / count
    return law.cdf(optimize.brentq(excess, share / 10, 0.99 * share))


def two_risk_tail(law, threshold):
    """Return the largest P(S > threshold) of two equal continuous risks: (1.2b) on a grid."""
    x = law.ppf(np.linspace(0, 1, 1001)[1:-1])
    return min(np.min(law.sf(x) + law.sf(threshold - x)), 1)


def independent_cdf(law, threshold):
    """Return P(S <= threshold) for two independent equal risks of at least 0, by quadrature."""
    return integrate.quad(lambda x: law.cdf(threshold - x) * law.pdf(x), 0, threshold)[0]


def splits_bounds(laws, threshold, floor):
    """Return (3.11b) and (3.11a) for three laws, over a grid of the splits with parts >= floor."""
    steps = 600
    first, second = np.triu_indices(steps + 1)
    a, b, c = (law.sf(np.linspace(floor, threshold - 2 * floor, steps + 1)) for law in laws)
    sums = a[first] + b[second - first] + c[steps - second]
    return max(sums.max() - 2, 0), min(sums.min(), 1)


def equal_lower_bounds(law, count, threshold):
    """Return the middle and the last expression of (5.2b), term by term."""
    sizes = range(1, count + 1)
    splits = [[threshold / k] * k + [0] * (count - k) for k in sizes]
    middle = max(law.sf(split).sum() - count + 1 for split in splits)
    last = max(k * law.sf(threshold / k) - count + 1 for k in sizes)
    return max(middle, 0), max(last, 0)


def lower_bounds_for_coins(threshold):
    """Return the dual bound (2.13b) and the standard bound (2.9) on m(s) for two fair coins.

    Both formulas are searched over the multiples of 1/8, with the integrals in closed form.
    """

    def integral(x):
        return np.minimum(x, 0) + np.clip(x, 0, 1) / 2

    def below(x):
        return (1.0 * (x > 0) + (x > 1)) / 2

    u = np.arange(-40, 41) / 8
    first, other = (grid[np.add.outer(u, u) > threshold] for grid in np.meshgrid(u, u))
    width = threshold - first - other
    means = sum(integral(x + width) - integral(x) for x in (first, other)) / width
    return max(means.max() - 1, 0), 1 - min(np.min(below(u) + below(threshold - u)), 1)


def dual_bounds_for_rising_density(threshold):
    """Return (5.3a) and (3.12a) for two risks with the tail 1 - x^2 on [0, 1], from a grid."""

    def integral(x):
        return np.minimum(x, 1) - np.clip(x, 0, 1) ** 3 / 3

    u = np.linspace(0, threshold, 1801)
    # The window of each risk ends at the threshold less the other's start.
    areas = integral(threshold - u) - integral(u)
    equal = 2 * areas[:900] / (threshold - 2 * u[:900])
    free = [(areas[k] + areas[: -k - 1]) / (threshold - u[k] - u[: -k - 1]) for k in range(900)]
    return equal.min(), min(row.min() for row in free)


def printed_moment_bound(table, threshold, steps=10_000):
    """Return 1 - sup{t : Psi(t) <= threshold}, with the quantiles at `steps` levels."""
    levels = (np.arange(steps) + 0.5) / steps
    quantiles = sum(np.searchsorted(np.cumsum(masses), levels) for masses in table)
    means = np.cumsum(quantiles[::-1]) / np.arange(1, steps + 1)
    return np.mean(means > threshold)


def _programme(table, gains, equal=(), at_least=()):
    """Return the largest mean of `gains` over the joint laws with these marginals.

    `equal` and `at_least` hold further conditions, each an event and its probability.
    """
    values = np.indices(gains.shape)
    own = [(values[i] == x, p) for i, masses in enumerate(table) for x, p in enumerate(masses)]
    events, masses = zip(*own, *equal, strict=True)
    result = optimize.linprog(
        -1.0 * gains.ravel(),
        A_ub=[-1.0 * event.ravel() for event, _ in at_least] or None,
        b_ub=[-p for _, p in at_least] or None,
        A_eq=[1.0 * event.ravel() for event in events],
        b_eq=masses,
        options={"presolve": False},
    )
    if not result.success:
        raise ArithmeticError(result.message)
    return -result.fun


def _totals(table):
    """Return the total in every scenario, with one axis per risk."""
    return np.indices([len(masses) for masses in table]).sum(axis=0)


def sharp_tails(table, cases, pairs=(), delta=None, orthant=False):
    """Return the least or largest P(S >= s) for each case (side, s), by a linear programme.

    Its unknowns are the probabilities of all scenarios. The `pairs`, given by their positions,
    have Frank's copula with parameter `delta`. With `orthant`, the upper side assumes PLOD (3.2)
    and the lower side PUOD (3.1).
    """
    total, independent = _totals(table), reduce(np.multiply.outer, table)
    values, equal, found = np.indices(total.shape), [], []
    for i, j in pairs:
        a, b = (np.expm1(-delta * np.cumsum(table[k])) for k in (i, j))
        joint = -np.log1p(np.outer(a, b) / np.expm1(-delta)) / delta
        cells = np.diff(np.diff(joint, axis=0, prepend=0), axis=1, prepend=0)
        equal += [((values[i] == x) & (values[j] == y), p) for (x, y), p in np.ndenumerate(cells)]
    for side, threshold in cases:
        sign = 1 if side == "upper" else -1
        corners = np.ndindex(total.shape) if orthant else []
        events = [(sign * (values.T - corner) <= 0).T.all(axis=0) for corner in corners]
        at_least = [(event, independent[event].sum()) for event in events]
        found.append(sign * _programme(table, sign * (total >= threshold), equal, at_least))
    return np.array(found)


def can_rearrange(table, mass, threshold, top):
    """Return whether the top `mass` of each risk can be coupled to a total of at least threshold.

    If not `top`: whether the bottom `mass` can be coupled to a total of at most the threshold.
    """
    way = 1 if top else -1
    parts = [
        np.diff(np.minimum(np.cumsum(masses[::-way]), mass), prepend=0)[::-way] / mass
        for masses in table
    ]
    return _programme(parts, way * (_totals(table) - threshold) >= 0) > 1 - 1e-7


def rearranged_bottom(table, threshold):
    """Return the supremum in the second line of Theorem 2.1 a), by halving over `can_rearrange`."""
    return optimize.bisect(
        lambda mass: 1 if mass <= 1 and can_rearrange(table, mass, threshold, False) else -1,
        1e-6,
        2,
        xtol=1e-5,
    )


def dual_value(table, functions, side, threshold):
    """Return the objective of (2.10a), or of (2.10b); NaN if the functions are not admissible."""
    excess = reduce(np.add.outer, functions) - (_totals(table) >= threshold)
    if np.min(excess if side == "upper" else -excess) < -1e-9:
        return np.nan
    return sum(function @ masses for function, masses in zip(functions, table, strict=True))
