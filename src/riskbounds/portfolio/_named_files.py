"""The data files that a portfolio file names, found without reading any of them."""

import os
import re
from contextlib import suppress
from pathlib import Path

from riskbounds.portfolio._encoding import detect
from riskbounds.portfolio._portfolio import YAML_SUFFIXES, check_size

# A text without this key is not parsed, which takes seconds if it lists many numbers.
_KEY = re.compile(r"""\bfile\s*["']?\s*:""", re.IGNORECASE)


def named_files(path: Path, encoding: str | None = None) -> list[Path]:
    """Return those that exist. What is wrong with a file is left for `read` to say."""
    with suppress(ValueError, OSError):
        if path.suffix.lower() in YAML_SUFFIXES:
            check_size(path.stat().st_size, "bytes of YAML")
            source = path.read_text(encoding=detect(path, encoding)[0])
            if _KEY.search(source):
                return list(filter(os.path.isfile, dict.fromkeys(_paths(source, path.parent))))
    return []


def _paths(source: str, folder: Path) -> list[Path]:
    from riskbounds.portfolio._data import data_path
    from riskbounds.portfolio._document import Document
    from riskbounds.portfolio._nodes import fields, items

    document = Document(source)
    listed = document.sections(("risks", "dependence"), []).get("risks", document.root)
    risks = [fields(node, "") for node in items(listed, "")] if listed else []
    return [data_path(folder, keys["file"]) for keys in risks if "file" in keys]
