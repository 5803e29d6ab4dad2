"""Which stars in the knowledge are tried, and how far the inner end is refined."""

import math
from collections import Counter

import numpy as np
from scipy import special

from riskbounds.bounds._search import Search
from riskbounds.bounds.star._cells import first_cells
from riskbounds.bounds.star._plan import ROWS_PER_CELL, single_row
from riskbounds.bounds.star._shortfall import (
    Tail,
    comonotonic_leaves,
    flattened_leaves,
    refined_tail,
    tail_of,
)
from riskbounds.bounds.star._tail_bound import (
    Outline,
    certificate,
    level_of,
    moved,
    refined,
    sketch,
)
from riskbounds.bounds.star._tail_coupling import coupling
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.star import Star, StarCoupling, reach_of, stars_in
from riskbounds.numerics.decimals import Lattice

METHOD = "conditioning on the hub of a star"
COUPLING = "a rearrangement of the other risks, given the hub"
COMONOTONIC = "the other risks comonotonic, given the hub"
_WORK_LIMIT = "conditioning on the hub reached its limit of work, at which the gap is 1% as a rule"
_BEST_ES = "conditioning on the hub does not give the sharp best ES"

# The cells of the first coupling. The last has at most so many, and so many rows times leaves.
_FIRST_SIZE, _MOST_CELLS, _MOST_ENTRIES = 100, 2000, 1.3e7
# Each entry takes about so many bytes while a coupling is checked; this size fits any memory.
_BYTES, _LEAST_SIZE = 24, 10
# These gain less from a finer coupling than the others, and stop at this share of the size.
_SHARES = {"worst_var": 0.55, "best_var": 0.55, "best_es": 0.45}
# A probability whose first gap calls for it gets up to so many times the size, to reach this gap.
_STRETCH, _PROMISED = 1.6, 0.006
# The next size is this much more than should just do.
_CAUTION = 1.5
# In the log-odds of a tail probability, a coupling loses about the first over its size, and the
# grid and the outer end lose the second at any size.
_FIRST_LOSS, _LASTING_LOSS = 8.0, 3e-3
# The thresholds that are tried for a VaR, at the first size and at the others.
_MOST_TRIES, _DEAR_TRIES = 8, 3
# A second hub is proven too if its estimate is within this share of the best.
_RIVAL = 0.01
# With more hubs than this, those with the widest laws are tried.
_MOST_HUBS = 10


def condition_on_hub(search: Search, attain: bool = True) -> None:
    """Bound the total by the best star that the knowledge holds, and attain that if it is all."""
    known, question = search.known, search.question
    if known.size < 3 or (question.measure == "shortfall" and not _has_means(search)):
        return
    stars = stars_in(known)
    side = 1 if question.measure == "shortfall" else question.sign
    candidates = _distinct([Star(known, hub, stars[hub][0], side) for hub in stars])
    fitting = {star.hub for star in candidates if attain and _fits(search, star)}
    sketches = [_sketch(star, question) for star in candidates if not search.done]
    sketches.sort(key=lambda one: _estimate(one, question))
    for place, one in enumerate(sketches):
        hub, best = one.cells.star.hub, _estimate(sketches[0], question)
        rival = place < 2 and _estimate(one, question) <= best + _RIVAL * abs(best)
        if search.done or not (rival or hub in fitting):
            continue
        if isinstance(one, Tail):
            one = refined_tail(one, question)
            end = search.prove(one.proof, stars[hub][1], METHOD)
        else:
            one = refined(one, question)
            proof = certificate(one, question)
            end = search.prove(proof, stars[hub][1], METHOD) if proof else math.nan
        if hub in fitting:
            _attain(search, one, end)


def _has_means(search: Search) -> bool:
    return all(math.isfinite(law.mean) for law in search.known.laws)


def _distinct(stars: list[Star]) -> list[Star]:
    """Return one of each kind of star, of the widest hubs at most."""
    kinds = {}
    for star in reversed(stars):
        leaves = Counter(zip((law.key for law in star.laws[1:]), star.links, strict=True))
        kinds[star.laws[0].key, frozenset(leaves.items())] = star

    def width(star: Star) -> float:
        return float(star.laws[0].isf(0.01) - star.laws[0].ppf(0.01))

    return sorted(kinds.values(), key=width, reverse=True)[:_MOST_HUBS]


