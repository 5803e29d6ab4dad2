"""Two risks, for which the opposite ordering is optimal and the standard bound is sharp."""

import math

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals, listed_atoms
from riskbounds.numerics.decimals import add
from riskbounds.sums._evidence import Attained, Coupling, Windows

# The most nodes that are added to those on the jumps of the two laws.
MAX_NODES = 2**18


def pair_floor(portfolio: Marginals, mass: float, rtol: float) -> tuple[float, Coupling, Windows]:
    """Enclose the least of isf_1(t) + isf_2(mass - t) by branch and bound.

    Returns a value that the opposite ordering of the top `mass` never falls below, that
    coupling, and the windows at the lowest point seen (Makarov 1981; Rueschendorf 1982).
    """
    nodes = first_nodes(portfolio, mass)
    other, most = slice(None, None, -1), nodes.size + MAX_NODES
    certain = not np.any(portfolio.doubt([mass / 2]))

    def quantiles(name: str, t: FloatArray, way: int) -> FloatArray:
        return portfolio.call("_enclose", t, name=name, way=way)

    for rounds_left in range(60, -1, -1):
        with np.errstate(invalid="ignore"):
            near, far = quantiles("isf", nodes, 1), quantiles("isf", mass - nodes, 1)[other]
            points = np.nan_to_num(near + far, nan=np.inf, posinf=np.inf, neginf=-np.inf)
            group, at = np.unravel_index(np.argmin(points), points.shape)
            lowest, high_near, high_far = points[group, at], near, far
            if not (portfolio.smooth and certain):
                near = quantiles("isf_right", nodes, -1)
                far = quantiles("isf_right", mass - nodes, -1)[other]
                # On a jump the sum may dip at a single point, which the floors cannot follow.
                inner = nodes > portfolio.margin * mass
                limits = np.append((high_near + far)[:, :-1], (near + high_far)[:, inner])
                lowest = np.fmin.reduce(limits)
            floors = near[:, 1:] + far[:, :-1]
            noise = 1e-13 * (abs(near[group, at]) + abs(far[group, at]))
            loose = floors.min(axis=0) < lowest - rtol * abs(lowest) - noise
        finer = subdivide(portfolio, mass, nodes, loose, most) if rounds_left else nodes
        if finer.size == nodes.size:
            break
        nodes = finer
    with np.errstate(invalid="ignore"):
        floors -= portfolio.error(near)[:, 1:] + portfolio.error(far[other])[other, :-1]
    best = _closed_in(
        portfolio, mass, int(group), nodes[np.clip(at + np.arange(-1, 2), 0, nodes.size - 1)]
    )
    starts = np.full(2, mass - best)
    starts[np.argmax(portfolio.index == group)] = best
    coupling = opposite(portfolio, mass, nodes)
    return portfolio.round_up(float(floors.min())), coupling, Windows(starts, 0.0).within(mass)


def _closed_in(portfolio: Marginals, mass: float, group: int, around: FloatArray) -> float:
    """Return the lowest point found between the neighbours of a node, where `group` is high."""
    near, far = portfolio.laws[group], portfolio.laws[-1 - group]
    for _ in range(0 if portfolio.listed else 4):
        t = np.interp(np.arange(33), [0, 16, 32], around)
        with np.errstate(invalid="ignore"):
            totals = near._enclose(t, "isf", 1) + far._enclose(mass - t, "isf", 1)
        # The node stays unless another point is lower by more than rounding.
        at = int(np.argmin(np.nan_to_num(totals, nan=np.inf)))
        at = at if totals[at] < totals[16] - 1e-14 * abs(totals[16]) else 16
        around = t[np.clip(at + np.arange(-1, 2), 0, t.size - 1)]
    return float(around[1])


