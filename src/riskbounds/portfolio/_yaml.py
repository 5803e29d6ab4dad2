"""A YAML file: a list of named risks, and perhaps one of what is known of their dependence."""

import difflib
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import yaml

from riskbounds.distributions import Discrete
from riskbounds.distributions.internal import Terms
from riskbounds.portfolio._data import DATA_KEYS, DataFiles
from riskbounds.portfolio._dependence import add_dependence
from riskbounds.portfolio._distribution import fitted_law
from riskbounds.portfolio._document import TWO_LISTS, Document
from riskbounds.portfolio._encoding import detect
from riskbounds.portfolio._nodes import (
    fields,
    is_null,
    line,
    listed,
    number,
    numbers,
    probability,
    refusal,
    suggestion,
    text,
)
from riskbounds.portfolio._portfolio import Portfolio, check_size, clean_name, quoted
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._roster import Member, Roster
from riskbounds.portfolio._terms import TERM_KEYS, near_term, take_terms

_FORM = "such as - {name: fire, distribution: lognormal, mean: 100, cv: 2}"
# The key that makes each kind of risk, and the other keys that it takes; None for parameters.
_KINDS = {"distribution": None, "values": ("probabilities",), "file": DATA_KEYS}


def read_yaml(path: Path, encoding: str | None, status: Status) -> Portfolio:
    check_size(path.stat().st_size, "bytes of YAML")
    encoding, _, notes = detect(path, encoding)
    document, warnings = Document(path.read_text(encoding=encoding)), list[str]()
    parts = document.sections(("risks", "dependence"), warnings)
    root = parts.get("risks") if parts else document.root
    if not isinstance(root, yaml.SequenceNode) or not root.value:
        where = " under risks:" * ("dependence" in parts)
        raise ValueError(f"it must be a list of risks{where}, each {_FORM}")
    data = DataFiles(path.parent, status, notes, warnings)
    roster = _roster(root.value, data, notes, warnings)
    portfolio = Portfolio(
        *(roster.names, roster.risks, notes, warnings),
        observed_total=data.observed_total(roster.members),
        sample_sizes=[member.size for member in roster.members],
        files=data.paths,
        descriptions=[member.description for member in roster.members],
    )
    if "dependence" in parts:
        add_dependence(portfolio, parts["dependence"], roster)
    return portfolio


def _roster(
    nodes: list[yaml.Node], data: DataFiles, notes: list[str], warnings: list[str]
) -> Roster:
    check_size(len(nodes), "risks")
    entries = [(node, fields(node, _FORM)) for node in nodes]
    data.expect([keys for _, keys in entries if "file" in keys])
    roster, written, held = Roster(), 0, 0
    for place, (node, keys) in enumerate(entries, start=1):
        name = clean_name(text(keys.pop("name"))) if "name" in keys else ""
        count = _count(keys.pop("count")) if "count" in keys else 1
        written_keys = dict(keys)
        terms, kind = take_terms(keys), _kind(node, keys)
        if kind == "file":
            members = data.members(keys)
        elif kind == "values":
            members = [("", _values(keys))]
            check_size(written := written + len(keys["values"].value), "numbers in lists")
        else:
            members = [("", Member(fitted_law(keys.pop("distribution"), keys, warnings)))]
        check_size(len(roster.risks) + count * len(members), "risks")
        check_size(held := held + sum(one.size or 0 for _, one in members), "cells")
        first, described = len(roster.risks), _described(written_keys)
        for heading, member in members:
            label = f"{name} {heading}".strip() if len(members) > 1 else name or heading
            label = label or f"risk {place}"
            member = _after_terms(node, label, member, terms, notes, warnings)
            roster.add(label, count, member._replace(description=described))
        if name and len(members) > 1:
            roster.call(name, list(range(first, len(roster.risks))))
    return roster