def _fits(search: Search, star: Star) -> bool:
    """Return whether all that is known follows from a star."""
    copulas, edges = tuple(link.copula for link in star.links), np.array([0.0, 1.0])
    model = StarCoupling(star.hub, copulas, 1, edges, (single_row(star),), np.zeros(1, bool), 1)
    return all(model.fits(search.known, fact) for fact in search.known.facts.values())


def _sketch(star: Star, question: Question) -> Outline | Tail:
    if question.measure == "shortfall":
        return tail_of(first_cells(star, question), question)
    return sketch(star, question)


def _estimate(one: Outline | Tail, question: Question) -> float:
    """Return about the outer end, times the sign."""
    if isinstance(one, Tail):
        return question.sign * one.estimate
    if question.measure == "probability":
        return one.chance - (question.sign < 0)
    return one.threshold + _shift(one, one.chance, question)


def _shift(outline: Outline, chance: float, question: Question) -> float:
    """Return about how far a threshold must move for a `chance` there to become the level."""
    odds = special.logit(np.clip([chance, level_of(question)], 1e-300, 1 - 1e-16))
    return float(np.clip(odds[0] - odds[1], -5, 5)) / outline.slope


def _attain(search: Search, outer: Outline | Tail, end: float) -> None:
    """Offer ever finer couplings. Their gap to the star's outer `end` falls as 1 / size."""
    question, leaves = search.question, len(outer.cells.star.links)
    entries = min(_MOST_ENTRIES, search.goal.max_memory / _BYTES)
    room = search.goal.max_memory / _BYTES / entries
    finest = min(math.sqrt(entries / (ROWS_PER_CELL * max(leaves, 3) * leaves)), _MOST_CELLS)
    most = max(int(finest * _SHARES.get(question.quantity, 1.0)), _LEAST_SIZE)
    size, gap = min(_FIRST_SIZE, most), math.inf
    while not search.done:
        value = _offer(search, outer, size, end, gap)
        if size == most or value is None:
            break
        gap, allowed = abs(end - value), search.goal.allowed(end, end)
        if question.measure == "probability" and size == _FIRST_SIZE and end > 0:
            needed = size * gap / end / _PROMISED
            most = int(max(most, min(needed, _STRETCH * most, most * math.sqrt(room))))
        wanted = max(_CAUTION * gap / allowed, 2) * size if allowed > 0 else math.inf
        finer = int(wanted) if wanted < most / 2 else most
        size, gap = finer, gap * size / finer
    search.limit = _BEST_ES if question.quantity == "best_es" else _WORK_LIMIT


def _offer(
    search: Search, outer: Outline | Tail, size: int, end: float, gap: float
) -> float | None:
    """Offer a coupling of this size and return its end, which should be `gap` from the outer."""
    question = search.question
    if isinstance(outer, Tail):
        if question.sign > 0:
            return search.attain(comonotonic_leaves(outer, size), COMONOTONIC)
        model = flattened_leaves(search, outer, size)
    elif question.measure == "probability":
        found = coupling(search, outer, reach_of(outer.cells.star, question, 0.0), size)
        model = found[0] if found else None
    else:
        model = _for_level(search, outer, size, end, gap)
    return search.attain(model, COUPLING) if model else None


def _for_level(
    search: Search, outer: Outline, size: int, end: float, gap: float
) -> StarCoupling | None:
    """Return a coupling at a threshold that is reached often enough, and not much more often."""
    question, cheap = search.question, size <= _FIRST_SIZE
    lattice = Lattice.of_sum(law._lattice for law in outer.cells.star.laws)
    gap = _FIRST_LOSS / size / outer.slope if math.isinf(gap) else gap + _LASTING_LOSS / outer.slope
    high = question.sign * end if math.isfinite(end) else outer.threshold
    low, threshold, model = -math.inf, high - gap, None
    if lattice:
        high, threshold = high + lattice.spacing, float(lattice.ceil(threshold))
    for attempt in range(_MOST_TRIES if cheap else _DEAR_TRIES):
        if not (found := coupling(search, moved(outer, question, threshold), threshold, size)):
            break
        shift = _shift(outer, found[1], question)
        if found[1] > level_of(question) + 2 * question.on_level:
            low, model = threshold, found[0]
            if not cheap or shift * outer.slope < _FIRST_LOSS / size:
                break
        else:
            high, model = threshold, model if math.isfinite(low) else found[0]
        threshold += shift - 3**attempt * (abs(shift) + gap) / 8
        if math.isfinite(low):
            threshold = (low + high) / 2
        threshold = float(lattice.floor(threshold)) if lattice else threshold
        if not low < threshold < high:
            break
    return model
