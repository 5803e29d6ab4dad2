"""A figure as reproducible files, and the data drawn in it."""

from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

_PREVIEW_DPI = 110


def save_figure(figure: Any, folder: Path, name: str) -> bytes:
    """Write the SVG and the PDF without dates or versions, and return a PNG for the notebook."""
    folder.mkdir(parents=True, exist_ok=True)
    preview = BytesIO()
    figure.savefig(preview, format="png", dpi=_PREVIEW_DPI, metadata={"Software": None})
    figure.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})
    unsigned = dict.fromkeys(("CreationDate", "Creator", "Producer"))
    figure.savefig(folder / f"{name}.pdf", metadata=unsigned)
    return preview.getvalue()


def drawn_data(figure: Any) -> dict[str, list[Any]]:
    """Return the points of every line, as the columns panel, series, x and y."""
    columns: dict[str, list[Any]] = {"panel": [], "series": [], "x": [], "y": []}
    for number, axes in enumerate(figure.axes, start=1):
        if axes.images or axes.collections or axes.containers:
            raise ValueError("data must be given for a figure that holds more than lines")
        # Guides such as axhline are drawn in other coordinates, and are not data.
        lines = [line for line in axes.lines if line.get_transform() == axes.transData]
        for count, line in enumerate(lines, start=1):
            label = str(line.get_label())
            x, y = np.asarray(line.get_xydata()).T
            columns["panel"] += [axes.get_title() or str(number)] * len(x)
            columns["series"] += [f"line {count}" if label.startswith("_") else label] * len(x)
            columns["x"] += x.tolist()
            columns["y"] += y.tolist()
    if not columns["x"]:
        raise ValueError("data must be given for a figure that holds no lines")
    return columns
