"""Entries that list probabilities: a table, joint scenarios, or values at some points."""

import math

import numpy as np
import yaml

from riskbounds._arguments import FloatArray
from riskbounds.knowledge import BlockLaw, CdfBounds, JointSample, KnownCopula
from riskbounds.portfolio._nodes import fields, items, number, only_keys, probability, refusal, word
from riskbounds.portfolio._portfolio import check_size
from riskbounds.portfolio._statement import Said, Statement


def table(entry: Statement) -> Said:
    positions, words = entry.several()
    axes = [(entry.label(risk), _axis(entry, risk)) for risk in positions]
    check_size(math.prod(size for _, size in axes), "numbers in lists")

    def read(node: yaml.Node, depth: int) -> list:
        label, size = axes[depth]
        if depth == len(axes) - 1:
            return [probability(one) for one in entry.row(node, size, f"each value of {label}")]
        rows = items(node, f"with a row for each value of {label}")
        if len(rows) != size:
            problem = f"expected {size} rows, one for each value of {label}, got {len(rows)}"
            raise refusal(node, problem)
        return [read(row, depth + 1) for row in rows]

    return Said([BlockLaw(positions, np.array(read(entry.keys["table"], 0)))], f"table of {words}")


def scenarios(entry: Statement) -> Said:
    positions, words = entry.several()
    if isinstance(node := entry.keys["scenarios"], yaml.ScalarNode):
        word(node, ["observed"], "list of scenarios")
        return Said([JointSample(positions, _observed_rows(entry))], f"observed rows of {words}")
    for risk in positions:
        _values(entry, risk, "scenarios need")
    rows = items(entry.keys["scenarios"], "with a row of losses for each scenario")
    check_size(len(rows) * len(positions), "numbers in lists")
    sample = [[number(one) for one in entry.row(row, len(positions), "each risk")] for row in rows]
    return Said([JointSample(positions, sample)], f"scenarios of {words}")


def _observed_rows(entry: Statement) -> FloatArray:
    """Return the rows of the one table from which the risks come."""
    positions, node = entry.risks.positions, entry.keys["risks"]
    members = [entry.roster.members[risk] for risk in positions]
    for risk, member in zip(positions, members, strict=True):
        if member.table is None or member.table is not members[0].table:
            raise refusal(
                node,
                "observed rows need risks from one file, read with the same options and without "
                f"a probability of no loss; {entry.label(risk)} is not one",
            )
    # Layers of a table's only column have their rows in common too.
    table = members[0].table
    total = table and (table.risks[0] if len(table.risks) == 1 else table.observed_total)
    if not all(isinstance(one, np.ndarray) for one in [total, *(one.risk for one in members)]):
        raise refusal(node, "the rows of their file are not equally likely joint observations")
    return np.column_stack([member.risk for member in members])


def cdf(entry: Statement) -> Said:
    nodes, form = _points(entry, "cdf"), "such as {at: [100, 60], min: 0.9, max: 0.95}"
    points = np.full((len(nodes), len(entry.roster.risks)), np.inf)
    lower, upper = np.zeros(len(nodes)), np.ones(len(nodes))
    for k, node in enumerate(nodes):
        given = fields(node, form)
        only_keys(node, ("at", "value", "min", "max"), "a point")
        if "at" not in given or ("value" in given) == ("min" in given or "max" in given):
            raise refusal(node, f"a point needs at, and either value or min or max, {form}")
        points[k, entry.risks.positions] = entry.per_risk(given["at"], number)
        for ends, key in ((lower, "min"), (upper, "max")):
            if bound := given.get(key, given.get("value")):
                ends[k] = probability(bound)
        if lower[k] > upper[k]:
            raise refusal(node, "min must be at most max")
    record = CdfBounds(points, lower=lower, upper=upper)
    return Said([record], f"joint probabilities of {entry.risks.words}")


def copula_values(entry: Statement) -> Said:
    nodes, form = _points(entry, "copula_values"), "such as {at: [0.9, 0.9], value: 0.85}"
    points, values = np.ones((len(nodes), len(entry.roster.risks))), []
    for point, node in zip(points, nodes, strict=True):
        given = fields(node, form)
        only_keys(node, ("at", "value"), "a point")
        if len(given) < 2:
            raise refusal(node, f"a point needs at and value, {form}")
        point[entry.risks.positions] = entry.per_risk(given["at"], probability)
        values.append(probability(given["value"]))
        try:
            KnownCopula.at_points(point[entry.risks.positions], values[-1])
        except ValueError as error:
            raise refusal(node, str(error)) from None
    return Said([KnownCopula.at_points(points, values)], f"copula values of {entry.risks.words}")


def _points(entry: Statement, key: str) -> list[yaml.Node]:
    entry.several()
    node = entry.keys[key]
    nodes = [node] if isinstance(node, yaml.MappingNode) else items(node, "of points")
    check_size(len(nodes) * len(entry.roster.risks), "numbers in lists")
    return nodes


def _values(entry: Statement, risk: int, needs: str) -> FloatArray:
    if (values := entry.roster.members[risk].values) is None:
        problem = f"{needs} risks that are given by values, and {entry.label(risk)} is not"
        raise refusal(entry.keys["risks"], problem)
    return values


def _axis(entry: Statement, risk: int) -> int:
    """Return the number of a risk's values, whose order must leave no doubt about the rows."""
    values, law = _values(entry, risk, "a table needs"), entry.roster.risks[risk]
    distinct = np.unique(values)
    if np.any(np.diff(values) < 0) or getattr(law, "values", distinct).size < distinct.size:
        raise refusal(
            entry.keys["risks"],
            f"for a table, list the values of {entry.label(risk)} in increasing order, and none "
            "with the probability 0",
        )
    return distinct.size
