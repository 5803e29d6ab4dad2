"""A project of two made-up claims files, for which the tests stand in for the notebooks."""

import shutil
from pathlib import Path

import pytest

from riskbounds.reporting.claims.checks import Computed, check_paper
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import load_papers

HERE = Path(__file__).parent
COMPUTED = {
    "t-agrees": Computed(1.2371),
    "t-close": Computed(2.015, 2.015),
    "t-slip": Computed(3.7, 3.7),
    "t-differs": Computed(5.0, 5.0),
    "f-order": Computed(0.1234, holds=True, detail="By a wide margin", rejects_wrong=True),
    "f-limit": Computed(1.5, 1.5, holds=False),
    "own": Computed(holds=True),
    "number": Computed(9.0),
}


def lay_out(folder):
    shutil.copytree(HERE / "example", folder, dirs_exist_ok=True)
    shutil.copytree(HERE.parents[1] / "workflow/schemas", folder / "workflow/schemas")
    return folder


@pytest.fixture
def example(tmp_path, monkeypatch):
    """The project, as the current folder."""
    monkeypatch.chdir(tmp_path)
    return lay_out(tmp_path)


@pytest.fixture(scope="session")
def outcomes(tmp_path_factory):
    """Return what a run publishes, given records that replace the right ones, and parameters."""
    papers = load_papers(lay_out(tmp_path_factory.mktemp("example")))

    def run(records=(), **parameters):
        found = []
        for paper in papers.values():
            computed = {claim: (COMPUTED | dict(records))[claim] for claim in paper.claims}
            checks = check_paper(paper, computed, paper.values | parameters)
            contents = ["We saw more."], {"t": "A table."}, {"f": "First.", "g": "Second."}
            found.append(Outcome(paper, checks, *(([], {}, {}) if paper.supplement else contents)))
        return found

    return run
