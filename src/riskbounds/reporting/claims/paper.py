"""A paper's claims file: its source, its parameters and what it says."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims.schema import coerce, expand, unknown, validate
from riskbounds.reporting.files import InputError, read_yaml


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
    """Our value where it differs from the text, and the two methods behind it.

    For a statement, `implied` is what the text implies for the `quantity`, such as ``>= 0``.
    """

    value: str
    quantity: str
    reason: str
    method: str
    second_method: str
    second_tolerance: Tolerance | None
    implied: str = ""


@dataclass(frozen=True)
class Finding:
    """One disagreement, however many claims show it; in format 1 it has no `severity`."""

    id: str
    severity: str
    where: str
    summary: str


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
    confirmation: Discrepancy | None = None
    own: bool = False
    tried: str = ""
    withdrawn: str = ""
    finding: Finding | None = None
    digits: int | None = None
    format: int = 1

    @property
    def kind(self) -> str:
        """Whether the source prints it ("number"), says it ("statement"), or neither ("own")."""
        return "own" if self.own else "statement" if self.published is None else "number"

    @property
    def pinned(self) -> Discrepancy | None:
        """The value in dispute: that of a discrepancy, or the `confirmation` of an approximate."""
        return self.discrepancy or self.confirmation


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
    findings: dict[str, Finding]
    source: str
    format: int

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
    kinds = {name: entry["schema"] for name, entry in parameters.items()}
    schema = expand({"type": "object", "properties": kinds})
    values = coerce({k: v["paper"] for k, v in parameters.items()}, schema, key)
    validate(values, schema, f"`parameters` in {source}")

    version = data.get("format", 1)
    findings = {k: Finding(k, **_lines(v, *v)) for k, v in data.get("findings", {}).items()}
    claims: dict[str, Claim] = {}
    for group in data["claims"]:
        inherited = {"depends_on": values} | {k: v for k, v in group.items() if k != "claims"}
        for entry in (inherited | entry for entry in group["claims"]):
            claim = _read_claim(entry, findings, version)
            if claim.id in claims:
                raise InputError(f"{source}: the id {claim.id!r} is given twice")
            for fault in _faults(claim, entry, values, findings):
                raise InputError(f"{source}, {claim.id}: {fault}")
            claims[claim.id] = claim
    shown = {claim.finding.id: claim.finding for claim in claims.values() if claim.finding}
    for name, finding in findings.items():
        if finding.severity == "substantive" and name not in shown:
            raise InputError(f"{source}: no claim shows the substantive finding {name!r}")
    return Paper(
        key=key,
        **_lines(data, "title", "short", "citation", "version"),
        source=_line(data.get("source", data["short"])),
        bibtex=data.get("bibtex", "").strip(),
        supplement=data.get("supplement", False),
        values=values,
        schema=schema,
        rounding={k: Tolerance.read(v) for k, v in data.get("rounding", {}).items()},
        claims=claims,
        findings=findings | shown,
        format=version,
    )


def _read_claim(entry: dict[str, Any], findings: Mapping[str, Finding], version: int) -> Claim:
    where, text = _line(entry["where"]), _line(entry.get("statement") or entry["about"])
    discrepancy = _read_pinned(entry, "discrepancy")
    finding = findings.get(entry.get("finding", ""))
    if discrepancy and not finding:
        summary = f'We disagree on "{text.rstrip(".")}". {discrepancy.reason}'
        finding = Finding(entry["id"], "", where, summary)
    return Claim(
        id=entry["id"],
        where=where,
        text=text,
        published=entry.get("published"),
        depends_on=tuple(entry["depends_on"]),
        **_lines(entry, "note", "withdrawn"),
        approximate=Tolerance.read(entry["approximate"]) if "approximate" in entry else None,
        discrepancy=discrepancy,
        confirmation=_read_pinned(entry, "approximate"),
        own=entry.get("kind") == "own",
        tried=_line(entry.get("tried", "")) if "statement" in entry else "",
        finding=finding,
        digits=entry.get("digits"),
        format=version,
    )


def _read_pinned(entry: dict[str, Any], key: str) -> Discrepancy | None:
    found = entry.get(key, {})
    if "value" not in found:
        return None
    loose = "second_rtol" in found or "second_atol" in found
    return Discrepancy(
        **_lines(found, "value", "reason", "method", "second_method", "implied"),
        quantity=_line(found.get("quantity", entry.get("about", ""))),
        second_tolerance=Tolerance.read(found, "second_") if loose else None,
    )


def _faults(
    claim: Claim, entry: dict[str, Any], values: Mapping[str, Any], findings: Mapping[str, Finding]
) -> Iterator[str]:
    """Yield what is wrong with a claim beyond its form, which the schema has checked."""
    for name in set(claim.depends_on) - set(values):
        yield unknown("parameter", name, values)
    if entry.get("kind", claim.kind) != claim.kind:
        yield "the kind `number` goes with `published`, and the kind `statement` with `statement`"
    if "finding" in entry and entry["finding"] not in findings:
        yield unknown("finding", entry["finding"], findings)
    if "finding" in entry and not (claim.discrepancy or claim.approximate):
        yield "only a discrepancy or an approximate number has a `finding`"
    if claim.published and claim.discrepancy and claim.discrepancy.implied:
        yield "`implied` is for statements; a number is held against `published`"
    if claim.format == 1:
        return
    if claim.kind == "statement" and not claim.tried:
        yield "a statement needs `tried`: the examples on which it was tried"
    if claim.approximate and not claim.confirmation:
        yield "`approximate` needs our `value`, the `method` and the `second_method`"
    if claim.discrepancy and "finding" not in entry:
        yield "a discrepancy needs a `finding`"
    if claim.discrepancy and not (claim.published or claim.discrepancy.implied):
        yield "the discrepancy needs `implied`: what the text implies for its quantity"


def _lines(entry: Mapping[str, str], *keys: str) -> dict[str, Any]:
    """Return the text under each of `keys` on one line; it is empty for a key that is left out."""
    return {key: _line(entry.get(key, "")) for key in keys}


def _line(text: str) -> str:
    return " ".join(text.split())
