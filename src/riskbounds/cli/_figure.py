"""The flag ``--figure``: a summary's figure as a file."""

import importlib.util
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


def check_figure(name: str) -> None:
    """Refuse a figure that cannot be drawn, before any long work."""
    if Path(name).suffix.lower() not in _METADATA:
        raise ValueError(f"the file for --figure must end in .svg, .png or .pdf, got {name!r}")
    if importlib.util.find_spec("matplotlib") is None:
        raise ModuleNotFoundError(name="matplotlib")


def figure_bytes(summary: Summary, name: str) -> bytes:
    """Return the figure in the format that the name of its file asks for."""
    import matplotlib.style

    data, suffix = BytesIO(), Path(name).suffix.lower()
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which says the same.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        summary.figure().savefig(
            data, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=_METADATA[suffix]
        )
    return data.getvalue()
