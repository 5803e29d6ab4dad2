"""A list of named distributions. Every value is read as text, and nothing is evaluated."""

import difflib
import re
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy import stats

from riskbounds.portfolio._encoding import detect
from riskbounds.portfolio._portfolio import Portfolio, check_size, clean_name, quoted

_FAMILIES = {
    name: family
    for name, family in vars(stats).items()
    if isinstance(family, stats.rv_continuous | stats.rv_discrete) and name != "poisson_binom"
}
_SYNONYMS = {"normal": "norm", "lognormal": "lognorm", "exponential": "expon", "binomial": "binom"}
_NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?")
_FORM = "such as - {name: fire, distribution: lomax, parameters: {c: 2}}"


def read_yaml(path: Path, encoding: str | None) -> Portfolio:
    check_size(path.stat().st_size, "bytes of YAML")
    encoding, _, notes = detect(path, encoding)
    try:
        # Text pasted from a web page has no-break spaces, which YAML takes for letters.
        text = path.read_text(encoding=encoding).replace("\xa0", " ")
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ValueError(f"line {line} is not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"it is not valid YAML: {error}") from None
    if isinstance(root, yaml.MappingNode) and list(fields := _fields(root)) == ["risks"]:
        root = fields["risks"]
    if not isinstance(root, yaml.SequenceNode) or not root.value:
        raise ValueError(f"it must be a list of risks, each {_FORM}")
    check_size(len(root.value), "risks")
    names, risks = list[str](), list[Any]()
    for number, node in enumerate(root.value, start=1):
        fields = _fields(node)
        name = clean_name(_text(fields.pop("name"))) if "name" in fields else ""
        count = _count(fields.pop("count")) if "count" in fields else 1
        check_size(len(risks) + count, "risks")
        risks += [_distribution(node, fields)] * count
        name = name or f"risk {number}"
        names += [f"{name} {i + 1}" for i in range(count)] if count > 1 else [name]
    return Portfolio(names, risks, notes)


def _distribution(entry: yaml.Node, fields: dict[str, yaml.Node]) -> Any:
    if "distribution" not in fields:
        raise _refusal(entry, f"a risk needs a distribution, {_FORM}")
    node = fields.pop("distribution")
    name = _text(node).lower()
    name = _SYNONYMS.get(name, name)
    if name not in _FAMILIES:
        near = difflib.get_close_matches(name[:50], _FAMILIES, n=3)
        hint = f"; did you mean {' or '.join(near)}?" if near else ""
        raise _refusal(node, f"scipy.stats has no distribution {quoted(_text(node))}{hint}")
    family = _FAMILIES[name]
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    accepted = [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)]
    # The hypergeometric laws have both an n and an N, so the exact spelling comes first.
    spelling = {key.lower(): key for key in accepted} | {key: key for key in accepted}
    given = [*fields.items()]
    if "parameters" in fields:
        given = [*_fields(fields.pop("parameters"), fold=False).items(), *fields.items()]
    values: dict[str, float] = {}
    for key, value in given:
        known = spelling.get(key, spelling.get(key.lower()))
        if known is None or known in values:
            problem = f"{quoted(key)} is " + ("given twice" if known else "not a parameter")
            raise _refusal(value, f"{problem}; {name} takes {', '.join(accepted)}")
        values[known] = _number(value)
    if missing := [key for key in shapes if key not in values]:
        raise _refusal(node, f"{name} needs the parameter {' and '.join(missing)}")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        support = (risk := family(**values)).support()
    if np.isnan(support).any():
        raise _refusal(node, f"{name} does not allow the parameters {values}")
    return risk


def _fields(node: yaml.Node, fold: bool = True) -> dict[str, yaml.Node]:
    if not isinstance(node, yaml.MappingNode):
        raise _refusal(node, f"expected names with values, {_FORM}")
    fields = {}
    for key, value in node.value:
        name = _text(key).lower() if fold else _text(key)
        if name in fields:
            raise _refusal(key, f"{quoted(name)} is given twice")
        fields[name] = value
    return fields


def _text(node: yaml.Node) -> str:
    if not isinstance(node, yaml.ScalarNode):
        raise _refusal(node, "expected a single value, not a list or a mapping")
    return node.value.strip()


def _number(node: yaml.Node) -> float:
    text = _text(node)
    if len(text) > 100 or not _NUMBER.fullmatch(text) or np.isinf(float(text)):
        raise _refusal(node, f"{quoted(text)} is not a number such as 2, 0.5 or 1e6")
    return float(text)


def _count(node: yaml.Node) -> int:
    count = _number(node)
    if count < 1 or not count.is_integer():
        raise _refusal(node, f"count must be a whole number from 1, got {count:g}")
    return int(count)


def _refusal(node: yaml.Node, problem: str) -> ValueError:
    return ValueError(f"line {node.start_mark.line + 1}: {problem}")
