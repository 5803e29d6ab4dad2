"""Two risks, for which the opposite ordering is optimal and the standard bound is sharp."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.sums._evidence import Coupling, Windows
from riskbounds.sums._portfolio import Portfolio

MAX_NODES = 2**18


def pair_floor(portfolio: Portfolio, mass: float, rtol: float) -> tuple[float, Coupling, Windows]:
    """Enclose the least of isf_1(t) + isf_2(mass - t) by branch and bound.

    Returns a value that the opposite ordering of the top `mass` never falls below, that
    coupling, and the windows at the lowest point seen (Makarov 1981; Rueschendorf 1982).
    """
    nodes = first_nodes(portfolio, mass)
    other = slice(None, None, -1)
    for rounds_left in range(60, -1, -1):
        with np.errstate(invalid="ignore"):
            near, far = portfolio.call("isf", nodes), portfolio.call("isf", mass - nodes)[other]
            points = np.nan_to_num(near + far, nan=np.inf, posinf=np.inf, neginf=-np.inf)
            if not portfolio.continuous:
                near = portfolio.call("isf_right", nodes)
                far = portfolio.call("isf_right", mass - nodes)[other]
            floors = near[:, 1:] + far[:, :-1]
            group, at = np.unravel_index(np.argmin(points), points.shape)
            lowest = points[group, at]
            noise = 1e-13 * (abs(near[group, at]) + abs(far[group, at]))
            loose = floors.min(axis=0) < lowest - rtol * abs(lowest) - noise
        finer = subdivide(portfolio, mass, nodes, loose) if rounds_left else nodes
        if finer.size == nodes.size:
            break
        nodes = finer
    with np.errstate(invalid="ignore"):
        floors -= portfolio.error(near)[:, 1:] + portfolio.error(far[other])[other, :-1]
    starts = np.full(2, mass - nodes[at])
    starts[np.argmax(portfolio.index == group)] = nodes[at]
    coupling = opposite(portfolio, mass, nodes)
    return portfolio.round_up(float(floors.min())), coupling, Windows(starts, 0.0).within(mass)


def opposite(portfolio: Portfolio, mass: float, nodes: FloatArray) -> Coupling:
    """Return the opposite ordering of the top `mass`, as a staircase that meets in the middle."""
    return Coupling(mass, portfolio.index, np.repeat(nodes[:, None], len(portfolio.laws), 1))


def first_nodes(portfolio: Portfolio, mass: float) -> FloatArray:
    """Return a first partition of [0, mass / 2]."""
    nodes = mass / 2 * np.append(np.geomspace(1e-18, 0.01, 40), np.linspace(0, 1, 65))
    return _with_jumps(portfolio, mass, np.empty(0), nodes)


def subdivide(
    portfolio: Portfolio, mass: float, nodes: FloatArray, loose: np.ndarray
) -> FloatArray:
    """Cut the `loose` cells into equal parts, if the limit on nodes allows."""
    parts = min(16, (MAX_NODES - nodes.size) // max(int(loose.sum()), 1))
    if parts < 2 or not loose.any():
        return nodes
    new = nodes[:-1][loose, None] + np.diff(nodes)[loose, None] * np.arange(1, parts) / parts
    return _with_jumps(portfolio, mass, nodes, new.ravel())


def _with_jumps(portfolio: Portfolio, mass: float, old: FloatArray, new: FloatArray) -> FloatArray:
    """Merge nodes, adding the jumps of both quantile functions that lie next to the new ones."""
    found = [old, new]
    for law in portfolio.laws:
        if not law.continuous:
            near, far = law.isf(new), law.isf(mass - new)
            found += [law.sf(near), law.sf_left(near), mass - law.sf(far), mass - law.sf_left(far)]
    nodes = np.unique(np.clip(np.concatenate(found), 0, mass / 2))
    if portfolio.continuous:
        return nodes
    # Nodes that differ by rounding alone are one jump, seen from both ends. The lowest stands
    # for it, since the far end forgives a shift of this size and the near end may not.
    nodes = nodes[np.append(True, np.diff(nodes) > 2e-15 * mass)]
    nodes[-1] = mass / 2
    return nodes
