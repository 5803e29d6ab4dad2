"""A star of tables: given each atom of the hub, a bracket from the marginals alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete, as_marginals
from riskbounds.distributions.internal import finite_atoms, tie_width, weighted_sum
from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Model, Proof
from riskbounds.evidence.given._marginals import checked_ends
from riskbounds.evidence.given._question import TIE, Question
from riskbounds.evidence.given.parts import Joint
from riskbounds.knowledge.internal import (
    Block,
    Knowledge,
    Risks,
    TableBlock,
    atom_masses,
    law_of_values,
)
from riskbounds.numerics.decimals import Lattice


@dataclass(frozen=True, eq=False)
class TableStar:
    """Tables that share the `hub` and no other risk, and hold all risks between them."""

    hub: int
    tables: tuple[TableBlock, ...]

    def check(self, known: Knowledge) -> None:
        for table in self.tables:
            Joint(table).check(known)
        others = sorted(risk for table in self.tables for risk in table.risks if risk != self.hub)
        joined = all(self.hub in table.risks and len(table.risks) > 1 for table in self.tables)
        require(
            joined and sorted([self.hub, *others]) == list(range(known.size)),
            "its tables are no star",
        )

    def given_atoms(self, known: Knowledge) -> list[Knowledge]:
        """Return for each atom of the hub the portfolio of that constant and each table's rest."""

        def compute() -> list[Knowledge]:
            portfolios = []
            for atom, value in enumerate(finite_atoms(known.laws[self.hub])):
                rests = [law_of_values(*one[1:]) for one in self.scenarios(known, atom)]
                laws = as_marginals([Discrete([value]), *rests])
                portfolios.append(Knowledge(Risks(laws, [known.labels[self.hub]] * len(laws))))
            return portfolios

        return known.cached(("given atoms", self), compute)

    def scenarios(
        self, known: Knowledge, atom: int
    ) -> Iterator[tuple[FloatArray, FloatArray, np.ndarray]]:
        """Yield each table's scenarios with this atom, their totals less the hub, and weights."""
        for table in self.tables:
            inside = table.atoms[:, table.risks.index(self.hub)] == atom
            values = TableBlock(table.risks, table.atoms[inside], table.weights).values(known.laws)
            shares = [float(risk != self.hub) for risk in table.risks]
            laws = [known.laws[risk] for risk in table.risks]
            yield values, weighted_sum(list(values.T), shares, laws), table.weights[inside]


@dataclass(frozen=True, eq=False)
class _ByAtom:
    """For each atom of the hub, a bracket around the probability of passing one `threshold`."""

    star: TableStar
    threshold: float
    brackets: tuple[Bracket, ...]

    def chance(self, known: Knowledge, sign: int, way: int) -> float:
        """Return the mean of the brackets' ends on the side `way`."""
        self.star.check(known)
        portfolios, own = self.star.given_atoms(known), probability_at(self.threshold, sign)
        require(len(portfolios) == len(self.brackets), "it has no bracket for each atom of the hub")
        pairs = zip(self.brackets, portfolios, strict=True)
        ends = [checked_ends(bracket, one, own)[way == sign] for bracket, one in pairs]
        if min(ends) == max(ends):
            return ends[0]
        return math.fsum(atom_masses(known.laws[self.star.hub]) * ends) * (1 + way * TIE / 10)

    def _end(self, known: Knowledge, question: Question, way: int) -> float:
        sign, threshold = question.sign, self.threshold
        chance = self.chance(known, sign, way)
        if question.measure == "probability" and threshold == question.argument:
            return chance
        if question.measure != "var" or (chance > question.tail + question.on_level) == (way > 0):
            return question.trivial(way)
        # The outer end is proven strictly, so it moves on to the next possible total.
        lattice = Lattice.of_sum(law._lattice for law in known.laws)
        if lattice and way == sign and threshold == lattice.floor(threshold):
            return threshold - way * lattice.spacing / 2
        return threshold + (0.0 if lattice else way * tie_width(known.laws, threshold))


@dataclass(frozen=True, eq=False)
class BoundByAtom(_ByAtom, Proof):
    """Every joint law with these tables has, given an atom, the marginals of its bracket."""

    def end(self, known: Knowledge, question: Question) -> float:
        value = self._end(known, question, question.sign)
        stated = all(Joint(table).is_implied(known, question) for table in self.star.tables)
        require(stated, "the knowledge does not give the tables of its star")
        return value


@dataclass(frozen=True, eq=False)
class CouplingByAtom(_ByAtom, Model):
    """Given an atom, its bracket couples the totals; each table is then drawn given its total."""

    def check(self, known: Knowledge) -> None:
        sign = 1 if self.brackets and self.brackets[0].quantity == "max_tail_probability" else -1
        self.chance(known, sign, -sign)

    def has(self, known: Knowledge, block: Block) -> bool:
        return any(Joint(table).has(known, block) for table in self.star.tables)

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        for table in self.star.tables:
            Joint(table).narrow_covariances(known, low, high)

    def end(self, known: Knowledge, question: Question) -> float:
        return self._end(known, question, -question.sign)

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        masses, drawn = atom_masses(known.laws[self.star.hub]), np.empty((size, known.size))
        atoms = rng.choice(masses.size, size, p=masses / masses.sum())
        for atom, bracket in enumerate(self.brackets):
            rows = np.flatnonzero(atoms == atom)
            totals = np.asarray(bracket.sample(rows.size, rng)).T[1:]
            each = zip(self.star.tables, self.star.scenarios(known, atom), totals, strict=True)
            for table, (values, own, weights), wanted in each:
                order = np.argsort(own)
                running = np.append(0, np.cumsum(weights[order]))
                low, high = (
                    running[np.searchsorted(own[order], wanted, side)] for side in ("left", "right")
                )
                picked = np.searchsorted(running[1:-1], rng.uniform(low, high), "right")
                drawn[rows[:, None], list(table.risks)] = values[order[picked]]
        return drawn


def probability_at(threshold: float, sign: int) -> Question:
    return Question("max_tail_probability" if sign > 0 else "min_tail_probability", threshold)
