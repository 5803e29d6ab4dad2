"""What the Snakefile needs to know of a run, from its validated configuration."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import riskbounds
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import claims_file, load_papers
from riskbounds.reporting.files import PORTFOLIO, InputError, manual_files
from riskbounds.reporting.publishing.wording import terminal_verdict
from riskbounds.reporting.running._refusal import Refusal
from riskbounds.reporting.running.config import resolve_config
from riskbounds.reporting.running.words import as_word

# The scope of a step that covers the whole run.
_ALL = "all"
_LOGS = {
    "execute": "logs/{scope}.log",
    "publish": "logs/{scope}.publish.log",
    "summary": "logs/summary.log",
    "site": "logs/site.log",
    "gate": "logs/{scope}.gate.log",
}


class Plan:
    """The notebooks of a run, their parameters, and the files that they depend on.

    Parameters
    ----------
    project : Path
        The folder of the Snakefile.
    config : mapping
        Snakemake's configuration.
    configfiles : list of paths, optional
        The files that it came from, which tell how a heading such as 007 was typed.

    Attributes
    ----------
    out : Path
        The folder for results/, figures/ and logs/.
    papers, notebooks : list of str
        The keys of the claims files; and those with "portfolio", if a file is named for it.
    library, templates : list of str
        The files on which every notebook depends, and those on which the site depends besides.

    Raises
    ------
    InputError
        If the configuration or a claims file is not valid.
    """

    def __init__(
        self, project: Path, config: Mapping[str, Any], *, configfiles: Iterable[str | Path] = ()
    ) -> None:
        self._project, self._papers = project, load_papers(project)
        resolved = resolve_config(project, config, self._papers, configfiles)
        self.out = Path(resolved["output_dir"]).expanduser()
        if self.out.exists() and not self.out.is_dir():
            raise InputError(f"output_dir must be a folder, but {self.out} is a file")
        self._refusal = Refusal(self.out)
        self.papers = list(self._papers)
        self.notebooks = self.papers + [PORTFOLIO] * ("portfolio_file" in resolved[PORTFOLIO])
        self._parameters = {key: resolved[key] for key in self.notebooks}
        package = Path(riskbounds.__file__).parent
        code = [file for file in package.rglob("*") if file.suffix in (".py", ".md", ".mplstyle")]
        code += project.glob("notebooks/[!.]*/*.py")
        self.library = sorted(map(os.path.relpath, code))
        shown = [*package.rglob("templates/*"), *manual_files(project)]
        self.templates = sorted(map(os.path.relpath, shown))

    def path(self, name: str) -> str:
        """Return the path of an output."""
        return str(self.out / name)

    def paths(self, pattern: str, keys: Iterable[str] | None = None) -> list[str]:
        """Return the path of an output for each of `keys`, by default for every notebook."""
        return [self.path(pattern.format(key=key)) for key in keys or self.notebooks]

    def parameters(self, key: str | None = None) -> str:
        """Return the parameters of one notebook, or of all by key, as JSON."""
        return json.dumps(self._parameters[key] if key else self._parameters)

    def log(self, step: str, scope: str = _ALL) -> str:
        """Return the path of the log of a step, for one notebook or for "all"."""
        return self.path(_LOGS[step].format(scope=scope))

    def command(self, step: str, scope: str = _ALL) -> str:
        """Return the command line that does a step, for one notebook or for "all".

        It is made of plain words, which mean the same in every shell, and writes the `log` itself.
        """
        whole = self.papers if step == "gate" else self.notebooks
        options = {"output-dir": self.out.as_posix(), "log": Path(self.log(step, scope)).as_posix()}
        if step in ("execute", "summary"):
            options["parameters"] = self.parameters(None if scope == _ALL else scope)
        # The rules put this Python first on the PATH, so that a moved project reruns nothing.
        words = [Path(sys.executable).name, "-m", "riskbounds.reporting", step]
        words += map(as_word, whole if scope == _ALL else [scope])
        return " ".join(words + [f"--{name}={as_word(text)}" for name, text in options.items()])

    def data(self, key: str) -> str | list[str]:
        """Return the file that a notebook reads: its claims, or the user's portfolio.

        For a portfolio file that names data files, return a list of it and them.
        """
        if key == PORTFOLIO:
            from riskbounds.portfolio.internal import named_files

            file: str = self._parameters[key]["portfolio_file"]
            named = named_files(Path(file), self._parameters[key].get("encoding"))
            return [file, *map(str, named)] if named else file
        return os.path.relpath(claims_file(self._project, key))

    def closing_words(self, published: Iterable[str], site: bool) -> str:
        """Return the verdict on the notebooks that are up to date, and where to read on.

        If this run could not read the portfolio, the reason comes last.
        """
        done = set(published)
        papers = [paper for key, paper in self._papers.items() if key in done]
        lines = terminal_verdict([Outcome.read(self.out, paper) for paper in papers])
        if site:
            pages = [self.path("results/site/index.html"), self.path("results/README.md")]
        else:
            pages = [self.path(f"results/notebooks/{key}.ipynb") for key in sorted(done)]
        verdict = ["Verdict", *lines] if papers else []
        words = ["", *verdict, f"Read {' or '.join(pages)}"] if done else []
        if refusal := self._refusal.of_this_run():
            words += ["", refusal]
        return "\n".join(words)
