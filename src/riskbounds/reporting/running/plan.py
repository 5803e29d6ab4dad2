"""What the Snakefile needs to know of a run, from its validated configuration."""

import json
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import riskbounds
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import claims_file, load_papers
from riskbounds.reporting.files import PORTFOLIO, InputError, checksum, manual_files, relative
from riskbounds.reporting.publishing.wording import terminal_verdict
from riskbounds.reporting.running._refusal import Refusal
from riskbounds.reporting.running.config import config_schema, resolve_config
from riskbounds.reporting.running.steps import CAPTIONS, STAGE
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
# In a path, Snakemake fills in these wildcards and variables, and has no way to escape them.
_PLACEHOLDER = re.compile(r"\{\s*\w+\s*(,.*)?\}|<[a-z][a-z0-9_]*>")


class Plan:
    """The notebooks of a run, their parameters, and the files that they depend on.

    Parameters
    ----------
    project : Path
        The folder of the Snakefile. Outputs and all relative paths start at the current folder.
    config : mapping
        Snakemake's configuration.
    configfiles : list of paths, optional
        The files that it came from, which tell how a heading such as 007 was typed.
    workflow : snakemake.workflow.Workflow, optional
        In the place of `configfiles`. It also tells what was typed after --config or in a profile,
        and `config` itself is corrected by that.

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
        If the configuration or a claims file is not valid, or there is no run to report on.
    """

    def __init__(
        self,
        project: Path,
        config: Mapping[str, Any],
        *,
        configfiles: Iterable[str | Path] = (),
        workflow: Any = None,
    ) -> None:
        self._project, self._papers = project, load_papers(project)
        self._moved, reported = False, None
        if workflow is not None:
            from riskbounds.reporting.running._invocation import overrides, report_targets
            from riskbounds.reporting.running._spelling import as_typed

            schema, entries = config_schema(project, self._papers), overrides(workflow, project)
            config, configfiles = as_typed(config, schema, workflow.configfiles, entries), ()
            workflow.config.update(config)
            self._moved, reported = bool(workflow.overwrite_workdir), report_targets()
        resolved = resolve_config(project, config, self._papers, configfiles, Path.cwd())
        self.out = _output_folder(resolved["output_dir"])
        self._refusal = Refusal(self.out)
        self.papers = list(self._papers)
        self.notebooks = self.papers + [PORTFOLIO] * ("portfolio_file" in resolved[PORTFOLIO])
        self._parameters = {key: resolved[key] for key in self.notebooks}
        package = Path(riskbounds.__file__).parent
        code = [file for file in package.rglob("*") if file.suffix in (".py", ".md", ".mplstyle")]
        code += project.glob("notebooks/[!.]*/**/*.py")
        keys = {*self.papers, PORTFOLIO}
        code += [file for file in project.glob("notebooks/[!.]*.py") if file.stem not in keys]
        self.library = sorted(map(relative, code))
        shown = [*package.rglob("templates/*"), *manual_files(project)]
        self.templates = sorted(map(relative, shown))
        self._refuse_placeholders()
        self._reportable = None if reported is None else self._already_run(reported)

    def path(self, name: str) -> str:
        """Return the path of an output."""
        return str(self.out / name)

    def paths(self, pattern: str, keys: Iterable[str] | None = None) -> list[str]:
        """Return the path of an output for each of `keys`, by default for every notebook."""
        return [self.path(pattern.format(key=key)) for key in keys or self.notebooks]

    def targets(self, scope: str = _ALL) -> list[str]:
        """Return the outputs to ask for, to get one notebook or "all".

        For `snakemake --report` they are only those that a run has made in this place.
        """
        keys = self.notebooks if scope == _ALL else [scope]
        # Results are committed and the stages are not, so a fresh clone recomputes.
        wanted = [*self.paths(f"{STAGE}/{{key}}", keys), self.path(f"logs/passed/{scope}")]
        if self._reportable is None:
            return wanted
        done = [key for key in keys if key in self._reportable]
        published = [self.path(f"results/notebooks/{key}.ipynb") for key in done]
        whole = scope == _ALL and done == keys
        # The summary may be that of the clone, or of an earlier run.
        if whole and _written(self.path("results/checks.csv")) >= max(map(_written, published)):
            return wanted
        return published

    def notebook(self, key: str) -> str:
        """Return the path of a notebook's source."""
        return relative(self._project / "notebooks" / f"{key}.py")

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
        if relative(self._project) != ".":
            options["project"] = relative(self._project)
        if step in ("execute", "summary"):
            options["parameters"] = self.parameters(None if scope == _ALL else scope)
        # The rules put this Python first on the PATH, so that a moved project reruns nothing.
        words = [_python(), "-m", "riskbounds.reporting", step]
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
        return relative(claims_file(self._project, key))

    def checksums(self, key: str) -> list[str]:
        """Return those of a notebook's `data`. Snakemake overlooks a file that got older."""
        return [checksum(Path(file)) for file in self._data_files(key)]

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
        if self._moved:
            pages = [os.path.abspath(page) for page in pages]
        verdict = ["Verdict", *lines] if papers else []
        words = ["", *verdict, f"Read {' or '.join(pages)}"] if done else []
        if refusal := self._refusal.of_this_run():
            words += ["", refusal]
        return "\n".join(words)

    def _data_files(self, key: str) -> list[str]:
        data = self.data(key)
        return [data] if isinstance(data, str) else data

    def _refuse_placeholders(self) -> None:
        data = self._data_files(PORTFOLIO) if PORTFOLIO in self.notebooks else []
        for name in (self.out.as_posix(), relative(self._project), *self.library, *data):
            if found := _PLACEHOLDER.search(name):
                raise InputError(f"Snakemake takes {found[0]} in {name} for a wildcard; rename it")

    def _already_run(self, targets: list[str]) -> list[str]:
        """Return the notebooks that were published here, and refuse a report on any other."""
        parts = [self.out / part for part in (CAPTIONS, "results", "figures")]
        done = [key for key in self.notebooks if all((part / key).is_dir() for part in parts)]
        missing = [key for key in targets if key in self.notebooks and key not in done]
        if missing or not done:
            raise InputError(
                f"Found no run of {' or '.join(missing) or 'any notebook'} in {self.out.resolve()}"
                " to report on. Run it first, and give --report the same --config and --directory."
            )
        return done


def _output_folder(name: str) -> Path:
    folder = Path(os.path.expanduser(name))
    for part in (folder, *folder.parents):
        if os.path.isfile(part):
            raise InputError(f"output_dir must be a folder, but {part} is a file")
    if relative(folder).partition("/")[0] == "default":
        raise InputError("output_dir: later runs would take a folder 'default' for their profile")
    return folder


def _python() -> str:
    """Return one name for this Python, whether it was started as python or as python3."""
    started = Path(sys.executable)
    plain = started.with_name("python")
    return plain.name if plain.exists() and plain.samefile(started) else started.name


def _written(file: str) -> float:
    return os.path.getmtime(file) if os.path.exists(file) else 0
