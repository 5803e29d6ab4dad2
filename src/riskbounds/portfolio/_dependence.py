"""The list ``dependence`` of a YAML file. One key of each entry says what kind of fact it is."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import yaml

from riskbounds.distributions.internal import marginals_of, variance
from riskbounds.knowledge import Covariances, IndependentGroups, OrthantDependence, VarianceCap
from riskbounds.portfolio._copulas import COPULA_KEYS, copula
from riskbounds.portfolio._nodes import (
    LineError,
    fields,
    is_null,
    items,
    line,
    listed,
    number,
    only_keys,
    refusal,
    text,
    word,
)
from riskbounds.portfolio._portfolio import Entry, Portfolio, check_size, clean_name
from riskbounds.portfolio._probabilities import cdf, copula_values, scenarios, table
from riskbounds.portfolio._roster import Roster
from riskbounds.portfolio._statement import SCOPE, Said, Statement

_FORM = "such as - {copula: gumbel, theta: 2, risks: [fire, storm]}"
_ORTHANTS: dict[str, Any] = {"upper": "PUOD", "lower": "PLOD", "both": "PQD"}
# A variance on the diagonal gets a warning if it is off by more than this share.
_OTHER_VARIANCE = 0.01


def add_dependence(portfolio: Portfolio, node: yaml.Node, roster: Roster) -> None:
    """Give the portfolio its entries, with any notes and warnings."""
    if is_null(node) or (isinstance(node, yaml.SequenceNode) and not node.value):
        portfolio.notes.append(f"Line {line(node)}: dependence is empty.")
        return
    nodes = items(node, f"each of whose entries starts with a dash, {_FORM}")
    check_size(len(nodes), "entries of dependence")
    check_size(len(roster.risks), "risks beside dependence")
    for one in nodes:
        entry = Statement(one, fields(one, _FORM), roster, portfolio)
        try:
            records, words = _reader(entry)(entry)
        except LineError:
            raise
        except ValueError as error:
            raise refusal(one, str(error)) from None
        name = clean_name(text(entry.keys["name"])) if "name" in entry.keys else ""
        portfolio.dependence.append(Entry(name or words, tuple(records), line(one)))
        check_size(len(portfolio.given), "pairs in its dependence")


def _reader(entry: Statement) -> Callable[[Statement], Said]:
    """Return what reads this kind of entry, after refusing any key that it would not read."""
    kinds = [key for key in entry.keys if key in _KINDS]
    if len(kinds) > 1:
        problem = f"{listed(kinds)} need an entry each; start each entry with a dash"
        raise refusal(entry.keys[kinds[1]], problem)
    if not kinds:
        others = dict.fromkeys(key for _, keys in _KINDS.values() for key in keys)
        only_keys(entry.node, [*_KINDS, "name", *others], "an entry")
        if "correlation" in entry.keys:
            raise refusal(entry.node, "a correlation needs a copula; or state a covariance")
        raise refusal(entry.node, f"an entry needs one of {listed(_KINDS, 'or')}")
    reader, keys = _KINDS[kinds[0]]
    only_keys(entry.node, [*kinds, "name", *keys], f"an entry with {kinds[0]}")
    return reader


def _independent_groups(entry: Statement) -> Said:
    node = entry.keys["independent_groups"]
    groups, positions = [], list[int]()
    for one in items(node, "such as [[fire, storm], motor]"):
        groups.append(entry.roster.group(one))
        positions += groups[-1].positions
        entry.roster.refuse_repeats(one, positions)
    if len(groups) < 2:
        raise refusal(
            node, "it takes two or more groups; for single risks, state copula: independence"
        )
    words = f"independence of {len(groups)} groups"
    if len(groups) == 2:
        words = f"{groups[0].words} independent of {groups[1].words}"
    return Said([IndependentGroups([group.positions for group in groups])], words)


def _max_variance(entry: Statement) -> Said:
    cap = number(entry.keys["max_variance"])
    return Said([VarianceCap(cap)], f"variance at most {cap:,.12g}")


def _covariance(entry: Statement) -> Said:
    values, diagonal, words = entry.by_pair(entry.keys["covariance"])
    matrix = np.full([len(entry.roster.risks)] * 2, np.nan)
    for (i, j), value in values.items():
        matrix[i, j] = matrix[j, i] = value
    for at in np.flatnonzero(~np.isnan(diagonal)):
        risk = entry.risks.positions[at]
        [law] = marginals_of([(entry.label(risk), entry.roster.risks[risk])])
        if not math.isclose(own := variance(law).upper, diagonal[at], rel_tol=_OTHER_VARIANCE):
            sentence = (
                f"the diagonal has {diagonal[at]:,.6g} for {entry.label(risk)}, whose variance is "
                f"{own:,.6g}. The diagonal is not used"
            )
            entry.portfolio.warnings.append(entry.remark(sentence))
            break
    return Said([Covariances(matrix)], f"covariance{'s' * bool(diagonal.size)} of {words}")


def _positive_dependence(entry: Statement) -> Said:
    side = word(entry.keys["positive_dependence"], _ORTHANTS, "orthant")
    words = "positive dependence" + f" in the {side} orthant" * (side != "both")
    return Said([OrthantDependence(_ORTHANTS[side])], words)


# The key that makes each kind of entry, its reader, and the other keys that it takes.
_KINDS: dict[str, tuple[Callable[[Statement], Said], tuple[str, ...]]] = {
    "copula": (copula, COPULA_KEYS),
    "table": (table, ("risks",)),
    "scenarios": (scenarios, ("risks",)),
    "independent_groups": (_independent_groups, ()),
    "max_variance": (_max_variance, ()),
    "covariance": (_covariance, SCOPE),
    "positive_dependence": (_positive_dependence, ()),
    "cdf": (cdf, ("risks",)),
    "copula_values": (copula_values, ("risks",)),
}
