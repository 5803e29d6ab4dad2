"""The inner end of a VaR or a tail probability: in each cell, the most ranks that reach it."""

import math

import numpy as np
from scipy import special

from riskbounds.bounds._search import Search
from riskbounds.bounds.star._cells import LAST, log_odds, middles, variation
from riskbounds.bounds.star._plan import Plan, single_row
from riskbounds.bounds.star._shuffle import Leaves, Shuffle, leaf_values
from riskbounds.bounds.star._tail_bound import Outline
from riskbounds.evidence.given.star import Rows, StarCoupling
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import TINY

# The most probabilities that are tried in one cell.
_MOST_TRIES = 24
# The least probability that is aimed at on the side where it is found as 1 less another.
_RESOLUTION = 1e-10
# The sums of the search are right to this share of their scale.
_SUM_ERROR = 1e-8


def coupling(
    search: Search, outline: Outline, threshold: float, size: int
) -> tuple[StarCoupling, float] | None:
    """Return a coupling on about `size` cells, and how often its signed total reaches a value.

    There is none if the time runs out.
    """
    cells, p = outline.cells, outline.ramps.chances
    star, masses = cells.star, cells.masses
    # Rows lose a share of p. Where p is near 1, graded rows lose less, but more than 1 - p.
    row_losses = masses * p * np.sqrt(np.maximum(outline.misses, variation(p)))
    stake = outline.chance if star.sign > 0 else max(1 - outline.chance, _RESOLUTION)
    if search.question.measure == "var":
        stake = min(search.question.tail, search.question.argument)
    plan = Plan(cells, masses * outline.variations, row_losses, size, stake / size**2)
    allowed = stake / (size * plan.masses.size) + TINY
    targets = np.interp(plan.middles, middles(cells.edges), log_odds(p))
    scale = abs(threshold) + cells.size
    values, rng = leaf_values(star, scale + TINY), np.random.default_rng(0)
    lattice = Lattice.of_sum(law._lattice for law in star.laws)
    rests = threshold + (-lattice.spacing / 2 if lattice else _SUM_ERROR * scale) - plan.hub
    found, chance = [], 0.0
    for run, count in plan.runs():
        if search.done:
            return None
        search.show()
        shuffle, offset = None, 0.0
        for cell in run:
            mass, rest = plan.masses[cell], rests[cell]
            if mass * special.expit(targets[cell]) < allowed / 10 or not math.isfinite(rest):
                found.append(single_row(star))
                continue
            leaves = Leaves(star, values, *plan.cell(cell))
            highest = min(max(math.log(10 * mass / allowed), 1.0), LAST)
            target = min(targets[cell], highest)
            if fresh := shuffle is None:
                shuffle = Shuffle(len(star.links), rng)
                shuffle.grow(leaves, special.expit(target), rest, count)
            tolerance = allowed / mass
            start = min(target + offset, highest)
            rows, reached = _climb(
                shuffle, leaves, rest, start, highest, tolerance, 4 if fresh else 1
            )
            offset = min(float(log_odds(reached)), highest) - target
            found.append(rows)
            chance += mass * reached
    return plan.model(found), chance


def _climb(
    shuffle: Shuffle,
    leaves: Leaves,
    rest: float,
    start: float,
    highest: float,
    tolerance: float,
    haste: float,
) -> tuple[Rows, float]:
    """Return the rows that reach `rest` most often, and how often, to within a `tolerance`.

    The log-odds of the top that is tried move from `start` in growing steps, and then by bisection.
    """
    low, high, now = 0.0, math.inf, start
    best = (-1.0, 0.0, shuffle.order)
    step = haste * min(tolerance / (special.expit(now) * special.expit(-now)), 1.0)
    for _ in range(_MOST_TRIES):
        top = 1.0 if now > highest else float(special.expit(now))
        failing = shuffle.arrange(leaves, top, rest) < rest
        reached = top * (1 - float(shuffle.shares @ failing))
        if reached > best[0]:
            best = reached, top, shuffle.order.copy()
        # A few light rows that fail are no reason to turn back.
        passed = top - reached <= tolerance / 2
        low, high = (top, high) if passed else (low, top)
        if high - max(low, best[0]) <= 1.01 * tolerance or low == 1 or now > highest:
            break
        if math.isinf(high):
            now = math.inf if now == highest else min(now + step, highest)
        elif low == 0:
            now -= step
        else:
            now = float(special.logit([low, high]).mean())
        step *= 2
    shuffle.order = best[2].copy()
    return shuffle.rows(best[1], best[2]), max(best[0], 0.0)
