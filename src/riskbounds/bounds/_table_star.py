"""A star whose hub has few atoms and whose blocks are tables: one bracket for each atom."""

import math
from dataclasses import replace

import numpy as np

from riskbounds.bounds._search import Search
from riskbounds.distributions.internal import finite_atoms
from riskbounds.evidence.given import (
    BoundByAtom,
    CouplingByAtom,
    Determined,
    Explicit,
    TableStar,
    probability_at,
)
from riskbounds.evidence.given.parts import Joint
from riskbounds.knowledge.internal import Knowledge, atom_masses, glued
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import TINY
from riskbounds.sums.internal import marginal_bracket

METHOD = "conditioning on each atom of the hub"
_COUPLING = "the most extreme coupling of the other risks, given the hub"
_LIMIT = "conditioning on the atoms of the hub reached its limit of work"
# The most atoms of a hub, brackets of all thresholds, and thresholds for a VaR.
_MOST_ATOMS, _MOST_BRACKETS, _MOST_THRESHOLDS = 30, 120, 14
# A bracket's tolerance is the gap of the VaR so far, within limits; its memory limits its work.
_RTOL, _ROUGHEST, _MEMORY = 2e-3, 0.05, 2**22
# The search for a VaR ends at this relative gap, since the last steps are the dearest.
_ENOUGH = 7e-3


def condition_on_atoms(search: Search) -> None:
    known, question = search.known, search.question
    if question.quantity == "best_es" or not (found := _star_of(known)):
        return
    star, used = found
    if question.quantity == "worst_es":
        # The gluing matches scenarios in order, and so is comonotonic given the hub.
        if whole := glued(star.tables):
            search.prove(Determined(Joint(whole[0])), used, METHOD)
            search.attain(Explicit(Joint(whole[0])), "the other risks comonotonic, given the hub")
    elif (atoms := finite_atoms(known.laws[star.hub]).size) <= _MOST_ATOMS:
        if question.measure == "probability":
            _try(search, star, used, question.argument, search.outer.value, 0.0)
        else:
            _bisect(search, star, used, min(_MOST_BRACKETS // atoms, _MOST_THRESHOLDS))
        search.limit = _LIMIT if len(used) == len(known.facts) else search.limit


def _star_of(known: Knowledge) -> tuple[TableStar, list[int]] | None:
    """Return the tables about the hub with the fewest atoms that has some for all risks."""
    sizes = [finite_atoms(law).size for law in known.laws]
    for hub in sorted(range(known.size), key=sizes.__getitem__) if min(sizes) else ():
        blocks, covered = {}, {hub}
        for at, block in sorted(known.blocks.items(), key=lambda item: -len(item[1].risks)):
            if set(block.risks) & covered == {hub}:
                blocks[at], covered = block, covered | set(block.risks)
        if len(covered) == known.size and len(blocks) > 1:
            tables = [table for block in blocks.values() if (table := block.table(known.laws))]
            # Rounding may leave a copula's table without a scenario for a rare atom.
            held = [np.unique(one.atoms[:, one.risks.index(hub)]).size for one in tables]
            if held == [sizes[hub]] * len(blocks) and not any(one.error for one in tables):
                return TableStar(hub, tuple(tables)), list(blocks)
    return None


def _try(
    search: Search, star: TableStar, used: list[int], threshold: float, size: float, rtol: float
) -> None:
    """Offer both ends at a threshold whose probability is about `size`."""
    known, sign = search.known, search.question.sign
    masses, rtol = atom_masses(known.laws[star.hub]), max(rtol, search.goal.rtol / 2, _RTOL)
    goal = replace(
        search.goal, rtol=rtol, progress=False, max_memory=min(search.goal.max_memory, _MEMORY)
    )
    brackets = tuple(
        marginal_bracket(
            *probability_at(threshold, sign),
            one.laws,
            replace(goal, atol=float(rtol * size / masses.size / mass)),
        )
        for one, mass in zip(star.given_atoms(known), masses, strict=True)
    )
    search.prove(BoundByAtom(star, threshold, brackets), used, METHOD)
    search.attain(CouplingByAtom(star, threshold, brackets), _COUPLING)


def _bisect(search: Search, star: TableStar, used: list[int], steps: int) -> None:
    """Halve the range of the VaR, or the wider side of the thresholds that decided nothing."""
    known, question = search.known, search.question
    lattice = Lattice.of_sum(law._lattice for law in known.laws)
    least, most = (math.fsum(law.support[end] for law in known.laws) for end in (0, 1))
    undecided: list[float] = []
    for _ in range(steps):
        low, high = np.clip(sorted([search.inner.value, search.outer.value]), least, most).tolist()
        if (gap := (high - low) / max(abs(low), abs(high), TINY)) < _ENOUGH and search.inner.model:
            return
        inside = [one for one in undecided if low <= one <= high]
        if inside:
            low, high = max(
                (low, min(inside)), (max(inside), high), key=lambda ends: ends[1] - ends[0]
            )
        threshold = (low + high) / 2
        if lattice:
            threshold = float((lattice.ceil if question.sign > 0 else lattice.floor)(threshold))
        if search.done or threshold in undecided:
            return
        before = search.inner.value, search.outer.value
        _try(search, star, used, threshold, question.tail, min(gap, _ROUGHEST))
        if before == (search.inner.value, search.outer.value):
            undecided.append(threshold)
