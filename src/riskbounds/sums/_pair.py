"""Two risks, for which countermonotonic tails are extreme and the standard bound is sharp."""

import math

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals, listed_atoms
from riskbounds.evidence.certificates import DualBound
from riskbounds.evidence.couplings import Comonotonic, Countermonotonic, OrdinalSum
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import LONG_SUM, NEAR, SNAP, or_else, outward, sum_of
from riskbounds.sums._goal import Attained

# The most nodes that are added to those on the jumps of the two laws, and the most rounds.
MAX_NODES, _MAX_ROUNDS = 2**18, 60
# Even steps, and a run towards the end, where a long tail varies most.
_FIRST_NODES = np.append(np.geomspace(1e-18, 0.01, 40), np.linspace(0, 1, 65))


def pair_floor(portfolio: Marginals, mass: float, rtol: float) -> tuple[Attained, DualBound]:
    """Enclose the least of isf_1(t) + isf_2(mass - t) by branch and bound.

    Returns a value that the countermonotonic coupling of the top `mass` never falls below, and
    the windows at the lowest point seen (Makarov 1981; Rueschendorf 1982).
    """
    nodes = first_nodes(portfolio, mass)
    other, most = slice(None, None, -1), nodes.size + MAX_NODES
    certain = not np.any(portfolio.doubt([mass / 2]))

    def quantiles(name: str, t: FloatArray, way: int) -> FloatArray:
        return portfolio.call("_enclose", t, name=name, way=way)

    for rounds_left in range(_MAX_ROUNDS, -1, -1):
        near, far = quantiles("isf", nodes, 1), quantiles("isf", mass - nodes, 1)[other]
        points = or_else(sum_of(near, far), np.inf)
        group, at = np.unravel_index(np.argmin(points), points.shape)
        lowest, high_near, high_far = float(points[group, at]), near, far
        if not (portfolio.smooth and certain):
            near = quantiles("isf_right", nodes, -1)
            far = quantiles("isf_right", mass - nodes, -1)[other]
            # On a jump the sum may dip at a single point, which the floors cannot follow.
            clear = nodes > portfolio.margin * mass
            limits = sum_of(high_near, far)[:, :-1], sum_of(near, high_far)[:, clear]
            lowest = float(np.fmin.reduce(np.append(*limits)))
        floors = sum_of(near[:, 1:], far[:, :-1])
        noise = LONG_SUM * float(abs(near[group, at]) + abs(far[group, at]))
        loose = floors.min(axis=0) < lowest - rtol * abs(lowest) - noise
        finer = subdivide(portfolio, mass, nodes, loose, most) if rounds_left else nodes
        if finer.size == nodes.size:
            break
        nodes = finer
    errors = portfolio.error(near)[:, 1:] + portfolio.error(far[other])[other, :-1]
    tied, floors = floors - errors <= floors.min(), floors - errors
    if _adds_exactly(portfolio):
        floors[tied] = add([near[:, 1:][tied], far[:, :-1][tied]])
    best = _closed_in(
        portfolio, mass, int(group), nodes[np.clip(at + np.arange(-1, 2), 0, nodes.size - 1)]
    )
    starts = np.full(2, mass - best)
    starts[np.argmax(portfolio.index == group)] = best
    inner = Attained(portfolio.round_up(float(floors.min())), Countermonotonic(nodes))
    return inner, DualBound(starts, 0.0).within(mass)


def _adds_exactly(portfolio: Marginals) -> bool:
    """Return whether atoms such as limits must be added as they are, for want of a lattice."""
    exact = not any(law.continuous or law.accuracy or law._noise for law in portfolio.laws)
    return exact and not (portfolio.lattice or portfolio.listed)


def _closed_in(portfolio: Marginals, mass: float, group: int, around: FloatArray) -> float:
    """Return the lowest point found between the neighbours of a node, where `group` is high."""
    near, far = portfolio.laws[group], portfolio.laws[-1 - group]
    for _ in range(0 if portfolio.listed else 4):
        t = np.interp(np.arange(33), [0, 16, 32], around)
        totals = sum_of(near._enclose(t, "isf", 1), far._enclose(mass - t, "isf", 1))
        # The node stays unless another point is lower by more than rounding.
        at = int(np.argmin(or_else(totals, np.inf)))
        at = at if totals[at] < outward(totals[16], -1, SNAP) else 16
        around = t[np.clip(at + np.arange(-1, 2), 0, t.size - 1)]
    return float(around[1])


def listed_pair_tail(portfolio: Marginals, threshold: float) -> tuple[float, DualBound, Attained]:
    """Return the largest P(X + Y >= threshold) for two tables of atoms, from above and from below.

    If x + y falls short, the event needs X > x or Y > y. The least P(X > x) + P(Y > y) over such
    pairs is attained by countermonotonicity on the top of that mass (Makarov 1981).
    """
    first, second = portfolio.marginals
    x, y = listed_atoms(first), listed_atoms(second)
    # For each x, count the y that fall short. Floats tell, but for those within rounding of a tie.
    near = SNAP * (abs(threshold) + abs(x))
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
    windows = DualBound(np.maximum(starts, 2 * portfolio.reach[portfolio.index, 0]), 0.0)
    outer = min(windows.mass * (1 + portfolio.margin), 1.0)
    if windows.mass >= 1:
        windows = DualBound(np.zeros(2), 1.0)
    if mass <= 2 * portfolio.reach.max():
        return outer, windows, Attained(0.0, Comonotonic())
    # An unbounded law has such atoms at its other end too, which fall short.
    inner = 1.0 if mass == 1 and np.isfinite(portfolio.low).all() else mass * (1 - portfolio.margin)
    coupling = OrdinalSum(0.0, mass, Countermonotonic(first_nodes(portfolio, mass)))
    return outer, windows, Attained(inner, coupling)


def first_nodes(portfolio: Marginals, mass: float) -> FloatArray:
    """Return a first partition of [0, mass / 2], with every jump that the laws list."""
    nodes = mass / 2 * _FIRST_NODES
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
    nodes = nodes[np.append(True, np.diff(nodes) > 2 * NEAR * mass)]
    nodes[-1] = mass / 2
    return nodes
