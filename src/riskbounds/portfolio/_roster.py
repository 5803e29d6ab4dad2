"""The risks of a YAML file, and which of them a name stands for."""

from collections import Counter
from typing import Any, NamedTuple

import yaml

from riskbounds._arguments import FloatArray
from riskbounds.portfolio._nodes import items, listed, refusal, suggestion, text
from riskbounds.portfolio._portfolio import Portfolio, clean_name, quoted

# An entry without a name of its own is called after at most so many names of risks.
_MOST_NAMED = 3


class Chosen(NamedTuple):
    """The positions of some risks, and a few words for them."""

    positions: list[int]
    words: str


class Member(NamedTuple):
    """One risk, and what stands behind it.

    Attributes
    ----------
    values : array or None
        Its values, in the order of the file if that lists them; None for a distribution.
    size : int or None
        The size of its sample.
    table : Portfolio or None
        The data file whose rows it has.
    description : str
        Its law and its terms, as the file states them.
    """

    risk: Any
    values: FloatArray | None = None
    size: int | None = None
    table: Portfolio | None = None
    description: str = ""


class Roster:
    """The risks so far. The name of an entry stands for all its copies, or all its columns."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.risks: list[Any] = []
        self.members: list[Member] = []
        self._meanings: dict[str, list[list[int]]] = {}

    def add(self, name: str, count: int, member: Member) -> None:
        positions = list(range(len(self.risks), len(self.risks) + count))
        names = [f"{name} {i + 1}" for i in range(count)] if count > 1 else [name]
        meanings = {one: [at] for one, at in zip(names, positions, strict=True)} | {name: positions}
        for one, meaning in meanings.items():
            self.call(one, meaning)
        self.names += names
        self.risks += [member.risk] * count
        self.members += [member] * count

    def call(self, name: str, positions: list[int]) -> None:
        self._meanings.setdefault(name, []).append(positions)

    def named(self, node: yaml.Node) -> list[int]:
        """Return the positions that one name stands for. Its case counts only where it must."""
        name = clean_name(text(node))
        found = self._meanings.get(name) or [
            meaning
            for other, meanings in self._meanings.items()
            if other.casefold() == name.casefold()
            for meaning in meanings
        ]
        if len(found) > 1:
            raise refusal(node, f"several risks are named {quoted(name)}; give each its own name")
        if not found:
            hint = suggestion(name, self._meanings) or f"; the first is {quoted(self.names[0])}"
            hint = "; put a list of names in square brackets" if "," in name else hint
            raise refusal(node, f"no risk is named {quoted(name)}{hint}")
        return found[0]

    def group(self, node: yaml.Node) -> Chosen:
        """Return the risks of a name, or of a list of names."""
        single = isinstance(node, yaml.ScalarNode)
        nodes = [node] if single else items(node, "such as [fire, motor]")
        positions: list[int] = []
        for one in nodes:
            positions += self.named(one)
            self.refuse_repeats(one, positions)
        many = len(nodes) > _MOST_NAMED
        words = f"{len(positions)} risks" if many else listed(clean_name(text(n)) for n in nodes)
        return Chosen(positions, words)

    def chosen(self, node: yaml.Node) -> Chosen:
        """Return the same, or every risk for the word all."""
        if not (isinstance(node, yaml.ScalarNode) and text(node).lower() == "all"):
            return self.group(node)
        if any(name.lower() == "all" for name in self._meanings):
            raise refusal(node, "a risk is named all; write [all] for it, or rename it")
        return Chosen(list(range(len(self.risks))), "all risks")

    def refuse_repeats(self, node: yaml.Node, positions: list[int]) -> None:
        if len(set(positions)) < len(positions):
            [(at, _)] = Counter(positions).most_common(1)
            raise refusal(node, f"{quoted(self.names[at])} is named twice")
