"""Joint laws for the risks that blocks connect: the block, a gluing, or a Gaussian copula."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from riskbounds.bounds._search import Search
from riskbounds.bounds.blocks._correlations import loadings_for
from riskbounds.bounds.blocks._meshes import Spread
from riskbounds.distributions import copulas
from riskbounds.distributions.internal import listed_atoms
from riskbounds.evidence.given.parts import (
    Comonotone,
    Focus,
    Frailty,
    GaussianCopula,
    Independent,
    Joint,
    Mesh,
    Part,
    Single,
    Tree,
)
from riskbounds.knowledge.internal import (
    Block,
    CopulaBlock,
    Knowledge,
    gaussian_correlation,
    glued,
)

# Pairs of large samples share so many cells of their tables, which is some seconds of work.
_ALL_CELLS, _MOST_CELLS, _FEW_CELLS = 6e6, 1600, 300
# What the body of a law counts beside its tail. In a best case all risks but one lie in theirs.
_BODY = {1: 0.1, -1: 3.0}
# The families whose copula of many risks gives each pair the same parameter.
_OF_ANY_NUMBER = (
    copulas.Clayton,
    copulas.Frank,
    copulas.Gumbel,
    copulas.Comonotonic,
    copulas.Independence,
)


class Plan(NamedTuple):
    """A part but for its mesh; what it is in words; and whether the blocks leave no other law."""

    risks: tuple[int, ...]
    build: Callable[[Mesh], Part]
    name: str
    forced: bool
    conditioned: bool = False

    def nested(self, search: Search) -> Part:
        """Return the part, ready to be one risk among others."""
        known = search.known

        def build() -> Part:
            laws = [known.laws[risk] for risk in self.risks]
            return self.build(Spread(laws, search.question).nested(self.conditioned))

        return known.cached(("nested", self, search.question), build)


def maximal(blocks: dict[int, Block]) -> dict[int, Block]:
    """Return the blocks that lie within no other; of equal ones, the first."""
    kept: dict[int, Block] = {}
    for at, block in sorted(blocks.items(), key=lambda item: -len(item[1].risks)):
        if not any(set(block.risks) <= set(other.risks) for other in kept.values()):
            kept[at] = block
    return dict(sorted(kept.items()))


def components(blocks: dict[int, Block]) -> list[dict[int, Block]]:
    """Return the blocks in sets that share no risk."""
    found: list[tuple[set[int], dict[int, Block]]] = []
    for at, block in blocks.items():
        risks, members = set(block.risks), {at: block}
        for other in [one for one in found if one[0] & risks]:
            found.remove(other)
            risks, members = risks | other[0], other[1] | members
        found.append((risks, members))
    return [members for _, members in found]


def with_singles(known: Knowledge, parts: Iterable[Part]) -> tuple[Part, ...]:
    """Return the parts, and then each risk that is in none of them."""
    parts = tuple(parts)
    covered = {risk for part in parts for risk in part.members(known)}
    singles = known.cached("singles", lambda: [Single(risk) for risk in range(known.size)])
    return parts + tuple(one for one in singles if one.risk not in covered)


class Cutting(NamedTuple):
    """How a pair is cut into cells, if its total has to be enclosed."""

    cells: int = _FEW_CELLS
    focus: Focus = Focus()


def cutting_for(search: Search, pairs: int, sharp: bool) -> Cutting:
    """Return the cutting for each of so many pairs."""
    question, rtol = search.question, search.goal.rtol
    most = min((_ALL_CELLS / pairs) ** 0.5, _MOST_CELLS if sharp else _FEW_CELLS)
    cells = int(max(min(2 / rtol if rtol else most, most), min(_FEW_CELLS, most)))
    tail = Focus().tail if question.measure == "probability" else question.tail
    return Cutting(cells, Focus(tail, _BODY[question.sign]))


def plan_of(known: Knowledge, block: Block, cutting: Cutting) -> Plan:
    """Return the plan of a single block, which is always the same object."""
    return known.cached(("plan", block, cutting), lambda: _plan_of(known, block, cutting))


def _plan_of(known: Knowledge, block: Block, cutting: Cutting) -> Plan:
    risks, name = block.risks, "the given joint law"
    singles = tuple(map(Single, risks))
    if isinstance(block, CopulaBlock):
        if isinstance(block.copula, copulas.Comonotonic):
            together = Comonotone(singles)
            # A pair with atoms that cannot be listed has no `pair_sum`.
            laws = [known.laws[risk] for risk in risks]
            mixed = not any(law.continuous or listed_atoms(law).size for law in laws)
            if len(risks) > 2 or mixed:
                return Plan(risks, lambda _: together, name, True)
        elif isinstance(block.copula, copulas.Independence) and len(risks) > 2:
            return Plan(risks, partial(Independent, singles), name, True)
        elif len(risks) > 2:
            return Plan(risks, partial(Frailty, risks, block.copula), name, True, True)  # type: ignore[arg-type]
    part = Joint(block, None, *cutting)
    return Plan(risks, lambda _: part, name, True)


def plans_for(known: Knowledge, blocks: Sequence[Block], cutting: Cutting) -> list[Plan]:
    """Return the joint laws that may have all of some connected blocks, the likely best first."""
    if len(blocks) == 1:
        return [plan_of(known, blocks[0], cutting)]
    return known.cached(("plans", *blocks), lambda: _plans_for(known, blocks))


def _plans_for(known: Knowledge, blocks: Sequence[Block]) -> list[Plan]:
    risks = tuple(sorted({risk for block in blocks for risk in block.risks}))
    plans, tables = [], [block.table(known.laws) for block in blocks]
    if all(tables) and (found := glued([table for table in tables if table])):
        part = Joint(found[0])
        plans.append(Plan(risks, lambda _: part, "the gluing of the tables", found[1]))
        if found[1]:
            return plans
        if flat := glued([table for table in tables if table], known.laws):
            other = Joint(flat[0])
            plans.append(Plan(risks, lambda _: other, "the opposed gluing of the tables", False))
    links = {
        (min(pair), max(pair)): block.copula
        for block in blocks
        if isinstance(block, CopulaBlock)
        for pair in combinations(block.risks, 2)
    }
    if not all(isinstance(block, CopulaBlock) for block in blocks):
        return plans
    if len(kinds := set(links.values())) == 1 and isinstance(kind := kinds.pop(), _OF_ANY_NUMBER):
        name = f"the copula {kind!r} of all these risks"
        plans.append(
            _plan_of(known, CopulaBlock(risks, kind), Cutting())._replace(name=name, forced=False)
        )
    tree = _tree(risks, links) if len(links) == len(risks) - 1 else []
    stated = np.full((known.size, known.size), np.nan)
    for (i, j), copula in links.items():
        stated[i, j] = stated[j, i] = gaussian_correlation(copula)
    if np.count_nonzero(~np.isnan(stated)) == 2 * len(links):
        gaussian = gaussian_plans(risks, stated[np.ix_(risks, risks)])
        plans += [plan for plan in gaussian if plan.conditioned or not tree]
    return plans + tree


def gaussian_plans(risks: tuple[int, ...], correlations: np.ndarray) -> list[Plan]:
    """Return the Gaussian copula with these correlations, of which NaN leaves one free, if any."""
    if (loadings := loadings_for(correlations)) is None:
        return []
    one = loadings.shape[1] == 1
    name = "the one-factor Gaussian copula" if one else "a Gaussian copula"
    return [Plan(risks, partial(GaussianCopula, risks, loadings), name, False, one)]


def _tree(risks: tuple[int, ...], links: dict[tuple[int, int], copulas.Copula]) -> list[Plan]:
    """Root the tree at a risk with the most pairs, so that as many as possible are leaves."""
    order = [max(risks, key=lambda risk: sum(risk in pair for pair in links))]
    parents, joins = [], []
    for at, risk in enumerate(order):
        for pair, copula in links.items():
            if risk in pair and (child := sum(pair) - risk) not in order:
                order.append(child)
                parents.append(at)
                joins.append(copula)
    build = partial(Tree, tuple(order), tuple(parents), tuple(joins))
    return [Plan(tuple(order), build, "the gluing of the pairs along their tree", False, True)]
