"""What a run has published for one paper, read back from results/."""

from dataclasses import dataclass
from pathlib import Path

from riskbounds.reporting._checks import Check
from riskbounds.reporting._claims import Paper
from riskbounds.reporting._files import read_json, read_rows

CHECKS_FILE = "checks.csv"
CONTENTS_FILE = "contents.json"


@dataclass(frozen=True)
class Outcome:
    """A paper's checks and findings, and the captions of its tables and figures by name."""

    paper: Paper
    checks: list[Check]
    findings: list[str]
    tables: dict[str, str]
    figures: dict[str, str]

    @classmethod
    def read(cls, out: Path, paper: Paper) -> "Outcome":
        """Load what was published for `paper` in the output folder `out`."""
        folder = out / "results" / paper.key
        return cls(paper, read_rows(folder / CHECKS_FILE), **read_json(folder / CONTENTS_FILE))

    def having(self, status: str) -> list[Check]:
        """Return the checks with this status."""
        return [check for check in self.checks if check["status"] == status]
