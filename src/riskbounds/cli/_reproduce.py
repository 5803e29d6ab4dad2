"""``riskbounds reproduce``: lay the workflow out in a folder, and run it."""

import hashlib
import importlib.util
import json
import re
import subprocess
import sys
from pathlib import Path

_PARTS = ("Snakefile", "config.yaml", "examples", "notebooks", "profiles", "workflow")
# The checksum of each file as it was laid out, by which a later version knows the user's edits.
_RECORD = ".riskbounds.json"
_CLAIMS_SCHEMA = "workflow/schemas/claims.schema.yaml"
_OF_A_PAPER = re.compile(r"(notebooks(/\w+)?|workflow/claims)/(?P<key>[^/]+)\.\w+")


def reproduce(folder: Path, arguments: list[str]) -> int:
    """Return Snakemake's exit status."""
    for name in ("snakemake", "papermill"):
        if importlib.util.find_spec(name) is None:
            raise ModuleNotFoundError(name=name)
    folder = folder.expanduser()
    for name in lay_out(_source(), folder):
        print(f"Keeping your version of {name}; delete it to get the original.", file=sys.stderr)
        if _OF_A_PAPER.fullmatch(name):
            print("  That paper's files all stay until none of them is edited.", file=sys.stderr)
    rest = arguments[1:] if arguments[:1] == ["--"] else arguments
    command = [sys.executable, "-m", "snakemake", "--cores=8", *rest]
    return subprocess.run(command, cwd=folder).returncode


def lay_out(source: Path, folder: Path) -> list[str]:
    """Copy the files that are missing or can be updated, and return the names of edited ones."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"DIR must be a folder, but {folder} is a file")
    record = _read_record(folder)
    # A run replaces what is in these, so they must not be somebody else's.
    foreign = [name for name in ("Snakefile", "results", "figures") if (folder / name).exists()]
    if foreign and not record and not (folder / _CLAIMS_SCHEMA).exists():
        raise ValueError(f"{folder} holds {foreign[0]} of another project; choose a new folder")
    files = (f for part in _PARTS for f in (source / part, *sorted((source / part).rglob("*"))))
    fresh = {
        file.relative_to(source).as_posix(): file.read_bytes()
        for file in files
        if file.is_file() and file.parent.name != "__pycache__" and not file.name.startswith(".")
    }
    present = {
        name: _checksum((folder / name).read_bytes()) for name in fresh if (folder / name).exists()
    }
    edited = [
        name
        for name, checksum in present.items()
        if checksum not in (record.get(name), _checksum(fresh[name]))
    ]
    for name, data in fresh.items():
        if present.get(name) != _checksum(data):
            if name in present and any(_go_together(name, other) for other in edited):
                continue
            _write(folder / name, data)
        record[name] = _checksum(data)
    if folder.resolve() != source.resolve():
        _write(folder / _RECORD, json.dumps({"format": 1, "sha256": record}, indent=2).encode())
    return edited


def _go_together(name: str, edited: str) -> bool:
    """Return whether the file `name` must keep its version for the `edited` file to work.

    A paper's notebook, modules and claims fit only each other, and claims fit their schema.
    """
    ours, theirs = (_OF_A_PAPER.fullmatch(file) for file in (name, edited))
    if ours and (edited == _CLAIMS_SCHEMA or (theirs and ours["key"] == theirs["key"])):
        return True
    return name == edited


def _source() -> Path:
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _RECORD).read_bytes())["sha256"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        # Without a record every file that differs counts as edited, which loses nothing.
        return {}


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(data)
    partial.replace(path)
