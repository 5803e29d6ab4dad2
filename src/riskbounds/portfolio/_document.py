"""From the text of a YAML or JSON file to its nodes, with the merge keys resolved."""

import difflib
import re
from bisect import bisect_left
from collections.abc import Collection

import yaml

from riskbounds.portfolio._nodes import fields, line, only_keys, refusal, text
from riskbounds.portfolio._portfolio import quoted

TWO_LISTS = "put the risks under risks: and the entries under dependence:, and indent neither word"
# Aliases may make a file this large: five times the numbers that its risks may list.
_MOST_NODES = 5_000_000
# The start of JSON, whose indentation means nothing; and a line that a tab indents.
_JSON, _TAB_INDENTED = re.compile(r"\s*[\[{]"), re.compile(r"^( *\t[ \t]*(?=[^\s#]))|\t", re.M)
# The hypergeometric laws have both, so neither overrides the other.
_CASED = ("n", "N")


class Document:
    """A file's `root` node, in which every `<<` has given way to the keys that it merges."""

    def __init__(self, source: str) -> None:
        # Text pasted from a web page has no-break spaces, which YAML takes for letters.
        source = source.replace("\xa0", " ")
        flow = _JSON.match(source)
        source = _TAB_INDENTED.sub(lambda tab: " " if flow else tab[1] or " ", source)
        self._sizes: dict[yaml.Node, int | None] = {}
        self._used: set[yaml.Node] = set()
        try:
            loader = yaml.BaseLoader(source)
            self._anchored = loader.anchors.values()
            self.root = loader.get_single_node()
            if self.root:
                self._resolve(self.root)
        except yaml.MarkedYAMLError as error:
            raise _invalid(error, source) from None
        except (yaml.YAMLError, RecursionError, OverflowError) as error:
            raise ValueError(f"it is not valid YAML: {error}") from None

    def sections(self, known: Collection[str], warnings: list[str]) -> dict[str, yaml.Node]:
        """Return the `known` values at the top. Any other key there can only hold anchors."""
        if not isinstance(self.root, yaml.MappingNode):
            return {}
        found = fields(self.root, "")
        if not found.keys() & set(known):
            return {}
        kept, anchored = dict.fromkeys(known), sorted(self._anchored, key=_start)
        for key, node in self.root.value:
            name = text(key).lower()
            if name in known or difflib.get_close_matches(name[:50], known, cutoff=0.75):
                continue
            ends = (
                bisect_left(anchored, at, key=_start) for at in (_start(node), node.end_mark.index)
            )
            anchors = set(anchored[slice(*ends)])
            idle = f"{quoted(text(key))} applies only where an alias such as <<: *base uses it"
            if name.startswith("default") and not anchors:
                raise refusal(key, f"{idle}; name it with an anchor such as &base")
            if anchors and not anchors & self._used and not name.startswith("x-"):
                warnings.append(f"Line {line(key)}: {idle}, and none does.")
            if anchors or name.startswith("x-"):
                kept[name] = None
        only_keys(self.root, kept, "the file")
        return {name: node for name, node in found.items() if name in known}

    def _resolve(self, node: yaml.Node) -> int:
        """Merge the keys below a node, and return how many nodes it has with aliases spelt out."""
        if node in self._sizes:
            self._used.add(node)
            if (known := self._sizes[node]) is None:
                raise refusal(node, "this anchor holds an alias of itself")
            return known
        self._sizes[node], size = None, 1
        mapping = isinstance(node, yaml.MappingNode)
        if isinstance(node, yaml.CollectionNode):
            for child in [one for pair in node.value for one in pair] if mapping else node.value:
                if (size := size + self._resolve(child)) > _MOST_NODES:
                    problem = f"its aliases repeat more than {_MOST_NODES:,} values"
                    raise refusal(node, f"{problem}, which is the limit")
        if mapping:
            _merge(node)
        self._sizes[node] = size
        return size


def _merge(node: yaml.Node) -> None:
    """A mapping's own keys override merged ones, and of those the earlier override the later."""
    merges = [(key, value) for key, value in node.value if key.value == "<<" and not key.style]
    if len(merges) > 1:
        raise refusal(merges[1][0], "'<<' is given twice; merge several as <<: [*first, *second]")
    for key, value in merges:
        node.value.remove((key, value))
        taken = {_spelling(own) for own, _ in node.value}
        for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
            if not isinstance(source, yaml.MappingNode):
                raise refusal(key, "<< merges names with values: write <<: *base or <<: [*a, *b]")
            node.value += [pair for pair in source.value if _spelling(pair[0]) not in taken]
            taken |= {_spelling(merged) for merged, _ in source.value}


def _start(node: yaml.Node) -> int:
    return node.start_mark.index


def _spelling(key: yaml.Node) -> str:
    return text(key) if text(key) in _CASED else text(key).lower()


def _invalid(error: yaml.MarkedYAMLError, source: str) -> ValueError:
    at = error.problem_mark.line if error.problem_mark else 0
    written, problem = "".join(source.splitlines()[at : at + 1]), error.problem
    if written.lower().startswith("depend"):
        problem = TWO_LISTS
    elif "\t" in written:
        problem = "a tab indents it; use spaces"
    elif "duplicate anchor" in (error.context or ""):
        problem = "its anchor is given twice"
    elif "undefined alias" in (problem or ""):
        problem = f"{problem}; its anchor must come earlier in the file"
    return ValueError(f"line {at + 1} is not valid YAML: {problem}")
