"""One entry of ``dependence`` while it is read: its keys, its risks and their pairs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import yaml

from riskbounds._arguments import FloatArray
from riskbounds.knowledge.internal import Record
from riskbounds.portfolio._nodes import is_null, items, line, number, numbers, refusal, text, word
from riskbounds.portfolio._portfolio import Portfolio, check_size, quoted
from riskbounds.portfolio._roster import Chosen, Roster

# The keys that say which risks or pairs an entry is about.
SCOPE = ("risks", "pairs", "hub")


class Said(NamedTuple):
    """The records of an entry, and what it is called if it has no name."""

    records: list[Record]
    words: str


class Pairs(NamedTuple):
    """Pairs of positions, and a few words for them."""

    positions: list[tuple[int, ...]]
    words: str


@dataclass(frozen=True)
class Statement:
    """An entry with its values by key. Notes and warnings go to the `portfolio`."""

    node: yaml.Node
    keys: dict[str, yaml.Node]
    roster: Roster
    portfolio: Portfolio

    @cached_property
    def risks(self) -> Chosen:
        if "risks" not in self.keys:
            raise refusal(self.node, "say which risks it is about: risks: [a, b] or risks: all")
        return self.roster.chosen(self.keys["risks"])

    def several(self) -> Chosen:
        if len(self.risks.positions) < 2:
            raise refusal(self.keys["risks"], "it takes two or more risks")
        return self.risks

    def label(self, risk: int) -> str:
        return quoted(self.roster.names[risk])

    def remark(self, sentence: str) -> str:
        return f"Line {line(self.node)}: {sentence}."

    def pairs(self) -> Pairs:
        """Return the pairs that `pairs` or `hub` select; all pairs of the risks by default."""
        node = self.keys.get("pairs")
        if "hub" in self.keys:
            if node:
                raise refusal(node, "give either pairs or hub")
            return self._star(self.keys["hub"])
        if isinstance(node, yaml.SequenceNode):
            return self._listed(node)
        if node and text(node).lower() == "star":
            raise refusal(node, "for a star, name its centre under hub, and leave pairs out")
        shape = word(node, ("all", "chain"), "choice of pairs") if node else "all"
        positions, words = self.several()
        if shape == "chain" and len(positions) > 2:
            return Pairs(list(pairwise(positions)), f"a chain of {words}")
        check_size(math.comb(len(positions), 2), "pairs in its dependence")
        each = "each pair of " * (len(positions) > 2)
        return Pairs(list(combinations(positions, 2)), each + words)

    def by_pair(self, node: yaml.Node) -> tuple[dict[tuple[int, ...], float], FloatArray, str]:
        """Read one number for the pairs, or a matrix; also return its diagonal, and some words."""
        if isinstance(node, yaml.ScalarNode):
            pairs, words = self.pairs()
            return dict.fromkeys(pairs, number(node)), np.empty(0), words
        if other := self.keys.get("hub") or self.keys.get("pairs"):
            raise refusal(other, "a matrix selects its own pairs; write null for an unknown one")
        matrix, at = self._matrix(node), self.several().positions
        known = np.argwhere(np.triu(~np.isnan(matrix), 1)).tolist()
        if not known:
            raise refusal(node, "the matrix has no number off its diagonal")
        pairs = [(at[i], at[j]) for i, j in known]
        values = [float(matrix[i, j]) for i, j in known]
        return dict(zip(pairs, values, strict=True)), matrix.diagonal(), self.risks.words

    def per_risk(self, node: yaml.Node, read: Callable[[yaml.Node], float]) -> list[float]:
        """Read a list with a number for each of the risks, or one number for all."""
        count = len(self.risks.positions)
        if isinstance(node, yaml.ScalarNode):
            return [read(node)] * count
        return [read(one) for one in self.row(node, count, "each risk")]

    def row(self, node: yaml.Node, count: int, each: str) -> list[yaml.Node]:
        found = numbers(node, f"with a number for {each}")
        if len(found) != count:
            raise refusal(node, f"expected {count} numbers, one for {each}, got {len(found)}")
        return found

    def _star(self, node: yaml.Node) -> Pairs:
        hub, *copies = self.roster.named(node)
        if copies:
            raise refusal(node, f"the hub must be one risk, such as {self.label(hub)}")
        if not (pairs := [(hub, risk) for risk in self.risks.positions if risk != hub]):
            raise refusal(node, "it takes a risk besides the hub")
        others = "each other risk" if len(pairs) + 1 == len(self.roster.risks) else self.risks.words
        return Pairs([*pairs], f"{self.roster.names[hub]} with {others}")

    def _listed(self, node: yaml.Node) -> Pairs:
        if "risks" in self.keys:
            raise refusal(self.keys["risks"], "a list of pairs names its risks; leave risks out")
        form = "such as [[fire, motor], [storm, flood]]"
        check_size(len(node.value), "pairs in its dependence")
        pairs = [self.roster.group(one) for one in items(node, form)]
        for one, pair in zip(node.value, pairs, strict=True):
            if len(pair.positions) != 2:
                raise refusal(one, f"each pair must be two risks, in a list {form}")
        words = pairs[0].words if len(pairs) == 1 else f"{len(pairs)} pairs"
        return Pairs([tuple(pair.positions) for pair in pairs], words)

    def _matrix(self, node: yaml.Node) -> FloatArray:
        """Read a symmetric matrix, or its lower triangle with the diagonal. Null becomes NaN."""
        at = self.several().positions
        check_size(math.comb(len(at), 2), "pairs in its dependence")
        rows = items(node, "with a row for each risk")
        if len(rows) != len(at):
            raise refusal(node, f"expected {len(at)} rows, one for each risk, got {len(rows)}")
        triangle = len(items(rows[0], "with a number for each risk")) == 1
        matrix = np.full((len(at), len(at)), np.nan)
        for i, row in enumerate(rows):
            each = "each risk" + " up to the diagonal" * triangle
            for j, cell in enumerate(self.row(row, i + 1 if triangle else len(at), each)):
                value = math.nan if is_null(cell) else number(cell)
                if j < i and not triangle and not np.array_equal(value, matrix[j, i], True):
                    pair = f"{self.label(at[j])} and {self.label(at[i])}"
                    raise refusal(
                        cell, f"the matrix is not symmetric: it has two values for {pair}"
                    )
                matrix[i, j] = matrix[j, i] = value
        return matrix
