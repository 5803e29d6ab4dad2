"""What the Snakefile needs to know of a run, from its validated configuration."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import riskbounds
from riskbounds.reporting._claims import claims_file, load_papers
from riskbounds.reporting._config import PORTFOLIO, notebook_parameters, resolve_config
from riskbounds.reporting._files import InputError
from riskbounds.reporting._outcome import Outcome
from riskbounds.reporting._verdict import terminal_verdict


class Plan:
    """The notebooks of a run, their parameters, and the files that they depend on."""

    def __init__(self, project: Path, config: Mapping[str, Any]) -> None:
        self._project, papers = project, load_papers(project)
        resolved = resolve_config(project, config, papers)
        self.out = Path(resolved["output_dir"]).expanduser()
        if self.out.exists() and not self.out.is_dir():
            raise InputError(f"output_dir must be a folder, but {self.out} is a file")
        self._papers, self.papers = papers, list(papers)
        self.notebooks = self.papers + ([PORTFOLIO] if resolved[PORTFOLIO].get("file") else [])
        self._parameters = {key: notebook_parameters(resolved, key) for key in self.notebooks}
        package = Path(riskbounds.__file__).parent
        modules = project.glob("notebooks/[!.]*/*.py")
        self.library = sorted(map(os.path.relpath, [*package.rglob("*.py"), *modules]))
        self.templates = sorted(map(os.path.relpath, package.glob("reporting/templates/*")))

    def path(self, name: str) -> str:
        """Return the path of an output."""
        return str(self.out / name)

    def paths(self, pattern: str, keys: Iterable[str] | None = None) -> list[str]:
        """Return the path of an output for each of `keys`, by default for every notebook."""
        return [self.path(pattern.format(key=key)) for key in keys or self.notebooks]

    def parameters(self, key: str | None = None) -> str:
        """Return the parameters of one notebook, or of all by key, as JSON."""
        return json.dumps(self._parameters[key] if key else self._parameters)

    def data(self, key: str) -> str:
        """Return the file that a notebook reads: its claims, or the user's portfolio."""
        if key == PORTFOLIO:
            return str(self._parameters[key]["portfolio_file"])
        return os.path.relpath(claims_file(self._project, key))

    def closing_words(self, published: Iterable[str], site: bool) -> str:
        """Return the verdict on the notebooks that are up to date, and where to read on."""
        done = set(published)
        papers = [paper for key, paper in self._papers.items() if key in done]
        lines = terminal_verdict([Outcome.read(self.out, paper) for paper in papers])
        if site:
            pages = [self.path("results/site/index.html"), self.path("results/README.md")]
        else:
            pages = [self.path(f"results/notebooks/{key}.ipynb") for key in sorted(done)]
        return "\n".join(["", "Verdict", *lines, f"Read {' or '.join(pages)}"]) if done else ""
