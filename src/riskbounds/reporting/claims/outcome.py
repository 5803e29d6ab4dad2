"""What a run has published for one paper, read back from results/."""

from dataclasses import dataclass
from pathlib import Path

from riskbounds.reporting.claims.checks import CHECKS_FILE, Check, read_checks
from riskbounds.reporting.claims.paper import Finding, Paper
from riskbounds.reporting.files import read_json

CONTENTS_FILE = "contents.json"


@dataclass(frozen=True)
class Outcome:
    """A paper's checks, our observations (`findings`), and the captions of tables and figures."""

    paper: Paper
    checks: list[Check]
    findings: list[str]
    tables: dict[str, str]
    figures: dict[str, str]

    @classmethod
    def read(cls, out: Path, paper: Paper) -> "Outcome":
        """Load what was published for `paper` in the output folder `out`."""
        folder = out / "results" / paper.key
        checks = read_checks(folder / CHECKS_FILE, paper)
        return cls(paper, checks, **read_json(folder / CONTENTS_FILE))

    @property
    def leading(self) -> dict[Finding, list[Check]]:
        """The substantive findings, and those of format 1, which are not graded."""
        return self.found("substantive", "")

    def found(self, *severities: str) -> dict[Finding, list[Check]]:
        """Return the findings of these severities that this run bears out, with their checks.

        A finding that no claim refers to rests on reading alone, and holds in every run.
        """
        claimed = {claim.finding for claim in self.paper.claims.values()}
        found = {
            finding: [check for check in self.checks if check["finding"] == finding.id]
            for finding in self.paper.findings.values()
            if finding.severity in severities
        }
        return {f: checks for f, checks in found.items() if checks or f not in claimed}
