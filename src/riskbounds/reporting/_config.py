"""Validation of the workflow's configuration."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskbounds.reporting._claims import Paper
from riskbounds.reporting._files import InputError, read_yaml
from riskbounds.reporting._schema import coerce, validate

PORTFOLIO = "portfolio"


def resolve_config(
    project: Path, config: Mapping[str, Any], papers: Mapping[str, Paper]
) -> dict[str, Any]:
    """Return the validated configuration, with the papers' own values for what it omits."""
    schema = read_yaml(project / "workflow" / "schemas" / "config.schema.yaml")
    schema["properties"] |= {key: paper.schema for key, paper in papers.items()}
    # A block whose every line is commented out reads as null.
    given = {k: v for k, v in config.items() if v is not None or k not in schema["properties"]}
    if isinstance(given.get("output_dir"), int):
        given["output_dir"] = str(given["output_dir"])
    given = coerce(given, schema, "")
    validate(given, schema, "The configuration")

    resolved = {"output_dir": given.get("output_dir", "."), PORTFOLIO: given.get(PORTFOLIO, {})}
    file = resolved[PORTFOLIO].get("file")
    if file is not None and not (project / Path(file).expanduser()).is_file():
        raise InputError(f"The configuration is not valid:\n  portfolio.file: no file {file!r}")
    return resolved | {key: paper.values | given.get(key, {}) for key, paper in papers.items()}


def notebook_parameters(config: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Return the parameters of one notebook from a resolved configuration."""
    parameters = dict(config[key])
    if key == PORTFOLIO and (file := parameters.pop("file", None)):
        parameters["portfolio_file"] = str(Path(file).expanduser())
    return parameters
