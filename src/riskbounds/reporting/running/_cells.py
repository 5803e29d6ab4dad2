"""The cells of a notebook: its parameters, and what is removed and added to publish it."""

import ast
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from riskbounds.reporting.files import InputError
from riskbounds.reporting.publishing.formulas import portable

KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}


def default_parameters(notebook: Any) -> dict[str, Any]:
    """Return the names and values in the cell tagged ``parameters``."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    if len(cells) != 1:
        raise InputError('a notebook needs exactly one cell with tags=["parameters"]')
    defaults = {}
    for node in ast.parse(cells[0].source).body:
        match node:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                try:
                    defaults[name] = ast.literal_eval(value or "None")
                    continue
                except ValueError:
                    pass
        raise InputError(f"a parameters cell holds only `name = literal`: {ast.unparse(node)}")
    return defaults


def publishable(
    executed: Path, parameters: Mapping[str, Any], verdict: str | None, for_github: bool
) -> str:
    """Return the executed notebook without anything that changes from run to run.

    The `verdict` follows the first cell. Of papermill's injected cell, which holds local paths,
    only the `parameters` that differ from the notebook's own remain. With `for_github`, formulas
    are respelt so that it shows them.
    """
    notebook = nbformat.read(executed, as_version=4)
    defaults = default_parameters(notebook)
    shown = {k: Path(v).name if k.endswith("_file") else v for k, v in parameters.items()}
    changes = [f"{k} = {shown[k]!r}" for k, v in parameters.items() if v != defaults[k]]
    cells = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "injected-parameters" in tags:
            if not changes:
                continue
            cell.source = "\n".join(["# Set by the configuration of this run", *changes])
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        cells.append(cell)
    if verdict:
        cells.insert(1, nbformat.v4.new_markdown_cell(verdict))

    count = 0
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = _steady_outputs(cell.outputs, count)
        if for_github:
            _respell(cell)
    notebook.cells = cells
    notebook.nbformat_minor = 5
    metadata = {"kernelspec": KERNELSPEC, "language_info": {"name": "python"}}
    notebook.metadata = nbformat.from_dict(metadata)
    return str(nbformat.writes(notebook)) + "\n"


def _respell(cell: Any) -> None:
    if cell.cell_type == "markdown":
        cell.source = portable(cell.source)
    for data in (output.get("data", {}) for output in cell.get("outputs", [])):
        if "text/markdown" in data:
            data["text/markdown"] = portable(data["text/markdown"])


def _steady_outputs(outputs: list[Any], count: int) -> list[Any]:
    """Drop stderr, whose warnings quote local paths, and join stdout, which timing splits."""
    kept: list[Any] = []
    for output in outputs:
        if output.output_type == "execute_result":
            output.execution_count = count
        if output.get("name") == "stdout" and kept and kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        elif output.get("name") != "stderr":
            kept.append(output)
    return kept