def listed_pair_tail(portfolio: Marginals, threshold: float) -> tuple[float, Windows, Attained]:
    """Return the largest P(X + Y >= threshold) for two tables of atoms, from above and from below.

    If x + y falls short, the event needs X > x or Y > y. The least P(X > x) + P(Y > y) over such
    pairs is attained by the opposite ordering of the top of that mass (Makarov 1981).
    """
    first, second = portfolio.marginals
    x, y = listed_atoms(first), listed_atoms(second)
    # For each x, count the y that fall short. Floats tell, but for those within rounding of a tie.
    near = 1e-14 * (abs(threshold) + abs(x))
    short, most = (np.searchsorted(y, threshold - x + step, "right") for step in (-2 * near, near))
    short -= (short > 0) & (short == most) & (near == 0)
    while (tied := np.flatnonzero(short < most)).size:
        falls = add([x[tied], y[short[tied]]]) < threshold
        short[tied[falls]] += 1
        most[tied[~falls]] = 0
    starts = np.array([first.sf(x), second.sf(np.append(-np.inf, y)[short])])
    starts = starts[:, np.argmin(starts.sum(axis=0))]
    mass = min(math.fsum(starts), 1.0)
    # Atoms that are too rare to list lie beyond the last that is.
    windows = Windows(np.maximum(starts, 2 * portfolio.reach[portfolio.index, 0]), 0.0)
    outer = min(windows.mass * (1 + portfolio.margin), 1.0)
    if windows.mass >= 1:
        windows = Windows(np.zeros(2), 1.0)
    if mass <= 2 * portfolio.reach.max():
        return outer, windows, Attained(0.0, Coupling.comonotonic(portfolio.index))
    # An unbounded law has such atoms at its other end too, which fall short.
    inner = 1.0 if mass == 1 and np.isfinite(portfolio.low).all() else mass * (1 - portfolio.margin)
    return outer, windows, Attained(inner, opposite(portfolio, mass, first_nodes(portfolio, mass)))


def opposite(portfolio: Marginals, mass: float, nodes: FloatArray) -> Coupling:
    """Return the opposite ordering of the top `mass`, as a staircase that meets in the middle."""
    return Coupling(mass, portfolio.index, np.repeat(nodes[:, None], len(portfolio.laws), 1))


def first_nodes(portfolio: Marginals, mass: float) -> FloatArray:
    """Return a first partition of [0, mass / 2], with every jump that the laws list."""
    nodes = mass / 2 * np.append(np.geomspace(1e-18, 0.01, 40), np.linspace(0, 1, 65))
    jumps = np.concatenate(
        [law.sf(np.append(listed_atoms(law), law._gaps)) for law in portfolio.laws]
    )
    jumps = jumps[jumps < mass]
    return _with_jumps(portfolio, mass, np.minimum(jumps, mass - jumps), nodes)


def subdivide(
    portfolio: Marginals, mass: float, nodes: FloatArray, loose: np.ndarray, most: int
) -> FloatArray:
    """Cut the `loose` cells into equal parts, if the limit on nodes allows."""
    parts = min(16, (most - nodes.size) // max(int(loose.sum()), 1))
    if parts < 2 or not loose.any():
        return nodes
    new = nodes[:-1][loose, None] + np.diff(nodes)[loose, None] * np.arange(1, parts) / parts
    return _with_jumps(portfolio, mass, nodes, new.ravel())


def _with_jumps(portfolio: Marginals, mass: float, old: FloatArray, new: FloatArray) -> FloatArray:
    """Merge nodes, adding the jumps of both quantile functions that lie next to the new ones."""
    found = [old, new]
    for law in portfolio.laws:
        if not law.continuous:
            near, far = law.isf(new), law.isf(mass - new)
            found += [law.sf(near), law.sf_left(near), mass - law.sf(far), mass - law.sf_left(far)]
    nodes = np.unique(np.clip(np.concatenate(found), 0, mass / 2))
    if portfolio.smooth:
        return nodes
    # Nodes that differ by rounding alone are one jump, seen from both ends. The lowest stands
    # for it, since the far end forgives a shift of this size and the near end may not.
    nodes = nodes[np.append(True, np.diff(nodes) > 2e-15 * mass)]
    nodes[-1] = mass / 2
    return nodes
