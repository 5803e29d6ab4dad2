"""Methods for independent groups: convolve what is most extreme within each."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import special

from riskbounds.bounds._search import Search
from riskbounds.bounds.blocks._meshes import Spread, independent_part
from riskbounds.bounds.blocks._offers import attain_parts, prove_parts
from riskbounds.bounds.blocks._overlaps import separate_plans
from riskbounds.bounds.blocks._separate import plans_of
from riskbounds.bounds.blocks._structure import maximal, with_singles
from riskbounds.distributions.copulas import Countermonotonic
from riskbounds.evidence.given import ByShortfall, Determined, Question, mean_below
from riskbounds.evidence.given.parts import (
    Comonotone,
    Envelope,
    Flattest,
    Independent,
    Joint,
    Mesh,
    Part,
    Single,
)
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge import VarianceCap
from riskbounds.knowledge.internal import Block, CopulaBlock, Groups
from riskbounds.numerics.roots import bisect

_METHOD = "convolution of the independent groups"
_ENCLOSED = "the convolution has reached its limit of work or of accuracy; raise rtol or atol"
# The log-odds between which the level of an ES is sought, and the steps of that search.
_LOG_ODDS, _STEPS = (-20.0, 25.0), 20

Join = Callable[[tuple[Part, ...]], Part]


def independent_groups(search: Search) -> None:
    for groups, stated in search.known.independence:
        if not search.done:
            with suppress(UnprovenError):
                _convolve(search, groups, stated)


def _convolve(search: Search, groups: Groups, stated: list[int]) -> None:
    known, question = search.known, search.question
    number = groups.number(known.size)
    inside = maximal(
        {k: b for k, b in known.blocks.items() if len(set(number[list(b.risks)])) == 1}
    )
    plans, used = separate_plans(search, inside)
    units = with_singles(known, (plan.nested(search) for plan in plans))
    stand_in: Join = {"worst_es": Comonotone, "best_es": Flattest}.get(question.quantity, Envelope)
    if stand_in is Flattest and number.min() < 0:
        stand_in = Envelope
    each = [number[unit.members(known)[0]] for unit in units]
    whole = all(each.count(group) == 1 for group in range(len(groups.members)))
    sharp = whole or stand_in is Comonotone
    parts = _convolved(search, units, number, stand_in, sharp)
    prove_parts(search, parts, stated + used, _METHOD, sharp)
    if sharp:
        name = "the independent groups" + ", each comonotonic" * (not whole)
        alone = len(known.facts) == len({*stated, *used})
        if attain_parts(search, parts, name, True) is not None and alone:
            search.limit = search.limit or _ENCLOSED
            return
    elif question.measure != "shortfall":
        _by_shortfall(search, units, number, stated + used)
    if not search.done:
        _attain(search, number)


def _convolved(
    search: Search, units: Sequence[Part], number: np.ndarray, join: Join, sharp: bool
) -> tuple[Part, ...]:
    """Return the independent groups as one part, and then the units that are in no group."""
    known = search.known
    members: dict[int, list[Part]] = {}
    for unit in units:
        members.setdefault(int(number[list(unit.members(known))].max()), []).append(unit)
    free = members.pop(-1, [])
    groups = tuple(own[0] if len(own) == 1 else join(tuple(own)) for own in members.values())
    build = partial(Independent, groups)
    build(Mesh()).check(known)
    if not free:
        return (independent_part(search, build, sharp),)
    laws = [known.laws[risk] for risk in np.flatnonzero(number >= 0)]
    return build(Spread(laws, search.question).nested(False)), *free


def _by_shortfall(
    search: Search, units: Sequence[Part], number: np.ndarray, used: list[int]
) -> None:
    """With many groups the worst ES is close to the VaR, and bounds it better than envelopes do."""
    known, question = search.known, search.question
    level = 0.99 if question.measure == "probability" else question.argument
    parts = _convolved(search.about(Question("worst_es", level)), units, number, Comonotone, False)
    proof = Determined(parts[0] if len(parts) == 1 else Comonotone(parts))
    if question.measure == "probability":

        def is_below(log_odds: float) -> bool:
            worst = Question("worst_es", float(special.expit(log_odds)))
            bound = proof.part.end(known, worst, 1)
            bound = bound if question.sign > 0 else mean_below(known, worst, bound)
            return not bound >= question.argument

        low, high = bisect(is_below, *_LOG_ODDS, _STEPS)
        level = float(special.expit(low if question.sign > 0 else high))
    search.prove(ByShortfall(level, proof), used, "the worst ES of the independent groups")


def _attain(search: Search, number: np.ndarray) -> None:
    """Within a group the totals rise together for a worst case; for a best one they do not."""
    known = search.known
    inside: dict[int, Block] = {
        at: block
        for at, block in known.blocks.items()
        if len(set(number[list(block.risks)]) - {-1}) <= 1
    }
    found = plans_of(search, maximal(inside))
    if not all(found):
        return
    units = with_singles(known, (plans[0].nested(search) for plans in found))

    def opposed(own: tuple[Part, ...]) -> Part:
        singles = [one.risk for one in own if isinstance(one, Single)]
        # The widest risks offset each other, two by two.
        singles.sort(key=lambda risk: -float(np.ptp(known.laws[risk].isf([0.01, 0.99]))))
        pairs = [
            Joint(CopulaBlock(pair, Countermonotonic()))
            for pair in zip(singles[::2], singles[1::2], strict=False)
        ]
        paired = singles[: 2 * len(pairs)]
        rest = (
            *pairs,
            *(one for one in own if not (isinstance(one, Single) and one.risk in paired)),
        )
        laws = [known.laws[risk] for one in own for risk in one.members(known)]
        return (
            rest[0]
            if len(rest) == 1
            else Independent(rest, Spread(laws, search.question).nested(False))
        )

    joins: dict[str, Join] = {"each comonotonic": Comonotone}
    if search.question.sign < 0 or search.question.argument < 0.5 or known.each(VarianceCap):
        joins["each in countermonotonic pairs"] = opposed
    for name, join in joins.items():
        attain_parts(
            search,
            _convolved(search, units, number, join, False),
            f"the independent groups, {name}",
            False,
        )
