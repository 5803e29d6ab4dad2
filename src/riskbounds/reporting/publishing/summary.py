"""The files that describe a whole run: verdict, references and manifest."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import riskbounds
from riskbounds.reporting.claims.checks import CHECKS_FILE, write_checks
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.files import PORTFOLIO, checksum, write_json, write_text
from riskbounds.reporting.publishing.pages import discrepancies_page, front_page

_SUMMARY = (CHECKS_FILE, "README.md", "discrepancies.md", "references.bib", "manifest.json")
_PACKAGES = (
    "numpy",
    "scipy",
    "highspy",
    "pandas",
    "matplotlib",
    "snakemake",
    "papermill",
    "jupytext",
)


def write_summary(out: Path, outcomes: Sequence[Outcome], config: Mapping[str, Any]) -> None:
    """Write the files of `_SUMMARY` into results/."""
    results = out / "results"
    write_checks(results / CHECKS_FILE, (row for one in outcomes for row in one.checks))
    write_text(results / "README.md", front_page(outcomes, PORTFOLIO in config))
    write_text(results / "discrepancies.md", discrepancies_page(outcomes))
    entries = [one.paper.bibtex for one in outcomes if one.paper.bibtex]
    write_text(results / "references.bib", "\n\n".join(entries) + "\n")
    write_json(results / "manifest.json", _manifest(out, config))


def published_files(out: Path, keys: Iterable[str]) -> list[str]:
    """Return the names, within `out`, of the summary and of all that these notebooks published."""
    files = [out / "results" / name for name in _SUMMARY]
    for key in keys:
        files.append(out / "results" / "notebooks" / f"{key}.ipynb")
        for kind in ("results", "figures"):
            files += sorted((out / kind / key).glob("[!.]*"))
    return [file.relative_to(out).as_posix() for file in files]


def _manifest(out: Path, config: Mapping[str, Any]) -> dict[str, Any]:
    """Describe the run without a date or a local path, so that a rerun gives the same bytes."""
    files = [name for name in published_files(out, config) if name != "results/manifest.json"]
    shown = {key: dict(block) for key, block in config.items()}
    if PORTFOLIO in config:
        from riskbounds.portfolio.internal import named_files

        source = Path(shown[PORTFOLIO].pop("portfolio_file"))
        shown[PORTFOLIO] |= _described(source)
        if named := named_files(source, config[PORTFOLIO].get("encoding")):
            shown[PORTFOLIO]["data_files"] = list(map(_described, named))
    seeds = {f"{k}.{name}": config[k][name] for k in config for name in config[k] if "seed" in name}
    return {
        "format": 1,
        "version": riskbounds.__version__,
        "python": platform.python_version(),
        "packages": {name: metadata.version(name) for name in _PACKAGES},
        "config": shown,
        "seeds": seeds,
        "sha256": {name: checksum(out / name) for name in files},
    }


def _described(file: Path) -> dict[str, str]:
    return {"file": file.name, "sha256": checksum(file)}
