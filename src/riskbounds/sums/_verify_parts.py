"""Reading a coupling for `verify`, and checking that it has the right marginals."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.sums._evidence import Coupling


class Part(NamedTuple):
    """Risks with one law that a coupling treats alike.

    By each stage of the staircase they have `spent` so much on being high and `rest` on being
    low. The core has their tail probabilities from `start` to `stop`.
    """

    law: Marginal
    risks: list[int]
    count: int  # type: ignore[assignment]
    spent: FloatArray
    rest: FloatArray
    start: float
    stop: float


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(f"bracket fails verification for these risks: {fault}")


def parts_of(laws: list[Marginal], coupling: Coupling) -> tuple[list[Part], float]:
    """Return the parts of a well-formed coupling, and the probability of its core."""
    path, mass, sliver = coupling.path, coupling.mass, coupling.sliver
    require(not path[0].any() and np.all(np.diff(path, axis=0) >= 0), "its staircase turns back")
    require(not coupling.teams, "its coupling has teams where none can be checked")
    members = defaultdict(list)
    for risk, key in enumerate(zip(laws, coupling.groups.tolist(), strict=True)):
        members[key].append(risk)
    budget = sum(len(risks) * path[:, group] for (_, group), risks in members.items())
    width = mass - sliver - float(np.max(budget))
    require(sliver >= 0 and 0 < mass <= 1 and width >= 0, "its coupling spends more than there is")
    parts = []
    for (law, group), risks in members.items():
        spent = path[:, group]
        rest = budget - spent
        parts.append(Part(law, risks, len(risks), spent, rest, sliver + spent[-1], mass - rest[-1]))
    return parts, width


def scatter(
    parts: list[Part],
    coupling: Coupling,
    width: float,
    value: Callable[[Marginal, FloatArray, FloatArray], FloatArray],
) -> FloatArray:
    """Add up a `value` of the cells by scenario, checking that each cell is used once."""
    order = coupling.order
    require(order is not None and len(order) == coupling.groups.size, "its grid is missing")
    assert order is not None
    steps, total = order.shape[1], None
    for part in parts:
        edges = np.minimum(part.start + width * (np.arange(steps + 1) / steps), 1)
        values = value(part.law, edges[:-1], edges[1:])
        total = np.zeros(values.shape) if total is None else total
        for rows in order[part.risks]:
            require(np.array_equal(np.sort(rows), np.arange(steps)), "a cell is not used once")
            total[..., rows] += values
    assert total is not None
    return total


def scatter_layers(
    parts: list[Part],
    coupling: Coupling,
    width: float,
    value: Callable[[Marginal, FloatArray, FloatArray], FloatArray],
) -> tuple[FloatArray, FloatArray]:
    """Return the same for layers, after each scenario's probability; they must tile each window."""
    finest = math.lcm(*(layer.steps for layer in coupling.layers))
    require(coupling.layers and 0 < finest < 2**53, "its layers are missing")
    sizes = np.concatenate([[finest // one.steps] * one.cells.shape[1] for one in coupling.layers])
    starts, total = np.hstack([layer.cells for layer in coupling.layers]) * sizes, np.zeros(1)
    for part in parts:
        for own in starts[part.risks]:
            order = np.argsort(own)
            tiled = np.array_equal(
                np.append(own[order], finest), np.append(0, (own + sizes)[order])
            )
            require(tiled, "its layers overlap or leave a hole")
            a, b = (np.minimum(part.start + width * (k / finest), 1) for k in (own, own + sizes))
            total = total + value(part.law, a, b)
    return width * sizes / finest, total


def stray(parts: list[Part], mean: float) -> float:
    """Return how far a mix of monotone densities may stray from its mean.

    They have a constant sum if no window spans more than the distance from the sum of their
    dense ends to that mean (Wang and Wang, Joint mixability, 2016, Theorem 3.2).
    """
    tops, feet = np.array([p.law.isf([p.start, p.stop]) for p in parts]).T
    counts, rooms = np.array([p.count for p in parts]), []
    if all(p.law.continuous for p in parts):
        if np.all(feet + 1e-12 * abs(feet) >= [p.law.decreasing_from for p in parts]):
            rooms.append(mean - counts @ feet)
        if np.all(tops <= [p.law.increasing_until for p in parts]):
            rooms.append(counts @ tops - mean)
    require(rooms, "its coupling needs monotone densities")
    return float(max(np.max(tops - feet) - max(rooms), 0))
