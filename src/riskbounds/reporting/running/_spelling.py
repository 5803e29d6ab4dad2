"""The configuration as it was typed, read alike from a file and from the command line.

Snakemake reads a file by the rules of YAML 1.1, in which 007 is 7, 010 is 8 and no is false. After
--config it reads 2026_12_20 as a number too, but leaves all within braces as text, even null. So
each source is read again here, and the schema says where a text belongs.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import yaml

_NULL = "tag:yaml.org,2002:null"
# With or without leading zeros, which would make it octal to YAML.
_WHOLE_NUMBER = re.compile(r"[-+]?[0-9][0-9_]*")
_UNREADABLE = (yaml.YAMLError, OSError, ValueError, RecursionError)


class Override(NamedTuple):
    """One entry of --config: its key, what Snakemake made of its value, and that value as typed."""

    key: str
    read: Any
    text: str


def as_typed(
    config: Mapping[str, Any],
    schema: Mapping[str, Any],
    files: Iterable[str | Path],
    overrides: Iterable[Override] = (),
) -> dict[str, Any]:
    """Return `config` with each value that came from one of its sources as it was meant there.

    Any other value, such as one that a Snakefile has set, stays as it is.
    """
    sources = [*_from_files(files, schema), *_from_overrides(overrides, schema)]
    read: Any = {}
    meant: Any = {}
    for as_read, as_meant in sources:
        read, meant = _merged(read, as_read), _merged(meant, as_meant)
    return dict(_restored(config, read, meant))


def _from_files(files: Iterable[str | Path], schema: Any) -> Iterator[tuple[Any, Any]]:
    # Snakemake lists the files of --configfile first, as Paths, although they overrule the others.
    for file in sorted(files, key=lambda file: isinstance(file, Path)):
        with suppress(*_UNREADABLE):
            text = Path(file).read_text(encoding="utf-8")
            read, meant = yaml.safe_load(text), _meaning(yaml.compose(text), schema)
            if isinstance(read, Mapping):
                # At the top, null says that the key is left out.
                yield read, meant | {key: None for key, value in read.items() if value is None}


def _from_overrides(overrides: Iterable[Override], schema: Any) -> Iterator[tuple[Any, Any]]:
    for key, read, text in overrides:
        meant, part = read, _part(schema, key)
        if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
            text = text[1:-1]
        if "string" in _kinds(part):
            meant = text or None
        else:
            with suppress(*_UNREADABLE):
                meant = _meaning(yaml.compose(text), part)
        yield {key: read}, {key: meant}


def _meaning(node: yaml.Node | None, schema: Any) -> Any:
    """Return what YAML makes of `node`, but for texts where `schema` wants them, and no octals."""
    loader = yaml.SafeLoader("")
    schema = schema if isinstance(schema, Mapping) else {}
    if isinstance(node, yaml.MappingNode):
        loader.flatten_mapping(node)
        return {str(k.value): _meaning(v, _part(schema, str(k.value))) for k, v in node.value}
    if isinstance(node, yaml.SequenceNode):
        first = dict(enumerate(schema.get("prefixItems", [])))
        return [_meaning(v, first.get(at, schema.get("items"))) for at, v in enumerate(node.value)]
    kinds = _kinds(schema)
    if node is None or (node.tag == _NULL and "null" in kinds):
        return None
    only_text = "string" in kinds and not kinds & {"number", "integer", "boolean"}
    if only_text or node.value in schema.get("enum", []):
        return node.value
    if isinstance(node, yaml.ScalarNode) and not node.style and _WHOLE_NUMBER.fullmatch(node.value):
        return int(node.value.replace("_", ""))
    return loader.construct_object(node)


def _part(schema: Mapping[str, Any], key: str) -> Any:
    return schema.get("properties", {}).get(key, schema.get("additionalProperties"))


def _kinds(schema: Any) -> set[str]:
    kinds = schema.get("type", []) if isinstance(schema, Mapping) else []
    return {kinds} if isinstance(kinds, str) else set(kinds)


def _merged(earlier: Any, later: Any) -> Any:
    """Merge key by key, as Snakemake does."""
    if not (isinstance(earlier, Mapping) and isinstance(later, Mapping)):
        return later
    return {**earlier, **{key: _merged(earlier.get(key), one) for key, one in later.items()}}


def _restored(value: Any, read: Any, meant: Any) -> Any:
    # A folder called nan has been read as a number that does not equal itself.
    if value == read or repr(value) == repr(read):
        return meant
    if not all(isinstance(one, Mapping) for one in (value, read, meant)):
        return value
    known = read.keys() & meant.keys()
    return {k: _restored(v, read[k], meant[k]) if k in known else v for k, v in value.items()}
