"""What a node of a YAML file holds. Every value is read as text, and nothing is evaluated."""

import difflib
import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from itertools import pairwise

import numpy as np
import yaml

from riskbounds.portfolio._portfolio import quoted

_NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NULL = ("", "~", "null")


def fields(node: yaml.Node, form: str, fold: bool = True) -> dict[str, yaml.Node]:
    """Return the values by their keys, in lower case if `fold`; a refusal shows the `form`."""
    if not isinstance(node, yaml.MappingNode):
        raise refusal(node, f"expected names with values, {form}")
    found = {}
    for key, value in node.value:
        name = text(key).lower() if fold else text(key)
        if name in found:
            comma = "; write numbers such as 1000.5, without a comma" * name.isdigit()
            raise refusal(key, f"{quoted(name)} is given twice{comma}")
        found[name] = value
    return found


def only_keys(node: yaml.Node, allowed: Collection[str], owner: str) -> None:
    """Refuse the first key of a mapping that is not among the `allowed` ones."""
    for key, _ in node.value:
        if (name := text(key).lower()) not in allowed:
            hint = suggestion(name, allowed) or f"; it takes {listed(allowed)}"
            raise refusal(key, f"{owner} has no key {quoted(text(key))}{hint}")


def items(node: yaml.Node, form: str) -> list[yaml.Node]:
    if not isinstance(node, yaml.SequenceNode) or not node.value:
        raise refusal(node, f"expected a list, {form}")
    return node.value


def text(node: yaml.Node) -> str:
    if not isinstance(node, yaml.ScalarNode):
        raise refusal(node, "expected a single value, not a list or a mapping")
    if node.value.isascii():
        return node.value.strip()
    # JSON escapes a rare character as two halves.
    return node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip()


def is_null(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and text(node).lower() in _NULL


def stated(nodes: dict[str, yaml.Node]) -> dict[str, yaml.Node]:
    """Return the keys that are not null. One with nothing after it was rather forgotten."""
    for key, node in nodes.items():
        if is_null(node) and not text(node):
            raise refusal(node, f"{key} has no value; give it one, or leave it out")
    return {key: node for key, node in nodes.items() if not is_null(node)}


def word(node: yaml.Node, allowed: Collection[str], what: str) -> str:
    """Return one of the `allowed` words, however its letters are cased."""
    if (found := text(node).lower()) not in allowed:
        hint = suggestion(found, allowed) or f"; write {listed(allowed, 'or')}"
        raise refusal(node, f"{quoted(text(node))} is no {what}{hint}")
    return found


def number(node: yaml.Node) -> float:
    found = text(node)
    if len(found) > 100 or not _NUMBER.fullmatch(found) or np.isinf(float(found)):
        raise refusal(node, f"{quoted(found)} is not a number such as 2, 0.5 or 1e6")
    return float(found)


def fraction(node: yaml.Node) -> float:
    """Read a number, or a percentage."""
    written = text(node)
    value = number(yaml.ScalarNode(node.tag, written.removesuffix("%"), node.start_mark))
    return float(Decimal(repr(value)) / 100) if written.endswith("%") else value


def probability(node: yaml.Node) -> float:
    if not 0 <= (found := fraction(node)) <= 1:
        raise refusal(node, f"a probability lies between 0 and 1, got {found:g}")
    return found


def numbers(node: yaml.Node, form: str) -> list[yaml.Node]:
    """Return the items of a list of numbers, in which no comma may be part of a number."""
    found = items(node, form)
    pairs = [(a, b) for a, b in pairwise(found) if line(a) == line(b)]
    tight = [(a, b) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
    # YAML takes [1,500, 2,500] for four numbers, and [1,000] for two.
    for a, b in tight:
        if len(tight) < len(pairs) or re.match(r"0\d", text(b)):
            raise refusal(
                a,
                f"{quoted(f'{text(a)},{text(b)}')} may be one number or two; write numbers such as "
                "1000.5, and a space after each comma between them",
            )
    return found


def suggestion(wrong: str, allowed: Iterable[str], likeness: float = 0.6) -> str:
    near = difflib.get_close_matches(wrong[:50], list(allowed), 3, likeness)
    return f"; did you mean {' or '.join(near)}?" if near else ""


def listed(words: Iterable[str], last: str = "and") -> str:
    *first, final = words
    return f"{', '.join(first)} {last} {final}" if first else final


def line(node: yaml.Node) -> int:
    return node.start_mark.line + 1


def refusal(node: yaml.Node, problem: str) -> "LineError":
    return LineError(f"line {line(node)}: {problem}")


class LineError(ValueError):
    """A refusal that names its line already."""