def _described(keys: dict[str, yaml.Node]) -> str:
    """Return the keys that have a single value, and the name of a data file without its folder."""
    parts = []
    for key, node in keys.items():
        if key == "parameters" and isinstance(node, yaml.MappingNode):
            parts.append(_described(fields(node, _FORM, fold=False)))
        elif key == "file":
            parts.append(f"from {PureWindowsPath(text(node)).name}")
        elif isinstance(node, yaml.ScalarNode) and not is_null(node):
            title = "" if key == "distribution" else key.replace("_", " ")
            parts.insert(len(parts) if title else 0, f"{title} {text(node)}")
    return ", ".join(filter(None, map(clean_name, parts)))


def _kind(entry: yaml.Node, keys: dict[str, yaml.Node]) -> str:
    """Return the key that makes this kind of risk, after refusing any that it would not read."""
    for key, _ in entry.value:
        if difflib.get_close_matches(text(key)[:50].lower(), ["dependence"], cutoff=0.75):
            raise refusal(key, f"{quoted(text(key))} is no key of a risk; {TWO_LISTS}")
    kinds = [key for key in keys if key in _KINDS]
    if len(kinds) > 1:
        problem = f"a risk with {kinds[0]} has no key {kinds[1]!r}; start each risk with a dash"
        raise refusal(keys[kinds[1]], problem)
    if not kinds:
        hint = next(filter(None, (suggestion(key, _KINDS) for key in keys)), f", {_FORM}")
        raise refusal(entry, f"a risk needs a distribution, values or a file{hint}")
    if own := _KINDS[kinds[0]]:
        allowed = ["name", "count", *kinds, *own, *TERM_KEYS]
        for key, value in keys.items():
            if key not in allowed:
                hint = f"; {near_term(key) or 'it takes ' + listed(allowed)}"
                hint = suggestion(key, own, 0.8) or hint
                raise refusal(value, f"a risk with {kinds[0]} has no key {quoted(key)}{hint}")
    return kinds[0]


def _values(given: dict[str, yaml.Node]) -> Member:
    """Return a sample, or a law if there are probabilities."""
    values = np.array([number(one) for one in numbers(given["values"], "such as [0, 10, 50]")])
    if "probabilities" not in given:
        # A single value is a constant, not a short sample.
        sample = values.size > 1
        return Member(values, values, values.size) if sample else Member(Discrete(values), values)
    node = given["probabilities"]
    masses = [probability(one) for one in numbers(node, "such as [0.9, 0.08, 0.02]")]
    try:
        return Member(Discrete(values, masses), values)
    except ValueError as error:
        raise refusal(node, str(error)) from None


def _after_terms(
    entry: yaml.Node, name: str, gross: Member, terms: Terms, notes: list[str], warnings: list[str]
) -> Member:
    if terms == Terms():
        return gross
    try:
        risk = terms.of(gross.risk, quoted(name))
    except ValueError as error:
        raise refusal(entry, str(error)) from None
    if terms.is_layer and terms.deductible is None and _ends(gross.risk)[0] < 0:
        notes.append(f"Line {line(entry)}: under its limit, a gain of {quoted(name)} counts as 0.")
    if not any(_ends(risk)):
        warnings.append(f"Line {line(entry)}: after its terms, {quoted(name)} is always 0.")
    values = None if gross.values is None else terms.paid(gross.values)
    if values is not None and terms.no_loss:
        values = np.insert(values, np.count_nonzero(values < 0), 0.0)
    return Member(risk, values, gross.size, gross.table if isinstance(risk, np.ndarray) else None)


def _ends(risk: Any) -> tuple[float, float]:
    if isinstance(risk, np.ndarray):
        return risk.min(), risk.max()
    return risk.support() if callable(risk.support) else risk.support


def _count(node: yaml.Node) -> int:
    count = number(node)
    if count < 1 or not count.is_integer():
        raise refusal(node, f"count must be a whole number from 1, got {count:g}")
    return int(count)
