"""Methods for the joint laws of blocks: reduce to the totals, and glue what overlaps."""

from collections.abc import Sequence

from riskbounds.bounds._search import Search
from riskbounds.bounds.blocks._meshes import conditioned_part, independent_part
from riskbounds.bounds.blocks._offers import attain_parts, fits, prove_parts
from riskbounds.bounds.blocks._structure import (
    Plan,
    components,
    cutting_for,
    maximal,
    plans_for,
    with_singles,
)
from riskbounds.bounds.variance import variance_rearrangement
from riskbounds.evidence.given import Assembled, totals_of
from riskbounds.evidence.given.parts import Family, Independent, Mesh, Part
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge import VarianceCap
from riskbounds.knowledge.internal import (
    Block,
    ContradictionError,
    Knowledge,
    Risks,
    refuse_contradictions,
)

REDUCTION = "reduction to the totals of separate blocks"
_ENCLOSED = "the law of a block's total is enclosed no more closely; raise rtol or atol"


def separate_blocks(search: Search) -> None:
    """Where each block's law is all that is known, its total is just one more risk."""
    known = search.known
    blocks = maximal(known.blocks)
    found = plans_of(search, blocks)
    if not blocks or not all(plans and plans[0].forced for plans in found):
        return
    sharp = len(known.blocks) == len(known.facts)
    parts = parts_of(search, [plans[0] for plans in found])
    prove_parts(search, parts, blocks, REDUCTION, True)
    attain_parts(search, parts, "the given joint laws", sharp)
    if sharp and not all(part.exact(known) for part in parts):
        search.limit = search.limit or _ENCLOSED


def capped_blocks(search: Search) -> None:
    """A cap is about the totals alone, so rearrange those where the blocks' laws give them."""
    known, way = search.known, -search.question.sign
    caps, found = known.each(VarianceCap), plans_of(search, maximal(known.blocks))
    if not (caps and found and all(found)):
        return
    parts = with_singles(known, (plans[0].nested(search) for plans in found))
    others = search.about(search.question, known.only(known.facts.keys() - caps))
    if len(parts) == 1 or not (fits(others, Family(parts)) and all(p.exact(known) for p in parts)):
        return
    totals = totals_of(parts, known, way)
    totals = Knowledge(Risks(totals.laws, totals.labels), list(caps.values()))
    try:
        refuse_contradictions(totals)
    except ContradictionError as error:
        raise known.contradiction([*caps, *known.blocks], error.detail) from None
    inner = search.about(search.question, totals)
    variance_rearrangement(inner)
    if inner.inner.model:
        name = "the given joint laws, with a rearrangement of the totals that meets the cap"
        search.attain(Assembled(parts, inner.inner.model, way), name)


def glued_blocks(search: Search) -> None:
    """Try the joint laws that have all of some overlapping blocks."""
    found = plans_of(search, maximal(search.known.blocks))
    if search.near or not all(found) or all(plans[0].forced for plans in found):
        return
    for k in range(max(map(len, found))):
        chosen = [plans[min(k, len(plans) - 1)] for plans in found]
        name = " and ".join(dict.fromkeys(plan.name for plan in chosen if not plan.forced))
        alone = len(chosen[0].risks) == search.known.size
        if not search.done and (not alone or fits(search, chosen[0].build(Mesh()))):
            attain_parts(search, parts_of(search, chosen), name, False)


def plans_of(search: Search, blocks: dict[int, Block]) -> list[list[Plan]]:
    """Return the plans for each connected set of blocks."""
    connected = components(blocks)
    cutting = cutting_for(search, max(len(connected), 1), len(connected) == len(blocks))
    return [plans_for(search.known, list(own.values()), cutting) for own in connected]


def parts_of(search: Search, plans: Sequence[Plan]) -> tuple[Part, ...]:
    """Return parts for all risks. One that holds them all gets a mesh for the very question."""
    if plans and len(plans[0].risks) == search.known.size:
        return (whole_part(search, plans[0]),)
    return with_singles(search.known, (plan.nested(search) for plan in plans))


def whole_part(search: Search, plan: Plan) -> Part:
    plain = plan.build(Mesh())
    try:
        plain.check(search.known)
        if plan.conditioned and not plain.exact(search.known):
            return conditioned_part(search, plan.build)
        return (
            independent_part(search, plan.build, plan.forced)
            if isinstance(plain, Independent)
            else plain
        )
    except UnprovenError:
        return plain
