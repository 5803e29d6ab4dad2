"""Validation of the workflow's configuration."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims.paper import Paper
from riskbounds.reporting.claims.schema import coerce, validate
from riskbounds.reporting.files import PORTFOLIO, InputError, read_yaml, relative

# The level of config.yaml as it comes, which `levels` may replace without a word.
_USUAL_LEVEL = 0.99


def config_schema(project: Path, papers: Mapping[str, Paper]) -> dict[str, Any]:
    """Return the schema of the general keys together with those of the papers."""
    schema = dict(read_yaml(project / "workflow" / "schemas" / "config.schema.yaml"))
    schema["properties"] |= {key: paper.schema for key, paper in papers.items()}
    return schema


def resolve_config(
    project: Path,
    config: Mapping[str, Any],
    papers: Mapping[str, Paper],
    files: Iterable[str | Path] = (),
    workdir: Path | None = None,
) -> dict[str, Any]:
    """Return `output_dir` and each notebook's parameters; what is omitted is the paper's own.

    The `files` are those from which `config` was read. The portfolio's file is looked for in
    `workdir` and then in the project, and is named from `workdir`.
    """
    from riskbounds.reporting.running._spelling import as_typed

    schema = config_schema(project, papers)
    config = as_typed(config, schema, files)
    # A block whose every line is commented out reads as null.
    given = {k: v for k, v in config.items() if v is not None or k not in schema["properties"]}
    if type(given.get("output_dir")) is int:
        given["output_dir"] = str(given["output_dir"])
    if isinstance(block := given.get(PORTFOLIO), Mapping):
        numbers = ("level", "rtol")
        given[PORTFOLIO] = {k: v for k, v in block.items() if v is not None or k not in numbers}
    given = coerce(given, schema, "")
    validate(given, schema, "The configuration")

    portfolio = given.get(PORTFOLIO, {})
    if (file := portfolio.pop("file", None)) is not None:
        portfolio["portfolio_file"] = _located(file, workdir or project, project)
    level, levels = portfolio.get("level", _USUAL_LEVEL), portfolio.get("levels")
    if levels and level not in (_USUAL_LEVEL, *levels):
        raise _refusal("levels", f"replaces the level {level}; add that to the list, or remove it")
    resolved = {key: paper.values | given.get(key, {}) for key, paper in papers.items()}
    return {"output_dir": given.get("output_dir", "."), PORTFOLIO: portfolio, **resolved}


def _located(file: str, workdir: Path, project: Path) -> str:
    path = Path(os.path.expanduser(file))
    if os.path.isfile(workdir / path):
        return str(path)
    if os.path.isfile(project / path):
        return relative(project / path, workdir)
    raise _refusal("file", f"no file {file!r}")


def _refusal(key: str, problem: str) -> InputError:
    return InputError(f"The configuration is not valid:\n  {PORTFOLIO}.{key}: {problem}")
