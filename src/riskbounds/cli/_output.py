"""Files that the command writes: checked before the work, and written whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterable, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

_FORMATS = {"--scenarios": "CSV", "--html": "HTML"}
# A program that goes by such an ending would take the file for a damaged one.
_OTHER_FORMATS = (
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    ".json",
    ".gz",
    ".zip",
    ".pdf",
    ".docx",
    ".png",
)


def output_path(flag: str, name: str) -> Path:
    """Return where a file goes, behind any links, or refuse that."""
    if name in ("", "-"):
        raise ValueError(f"{flag} takes the name of a file, got {name!r}")
    given = Path(os.path.expanduser(name))
    if given.suffix.lower() in _OTHER_FORMATS and flag in _FORMATS:
        raise ValueError(
            f"{flag} writes {_FORMATS[flag]}, so its file cannot end in {given.suffix}"
        )
    path = Path(os.path.realpath(given))
    try:
        if (os.path.lexists(path) or given.exists() or name.endswith(("/", os.sep))) and not (
            path.is_file() and given.is_file()
        ):
            raise ValueError(f"{name}: it is not a regular file")
        if path.exists() and any(_is_stream(path, stream) for stream in (sys.stdout, sys.stderr)):
            raise ValueError(f"{name}: the command's own output goes there")
        if path.exists() and not os.access(path, os.W_OK):
            raise ValueError(f"{name}: it is read-only")
        if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
            raise ValueError(f"{name}: its folder does not exist, or cannot be written to")
    except OSError as error:
        raise ValueError(f"{name}: {error.strerror}") from None
    return path


def refuse_overwriting(outputs: Mapping[str, Path], inputs: Iterable[Path]) -> None:
    """Refuse files that would replace an input or each other; the keys are their flags."""
    for (flag, path), (other_flag, other) in combinations(outputs.items(), 2):
        if _is_same(path, other):
            raise ValueError(f"{flag} and {other_flag} name the same file, {path}")
    for source in inputs:
        for flag, path in outputs.items():
            if _is_same(path, source):
                raise ValueError(f"{flag} would overwrite the input {source}; choose another name")


def write_whole(path: Path, pieces: Iterable[bytes]) -> None:
    """Write the whole file, or leave what was there. A file that is replaced keeps its rights."""
    partial = path.with_name(f".riskbounds.{os.getpid()}.partial")
    try:
        partial.write_bytes(b"")
        if path.exists():
            shutil.copymode(path, partial)
        with partial.open("wb") as file:
            file.writelines(pieces)
        partial.replace(path)
    except OSError as error:
        raise ValueError(f"{path} was not written: {error.strerror or error}") from None
    finally:
        partial.unlink(missing_ok=True)


def _is_stream(path: Path, stream: Any) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(stream.fileno()))
    except (AttributeError, OSError, ValueError):
        return False


def _is_same(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return os.path.normcase(path) == os.path.normcase(os.path.realpath(other))
