"""Outer ends for blocks that overlap: the best separate ones, and risks shared out among all."""

from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy import optimize, sparse

from riskbounds._arguments import FloatArray
from riskbounds.bounds._search import Search
from riskbounds.bounds.blocks._offers import prove_parts
from riskbounds.bounds.blocks._separate import REDUCTION, parts_of, plans_of
from riskbounds.bounds.blocks._structure import (
    Plan,
    components,
    cutting_for,
    maximal,
    plan_of,
    with_singles,
)
from riskbounds.evidence.given.parts import WEIGHT_UNIT, Joint
from riskbounds.knowledge.internal import Block, CopulaBlock
from riskbounds.systems.internal import proposed_weights, tail_means

# Weights are searched among at most so many blocks, and so many for each risk.
_MOST_BLOCKS, _PER_RISK = 120, 5
# A block gets at least this share of a risk, or none: each one costs the law of a sum.
_LEAST_WEIGHT = 0.01
# The tail probabilities that the scenarios of a block resolve.
_TAILS = (1e-9, 0.5)
# The share by which the estimate of a bound may be off.
_DOUBT = 0.005
# The nodes that the search for the best separate blocks may visit.
_MOST_NODES = 200


def overlapping_blocks(search: Search) -> None:
    """Proposition 3.3 and Theorem 4.1 of Puccetti and Rueschendorf (2012)."""
    known = search.known
    blocks = maximal(known.blocks)
    if all(plans and plans[0].forced for plans in plans_of(search, blocks)):
        return
    plans, used = separate_plans(search, blocks)
    prove_parts(search, parts_of(search, plans), used, REDUCTION, len(known.blocks) <= known.size)
    # The best weights for a threshold are the best for the VaR at the level that they lead to.
    with suppress(ValueError):
        for _ in range(1 + (search.question.measure == "probability")):
            if search.done or not _share_out(search, blocks, used):
                break


def separate_plans(search: Search, blocks: dict[int, Block]) -> tuple[list[Plan], list[int]]:
    """Return laws that the blocks force on separate sets of risks, and the blocks that they use."""
    plans, used = list[Plan](), list[int]()
    for own, found in zip(components(blocks), plans_of(search, blocks), strict=True):
        if found and found[0].forced:
            plans, used = [*plans, found[0]], [*used, *own]
        else:
            chosen = [
                at
                for at, take in zip(own, _packing(search, list(own.values())), strict=True)
                if take
            ]
            cutting = cutting_for(search, max(search.known.size // 2, 1), False)
            plans += [plan_of(search.known, own[at], cutting) for at in chosen]
            used += chosen
    return plans, used


def _share_out(search: Search, blocks: dict[int, Block], separate: list[int]) -> bool:
    """Offer the bound under the best weights found, unless it would gain nothing; say which."""
    known, question = search.known, search.question
    pieces = [(at, piece) for at, block in blocks.items() for piece in _pieces(block)]
    gains = [np.inf if at in separate else _gain(search, piece) for at, piece in pieces]
    most = min(_MOST_BLOCKS, _PER_RISK * known.size)
    pieces = [pieces[k] for k in np.sort(np.argsort(np.negative(gains), kind="stable")[:most])]
    start = np.outer([at in separate for at, _ in pieces], np.ones(known.size))
    upper, tail = question.sign > 0, _tail(search)
    weights, estimate = proposed_weights(
        *(known.laws, [piece for _, piece in pieces], start),
        *(tail if upper else 1 - tail, upper, question.quantity == "worst_es"),
    )
    # The weights for the best VaR serve the best ES, for which nothing is estimated.
    rival = question.argument if question.measure == "probability" else search.outer.value
    promising = question.sign * (estimate - rival) <= _DOUBT * abs(rival)
    if not (len(pieces) <= 2 * known.size if question.quantity == "best_es" else promising):
        return False
    parts, used = [], []
    for (at, piece), row in zip(pieces, _rounded(weights), strict=True):
        if risks := [risk for risk in piece.risks if row[risk]]:
            # A risk that is left alone in a block can join any other, but need not.
            own = piece.of(risks) if len(risks) > 1 else piece
            shares = tuple(row[list(own.risks)].tolist())
            parts.append(Joint(own, None if min(shares) == 1 else shares))
            used.append(at)
    prove_parts(
        search,
        with_singles(known, parts),
        used,
        "reduction to weighted totals of the blocks",
        False,
    )
    return True


def _rounded(weights: FloatArray) -> FloatArray:
    """Return weights that add up exactly, without small ones or blocks that hold a single risk."""
    weights = np.where(weights < _LEAST_WEIGHT * weights.max(axis=0), 0.0, weights)
    weights[np.count_nonzero(weights, axis=1) == 1] = 0
    totals = weights.sum(axis=0)
    weights = np.floor(weights / np.where(totals, totals, 1) / WEIGHT_UNIT) * WEIGHT_UNIT
    weights[weights.argmax(axis=0), np.arange(totals.size)] += (totals > 0) - weights.sum(axis=0)
    return weights


def _pieces(block: Block) -> list[Block]:
    """Return a table or a pair itself, and the pairs of a larger copula."""
    if isinstance(block, CopulaBlock) and len(block.risks) > 2:
        return [block.of(pair) for pair in combinations(block.risks, 2)]
    return [block]


def _tail(search: Search) -> float:
    """Return about the probability with which the total exceeds the answer."""
    question = search.question
    tail = (
        search.outer.value or search.inner.value / 2
        if question.measure == "probability"
        else question.tail
    )
    return float(np.clip(tail, *_TAILS))


def _gain(search: Search, block: Block) -> float:
    """Return about what a block's law takes off the worst case, or adds to the best."""
    known, tail = search.known, _tail(search)
    if len(pieces := _pieces(block)) > 1:
        return sum(_gain(search, piece) for piece in pieces[: len(block.risks)])
    total, each = known.cached(
        ("tail means", block, tail), lambda: tail_means(known.laws, block, tail)
    )
    if search.question.sign > 0:
        return float(each.sum()) - total
    lows = [float(known.laws[risk].ppf(0.1)) for risk in block.risks]
    return total - float(np.max(each - lows)) - sum(lows)


def _packing(search: Search, blocks: list[Block]) -> np.ndarray:
    """Return which blocks to take so that none overlap, and their gains add up to the most."""
    gains = np.nan_to_num([_gain(search, block) for block in blocks])
    # A block that seems to gain nothing does no harm.
    gains = np.maximum(gains / (abs(gains).max() or 1), 1e-6)
    entries = np.array([(risk, k) for k, block in enumerate(blocks) for risk in block.risks]).T
    uses = sparse.csr_array((np.ones(entries.shape[1]), tuple(entries)))
    found = optimize.milp(
        -gains,
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(uses, ub=1),
        options={"node_limit": _MOST_NODES},
    )
    return np.arange(gains.size) == gains.argmax() if found.x is None else found.x > 0.5
