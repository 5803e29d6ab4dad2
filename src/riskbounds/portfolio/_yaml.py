"""A YAML file: a list of named risks, and perhaps one of what is known of their dependence."""

import difflib
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy import stats

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.portfolio._dependence import add_dependence
from riskbounds.portfolio._encoding import detect
from riskbounds.portfolio._nodes import (
    fields,
    number,
    numbers,
    only_keys,
    probability,
    refusal,
    suggestion,
    text,
)
from riskbounds.portfolio._portfolio import Portfolio, check_size, clean_name, quoted
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._roster import Roster

_FAMILIES = {
    name: family
    for name, family in vars(stats).items()
    if isinstance(family, stats.rv_continuous | stats.rv_discrete) and name != "poisson_binom"
}
_SYNONYMS = {"normal": "norm", "lognormal": "lognorm", "exponential": "expon", "binomial": "binom"}
_FORM = "such as - {name: fire, distribution: lomax, parameters: {c: 2}}"
_TWO_LISTS = "put the risks under risks: and the entries under dependence:, and indent neither word"


def read_yaml(path: Path, encoding: str | None, status: Status) -> Portfolio:
    check_size(path.stat().st_size, "bytes of YAML")
    encoding, _, notes = detect(path, encoding)
    # Text pasted from a web page has no-break spaces, which YAML takes for letters.
    root = _composed(path.read_text(encoding=encoding).replace("\xa0", " "))
    parts = fields(root, _FORM) if isinstance(root, yaml.MappingNode) else {}
    if root and parts.keys() & {"risks", "dependence"}:
        only_keys(root, ("risks", "dependence"), "the file")
        root = parts.get("risks")
    if not isinstance(root, yaml.SequenceNode) or not root.value:
        where = " under risks:" * ("dependence" in parts)
        raise ValueError(f"it must be a list of risks{where}, each {_FORM}")
    roster = _roster(root.value)
    portfolio = Portfolio(roster.names, roster.risks, notes)
    if "dependence" in parts:
        add_dependence(portfolio, parts["dependence"], roster)
    return portfolio


def _composed(source: str) -> yaml.Node | None:
    try:
        return yaml.compose(source, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        at = error.problem_mark.line if error.problem_mark else 0
        stray = "".join(source.splitlines()[at : at + 1]).lower().startswith("depend")
        problem = _TWO_LISTS if stray else error.problem
        raise ValueError(f"line {at + 1} is not valid YAML: {problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"it is not valid YAML: {error}") from None


def _roster(nodes: list[yaml.Node]) -> Roster:
    check_size(len(nodes), "risks")
    roster, listed = Roster(), 0
    for place, node in enumerate(nodes, start=1):
        given = fields(node, _FORM)
        _refuse_stray_dependence(node)
        name = clean_name(text(given.pop("name"))) if "name" in given else ""
        count = _count(given.pop("count")) if "count" in given else 1
        check_size(len(roster.risks) + count, "risks")
        if "values" in given:
            risk, values = _values(node, given)
            check_size(listed := listed + values.size, "numbers in lists")
        else:
            risk, values = _distribution(node, given), None
        roster.add(name or f"risk {place}", count, risk, values)
    return roster


def _distribution(entry: yaml.Node, keys: dict[str, yaml.Node]) -> Any:
    if "distribution" not in keys:
        hint = "".join(suggestion(key, ["distribution", "values"]) for key in list(keys)[:1])
        raise refusal(entry, f"a risk needs a distribution or values{hint or ', ' + _FORM}")
    node = keys.pop("distribution")
    name = text(node).lower()
    name = _SYNONYMS.get(name, name)
    if name not in _FAMILIES:
        hint = suggestion(name, _FAMILIES)
        raise refusal(node, f"scipy.stats has no distribution {quoted(text(node))}{hint}")
    family = _FAMILIES[name]
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    accepted = [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)]
    # The hypergeometric laws have both an n and an N, so the exact spelling comes first.
    spelling = {key.lower(): key for key in accepted} | {key: key for key in accepted}
    given = [*keys.items()]
    if "parameters" in keys:
        given = [*fields(keys.pop("parameters"), _FORM, fold=False).items(), *keys.items()]
    values: dict[str, float] = {}
    for key, value in given:
        known = spelling.get(key, spelling.get(key.lower()))
        if known is None or known in values:
            problem = f"{quoted(key)} is " + ("given twice" if known else "not a parameter")
            raise refusal(value, f"{problem}; {name} takes {', '.join(accepted)}")
        values[known] = number(value)
    if missing := [key for key in shapes if key not in values]:
        raise refusal(node, f"{name} needs the parameter {' and '.join(missing)}")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        support = (risk := family(**values)).support()
    if np.isnan(support).any():
        raise refusal(node, f"{name} does not allow the parameters {values}")
    return risk


def _values(entry: yaml.Node, given: dict[str, yaml.Node]) -> tuple[Any, FloatArray]:
    """Return a sample, or a law if there are probabilities; and the values as they are listed."""
    only_keys(entry, ("name", "count", "values", "probabilities"), "a risk with values")
    values = np.array([number(one) for one in numbers(given["values"], "such as [0, 10, 50]")])
    if "probabilities" not in given:
        # A single value is a constant, not a short sample.
        return values if values.size > 1 else Discrete(values), values
    node = given["probabilities"]
    masses = [probability(one) for one in numbers(node, "such as [0.9, 0.08, 0.02]")]
    try:
        return Discrete(values, masses), values
    except ValueError as error:
        raise refusal(node, str(error)) from None


def _refuse_stray_dependence(entry: yaml.Node) -> None:
    for key, _ in entry.value:
        if difflib.get_close_matches(text(key)[:50].lower(), ["dependence"]):
            raise refusal(key, f"{quoted(text(key))} is no key of a risk; {_TWO_LISTS}")


def _count(node: yaml.Node) -> int:
    count = number(node)
    if count < 1 or not count.is_integer():
        raise refusal(node, f"count must be a whole number from 1, got {count:g}")
    return int(count)
