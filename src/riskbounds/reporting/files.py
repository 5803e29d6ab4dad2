"""Where a project keeps its files, and how the workflow reads and writes them."""

import csv
import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from io import StringIO
from pathlib import Path
from typing import Any

# The one notebook without claims, which bounds the user's own portfolio.
PORTFOLIO = "portfolio"
_OUTPUTS = {"results", "figures", "logs"}
# Tells a step and its kernel where the workflow is, when they work in another folder.
PROJECT_VARIABLE = "RISKBOUNDS_PROJECT"


class InputError(ValueError):
    """A configuration, claims file or notebook that its author has to correct."""


class NotebookError(RuntimeError):
    """A cell raised an exception, or the kernel died."""


def find_project() -> Path:
    """Return the nearest folder, from the current one upwards, that holds the workflow.

    A step that was told its project starts there.
    """
    start = Path(os.getenv(PROJECT_VARIABLE) or Path.cwd())
    for folder in (start, *start.parents):
        if (folder / "workflow" / "schemas" / "claims.schema.yaml").is_file():
            return folder
    raise InputError(
        f"found no workflow in {start} or above it; run this inside a checkout, "
        "or inside a folder made by `riskbounds reproduce DIR`"
    )


def working_folder(project: Path) -> Path:
    """Return where notebooks run: in the project, unless a step was told that it lies elsewhere."""
    return Path.cwd() if os.getenv(PROJECT_VARIABLE) else project


def relative(path: Path, start: Path = Path()) -> str:
    """Return the way to `path`, which stays the same when both are moved."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        # On Windows no such way leads to another drive.
        return path.as_posix()


def manual_files(project: Path) -> list[Path]:
    """Return the pages and pictures in docs/. Only a checkout has the manual."""
    found = project.glob("docs/**/*") if (project / "src" / "riskbounds").is_dir() else []
    # A run may have been sent to docs/, which is where GitHub Pages looks.
    own = (file for file in found if not _OUTPUTS & set(file.relative_to(project).parts))
    return [file for file in sorted(own) if file.suffix in (".md", ".svg", ".png")]


def checksum(file: Path) -> str:
    """Return the SHA-256 of a file."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read_yaml(path: Path) -> Any:
    """Read a YAML file, refusing a repeated key, which would silently replace the first."""
    import yaml

    class Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            seen = set()
            for key, _ in node.value:
                if isinstance(key.value, str):
                    if key.value in seen:
                        line = key.start_mark.line + 1
                        raise InputError(f"{path}, line {line}: {key.value!r} is given twice")
                    seen.add(key.value)
            return super().construct_mapping(node, deep)

    try:
        return yaml.load(path.read_text(encoding="utf-8-sig"), Loader)
    except (yaml.YAMLError, OSError, UnicodeError) as error:
        raise InputError(f"cannot read {path}: {error}") from None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with Unix line ends, so that the file is either whole or untouched."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text, encoding="utf-8", newline="\n")
    partial.replace(path)


def read_json(path: Path) -> Any:
    """Read a JSON file."""
    return json.loads(path.read_text(encoding="utf-8"))


def write_json(path: Path, data: object) -> None:
    """Write JSON that reads well in a diff."""
    write_text(path, json.dumps(data, indent=2, ensure_ascii=False) + "\n")


def read_rows(path: Path) -> list[dict[str, str]]:
    """Read a CSV file as one mapping per row."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path: Path, lines: Iterable[Sequence[str]]) -> None:
    """Write lines of cells as CSV."""
    buffer = StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(lines)
    write_text(path, buffer.getvalue())
