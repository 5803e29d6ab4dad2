"""Entries that state a copula: of a block or of pairs, everywhere or on a box."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import yaml

from riskbounds._arguments import FloatArray
from riskbounds.distributions import copulas
from riskbounds.distributions.copulas import Copula
from riskbounds.knowledge import BlockLaw, KnownCopula
from riskbounds.knowledge.internal import Record
from riskbounds.portfolio._nodes import fields, number, only_keys, probability, refusal, word
from riskbounds.portfolio._statement import SCOPE, Said, Statement

# The word in a file, the class, and the word in a sentence.
_FAMILIES: dict[str, tuple[Any, str]] = {
    "gaussian": (copulas.Gaussian, "Gaussian"),
    "t": (copulas.StudentT, "t"),
    "clayton": (copulas.Clayton, "Clayton"),
    "gumbel": (copulas.Gumbel, "Gumbel"),
    "frank": (copulas.Frank, "Frank"),
    "independence": (copulas.Independence, "independence"),
    "comonotonic": (copulas.Comonotonic, "comonotonic"),
    "countermonotonic": (copulas.Countermonotonic, "countermonotonic"),
}
_SYNONYMS = {"normal": "gaussian", "studentt": "t", "student": "t", "independent": "independence"}
_PARAMETERS = ("correlation", "df", "theta")
COPULA_KEYS = (*SCOPE, "box", "parameters", *_PARAMETERS)

Blocks = dict[tuple[int, ...], Copula]


@dataclass(frozen=True)
class OfSome:
    """A copula of some risks, as a function of all. It is right where the others are at 1."""

    copula: Copula
    positions: tuple[int, ...]

    def __call__(self, *u: FloatArray) -> FloatArray:
        return self.copula.cdf(*(u[at] for at in self.positions))


def copula(entry: Statement) -> Said:
    family = word(entry.keys["copula"], [*_FAMILIES, *_SYNONYMS], "copula")
    kind, title = _FAMILIES[_SYNONYMS.get(family, family)]
    given = _parameters(entry, [field.name for field in dataclasses.fields(kind)], title)
    if "correlation" in given:
        blocks, words = _elliptical(entry, kind, given, title)
    else:
        blocks, words = _exchangeable(entry, kind(**{k: number(v) for k, v in given.items()}))
    if "box" not in entry.keys:
        records: list[Record] = [BlockLaw(block, law) for block, law in blocks.items()]
        return Said(records, f"{title} copula of {words}")
    return Said(_on_box(entry, blocks), f"{title} copula of {words} on a box")


def _parameters(entry: Statement, wanted: list[str], title: str) -> dict[str, yaml.Node]:
    """Return the parameters, which may stand beside the copula or under a key of their own."""
    owner = f"the {title} copula"
    given = {key: node for key, node in entry.keys.items() if key in _PARAMETERS}
    if node := entry.keys.get("parameters"):
        nested = fields(node, "such as {theta: 2}")
        if twice := nested.keys() & given.keys():
            raise refusal(node, f"{min(twice)!r} is given twice")
        given |= nested
    for key, node in given.items():
        if key not in wanted:
            takes = " and ".join(wanted) or "none"
            raise refusal(node, f"{key[:50]!r} is not a parameter; {owner} takes {takes}")
    if missing := [key for key in wanted if key not in given]:
        raise refusal(entry.node, f"{owner} needs the parameter {' and '.join(missing)}")
    return given


def _elliptical(
    entry: Statement, kind: Any, given: dict[str, yaml.Node], title: str
) -> tuple[Blocks, str]:
    values, diagonal, words = entry.by_pair(given["correlation"])
    if np.any(diagonal != 1):
        raise refusal(given["correlation"], "a correlation matrix has 1 on its diagonal")
    if len(values) > 1 and not entry.keys.keys() & {"pairs", "hub"}:
        sentence = f"the {title} copula is taken to hold for the pairs, not for three risks at once"
        entry.portfolio.notes.append(entry.remark(sentence))
    rest = [number(given["df"])] if "df" in given else []
    return {pair: kind(value, *rest) for pair, value in values.items()}, words


def _exchangeable(entry: Statement, law: Copula) -> tuple[Blocks, str]:
    if entry.keys.keys() & {"pairs", "hub"}:
        pairs, words = entry.pairs()
        return dict.fromkeys(pairs, law), words
    positions, words = entry.several()
    if len(positions) > (most := _most_risks(law)):
        raise refusal(
            entry.keys["risks"],
            f"this copula joins at most {most:g} risks, not {len(positions)}; if it is that of "
            "pairs, add pairs or hub",
        )
    return {tuple(positions): law}, words


def _most_risks(law: Copula) -> float:
    plain = law._limit()
    return 2 if isinstance(plain, copulas.Countermonotonic) else plain._max_dimension()


def _on_box(entry: Statement, blocks: Blocks) -> list[Record]:
    node, size = entry.keys["box"], len(entry.roster.risks)
    given = fields(node, "such as {from: 0.9, to: 1}")
    only_keys(node, ("from", "to"), "a box")
    if not given:
        raise refusal(node, "a box needs from or to")
    corners = np.array([np.zeros(size), np.ones(size)])
    for corner, key in zip(corners, ("from", "to"), strict=True):
        if isinstance(given.get(key), yaml.ScalarNode):
            corner[:] = probability(given[key])
        elif key in given:
            if entry.keys.keys() & {"pairs", "hub"}:
                raise refusal(given[key], f"with pairs or hub, {key} must be one number")
            corner[entry.risks.positions] = entry.per_risk(given[key], probability)
    if np.any(corners[0] > corners[1]):
        raise refusal(node, "from must be at most to")
    records: list[Record] = []
    for block, law in blocks.items():
        own = np.where(np.isin(range(size), block), corners, 1.0)
        # Only a copula of all risks can be recognised in a model.
        whole = law if size <= _most_risks(law) else OfSome(law, block)
        records.append(KnownCopula.on_box(whole, *own))
    return records
