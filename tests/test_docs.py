"""The docs name what exists, and the README's verdict is that of the committed results."""

import csv
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import riskbounds
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import load_papers
from riskbounds.reporting.publishing.pages import verdict

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGES = [
    found.name
    for found in pkgutil.walk_packages(riskbounds.__path__, "riskbounds.")
    if found.ispkg and found.name != "riskbounds.cli"
]


def test_the_readme_shows_the_committed_verdict():
    outcomes = [Outcome.read(ROOT, paper) for paper in load_papers(ROOT).values()]
    assert verdict(outcomes, "results/") in PAGES[0].read_text(encoding="utf-8")


@pytest.mark.parametrize("package", ["riskbounds", *PACKAGES])
def test_every_public_name_is_documented(package):
    words = set(re.findall(r"\w+", " ".join(page.read_text(encoding="utf-8") for page in PAGES)))
    assert not set(getattr(importlib.import_module(package), "__all__", [])) - words


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_map_names_real_functions_and_claims():
    for section in (ROOT / "docs/papers.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        checks = ROOT / re.search(r"results/\w+", section)[0] / "checks.csv"
        claims = [row["claim"] for row in csv.DictReader(checks.read_text("utf-8").splitlines())]
        for functions, prefixes in re.findall(r"^\|.*\|(.*)\|(.*)\|$", section, re.MULTILINE):
            for name in re.findall("`(.+?)`", functions):
                assert callable(pkgutil.resolve_name(f"riskbounds.{name}"))
            for prefix in re.findall("`(.+?)`", prefixes):
                assert any(claim.startswith(prefix) for claim in claims), prefix


def test_the_citation_has_the_version():
    assert f"version: {riskbounds.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_the_library_imports_nothing_of_the_extras():
    library = [name for name in PACKAGES if not name.startswith("riskbounds.reporting")]
    code = f"import sys, riskbounds.cli, {', '.join(library)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "matplotlib", "yaml", "openpyxl", "jinja2"} & set(loaded)
