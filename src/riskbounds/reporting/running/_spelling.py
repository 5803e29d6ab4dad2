"""Headings and values of a configuration as they were typed.

Snakemake reads config.yaml by the rules of YAML 1.1, in which 007 is 7, 010 is 8 and no is false.
A table holds the text, so that is looked up again in the files.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from riskbounds.reporting.files import PORTFOLIO

# The keys that hold headings, values of cells, or a count that may start with a zero.
_KEYS = ("columns", "sheet", "by", "period", "periods", "where", "weights")


def as_typed(block: Mapping[str, Any], files: Iterable[str | Path]) -> dict[str, Any]:
    """Return the block of the portfolio with text again wherever the files leave no doubt of it.

    What they do not settle stays as it is, for the schema to refuse.
    """
    spellings = defaultdict(set)
    for file in files:
        with suppress(yaml.YAMLError, OSError, ValueError):
            for key, value, text in _scalars_in(Path(file)):
                spellings[key, repr(value)].add(text)

    def typed(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {typed(key, name): typed(key, one) for name, one in value.items()}
        if isinstance(value, list):
            return [typed(key, one) for one in value]
        found = spellings[key, repr(value)]
        if isinstance(value, str) or len(found) != 1:
            return value
        return min(found).replace("_", "") if key == "periods" else min(found)

    return {k: typed(k, v) if k in _KEYS and v is not None else v for k, v in block.items()}


def _scalars_in(file: Path) -> Iterator[tuple[str, Any, str]]:
    """Yield each key of the block with what YAML makes of a text below it, and that text."""
    loader = yaml.SafeLoader(file.read_text(encoding="utf-8"))
    block = _parts(loader.get_single_node()).get(PORTFOLIO)
    for key, node in _parts(block).items():
        for scalar in _scalars(node) if key in _KEYS else ():
            yield key, loader.construct_object(scalar), scalar.value


def _parts(node: yaml.Node | None) -> dict[str, yaml.Node]:
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    return {str(key.value): value for key, value in pairs}


def _scalars(node: yaml.Node | tuple[yaml.Node, yaml.Node]) -> Iterator[yaml.ScalarNode]:
    if isinstance(node, yaml.ScalarNode):
        yield node
    else:
        for part in node if isinstance(node, tuple) else node.value:
            yield from _scalars(part)
