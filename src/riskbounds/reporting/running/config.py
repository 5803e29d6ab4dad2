"""Validation of the workflow's configuration."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims.paper import Paper
from riskbounds.reporting.claims.schema import coerce, validate
from riskbounds.reporting.files import PORTFOLIO, InputError, read_yaml


def resolve_config(
    project: Path, config: Mapping[str, Any], papers: Mapping[str, Paper]
) -> dict[str, Any]:
    """Return `output_dir` and each notebook's parameters; what is omitted is the paper's own."""
    schema = read_yaml(project / "workflow" / "schemas" / "config.schema.yaml")
    schema["properties"] |= {key: paper.schema for key, paper in papers.items()}
    # A block whose every line is commented out reads as null.
    given = {k: v for k, v in config.items() if v is not None or k not in schema["properties"]}
    if isinstance(given.get("output_dir"), int):
        given["output_dir"] = str(given["output_dir"])
    given = coerce(given, schema, "")
    validate(given, schema, "The configuration")

    portfolio = given.get(PORTFOLIO, {})
    if (file := portfolio.pop("file", None)) is not None:
        portfolio["portfolio_file"] = str(Path(file).expanduser())
        if not (project / portfolio["portfolio_file"]).is_file():
            raise InputError(f"The configuration is not valid:\n  portfolio.file: no file {file!r}")
    resolved = {key: paper.values | given.get(key, {}) for key, paper in papers.items()}
    return {"output_dir": given.get("output_dir", "."), PORTFOLIO: portfolio, **resolved}
