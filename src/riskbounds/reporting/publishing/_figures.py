"""A figure as reproducible files, and the data drawn in it."""

import base64
from io import BytesIO
from pathlib import Path
from typing import Any

from riskbounds.reporting.publishing.style import label_short_log_axes

_PREVIEW_DPI = 110


def save_figure(figure: Any, folder: Path, name: str) -> str:
    """Write the SVG and the PDF without dates or versions, close, and return a PNG in Base64."""
    from matplotlib import pyplot

    folder.mkdir(parents=True, exist_ok=True)
    label_short_log_axes(figure)
    preview = BytesIO()
    figure.savefig(preview, format="png", dpi=_PREVIEW_DPI, metadata={"Software": None})
    figure.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})
    unsigned = dict.fromkeys(("CreationDate", "Creator", "Producer"))
    figure.savefig(folder / f"{name}.pdf", metadata=unsigned)
    pyplot.close(figure)
    return base64.b64encode(preview.getvalue()).decode()


def drawn_data(figure: Any) -> list[dict[str, Any]]:
    """Return the points of every line, as the columns panel, series, x and y."""
    points = []
    for number, axes in enumerate(figure.axes, start=1):
        if axes.images or axes.collections or axes.containers:
            raise ValueError("data must be given for a figure that holds more than lines")
        # Guides such as axhline are drawn in other coordinates, and are not data.
        lines = [line for line in axes.lines if line.get_transform() == axes.transData]
        for count, line in enumerate(lines, start=1):
            label = str(line.get_label())
            series = f"line {count}" if label.startswith("_") else label
            names = {"panel": axes.get_title() or str(number), "series": series}
            points += [names | {"x": x, "y": y} for x, y in line.get_xydata()]
    if not points:
        raise ValueError("data must be given for a figure that holds no lines")
    return points
