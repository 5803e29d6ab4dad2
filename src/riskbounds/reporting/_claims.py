"""A paper's claims file: its source, its parameters and what it says."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskbounds.reporting._files import InputError, read_yaml
from riskbounds.reporting._schema import coerce, expand, unknown, validate


@dataclass(frozen=True)
class Tolerance:
    """How far a value may lie from a reference, and why."""

    rtol: float = 0.0
    atol: float = 0.0
    reason: str = ""

    @classmethod
    def read(cls, entry: Mapping[str, Any], prefix: str = "") -> "Tolerance":
        """Take ``rtol``, ``atol`` and ``reason`` from an entry of a claims file."""
        rtol, atol = (float(entry.get(prefix + key, 0)) for key in ("rtol", "atol"))
        return cls(rtol, atol, entry.get("reason", "").strip())

    def covers(self, value: float, reference: float) -> bool:
        """Return whether `value` is close enough to `reference`; infinities must be equal."""
        if value == reference:
            return True
        return abs(value - reference) <= self.atol + self.rtol * abs(reference) < float("inf")

    def __str__(self) -> str:
        relative = [f"{100 * self.rtol:g}%"] if self.rtol else []
        return " + ".join(relative + ([f"{self.atol:g}"] if self.atol else []))


@dataclass(frozen=True)
class Discrepancy:
    """Our value where it contradicts the text, and the two methods behind it."""

    value: str
    quantity: str
    reason: str
    method: str
    second_method: str
    second_tolerance: Tolerance | None


@dataclass(frozen=True)
class Claim:
    """One printed number (`published` is set) or one statement (it is None)."""

    id: str
    where: str
    text: str
    published: str | None
    depends_on: tuple[str, ...]
    note: str = ""
    approximate: Tolerance | None = None
    discrepancy: Discrepancy | None = None


@dataclass(frozen=True)
class Paper:
    """The contents of one claims file; `values` are the paper's own parameters."""

    key: str
    title: str
    short: str
    citation: str
    version: str
    bibtex: str
    supplement: bool
    values: dict[str, Any]
    schema: dict[str, Any]
    rounding: dict[str, Tolerance]
    claims: dict[str, Claim]

    def changed(self, parameters: Mapping[str, Any]) -> list[str]:
        """Return the names of the parameters that differ from the paper's."""
        given = {name: parameters[name] for name in self.values}
        given = coerce(given, self.schema, self.key)
        return [name for name, value in self.values.items() if given[name] != value]


def claims_file(project: Path, key: str) -> Path:
    """Return the path of a paper's claims file."""
    return project / "workflow" / "claims" / f"{key}.yaml"


def load_papers(project: Path) -> dict[str, Paper]:
    """Read every claims file; papers come in alphabetical order, supplements after them."""
    paths = sorted((project / "workflow" / "claims").glob("[!.]*.yaml"))
    papers = [load_paper(project, path.stem) for path in paths]
    return {paper.key: paper for paper in sorted(papers, key=lambda paper: paper.supplement)}


def load_paper(project: Path, key: str) -> Paper:
    """Read and validate one claims file."""
    path = claims_file(project, key)
    source = str(path.relative_to(project))
    data = read_yaml(path)
    validate(data, read_yaml(project / "workflow" / "schemas" / "claims.schema.yaml"), source)
    parameters = data["parameters"]
    schema = expand(
        {"type": "object", "properties": {k: v["schema"] for k, v in parameters.items()}}
    )
    values = coerce({k: v["paper"] for k, v in parameters.items()}, schema, key)
    validate(values, schema, f"`parameters` in {source}")

    claims: dict[str, Claim] = {}
    for group in data["claims"]:
        inherited = {"where": group["where"], "depends_on": group.get("depends_on", values)}
        for entry in group["claims"]:
            claim = _read_claim(inherited | entry)
            if claim.id in claims:
                raise InputError(f"{source}: the id {claim.id!r} is given twice")
            for name in set(claim.depends_on) - set(values):
                raise InputError(f"{source}, {claim.id}: {unknown('parameter', name, values)}")
            claims[claim.id] = claim
    return Paper(
        key=key,
        title=_line(data["title"]),
        short=_line(data["short"]),
        citation=_line(data["citation"]),
        version=_line(data.get("version", "")),
        bibtex=data.get("bibtex", "").strip(),
        supplement=data.get("supplement", False),
        values=values,
        schema=schema,
        rounding={k: Tolerance.read(v) for k, v in data.get("rounding", {}).items()},
        claims=claims,
    )


def _read_claim(entry: dict[str, Any]) -> Claim:
    discrepancy = None
    if found := entry.get("discrepancy"):
        loose = "second_rtol" in found or "second_atol" in found
        discrepancy = Discrepancy(
            value=found["value"],
            quantity=_line(found.get("quantity", entry.get("about", ""))),
            reason=_line(found["reason"]),
            method=_line(found["method"]),
            second_method=_line(found["second_method"]),
            second_tolerance=Tolerance.read(found, "second_") if loose else None,
        )
    return Claim(
        id=entry["id"],
        where=_line(entry["where"]),
        text=_line(entry.get("statement") or entry["about"]),
        published=entry.get("published"),
        depends_on=tuple(entry["depends_on"]),
        note=_line(entry.get("note", "")),
        approximate=Tolerance.read(entry["approximate"]) if "approximate" in entry else None,
        discrepancy=discrepancy,
    )


def _line(text: str) -> str:
    return " ".join(text.split())
