"""The flag ``--figure``: a summary's figure as a file."""

import importlib.util
import os
import warnings
from io import BytesIO
from pathlib import Path
from typing import Any

from riskbounds.portfolio import Summary

# Without dates and versions, the same portfolio gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    ".svg": dict.fromkeys(["Date", "Creator"]),
    ".png": dict.fromkeys(["Software"]),
    ".pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
}
_SETTINGS: Any = {"svg.hashsalt": "riskbounds", "pdf.fonttype": 42}
_DOTS_PER_INCH = 200


def figure_path(name: str) -> Path:
    """Return where the figure goes, or refuse that before any long work."""
    path = Path(name).expanduser()
    if path.suffix.lower() not in _METADATA:
        raise ValueError(f"the file for --figure must end in .svg, .png or .pdf, got {name!r}")
    if path.exists() and not path.is_file():
        raise ValueError(f"{name}: it is not a regular file")
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise ValueError(f"{name}: its folder does not exist, or cannot be written to")
    if importlib.util.find_spec("matplotlib") is None:
        raise ModuleNotFoundError(name="matplotlib")
    return path


def write_figure(summary: Summary, path: Path) -> None:
    """Write the whole file, or leave what was there."""
    import matplotlib.style

    data, suffix = BytesIO(), path.suffix.lower()
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which says the same.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        summary.figure().savefig(
            data, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=_METADATA[suffix]
        )
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data.getvalue())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
