"""A figure as reproducible files, and the data drawn in it."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

from riskbounds.reporting.publishing.style import label_log_axes

_PREVIEW_DPI = 110
# The tables of a font that choose and place glyphs. In a PDF that has been done already.
_LAYOUT_TABLES = ["GDEF", "GPOS", "GSUB", "MATH", "kern"]


def save_figure(figure: Any, folder: Path, name: str) -> str:
    """Write the SVG and the PDF without dates or versions, close, and return a PNG in Base64."""
    from matplotlib import pyplot, rc_context

    folder.mkdir(parents=True, exist_ok=True)
    label_log_axes(figure)
    for ax in figure.axes:
        if ax.name == "rectilinear":
            _keep_ticks(ax.xaxis)
            _keep_ticks(ax.yaxis)
    preview = BytesIO()
    # While a figure has a layout engine, each file lays it out anew and draws it twice. At the
    # preview's resolution, the layout's texts need not be set again.
    figure.set_dpi(_PREVIEW_DPI)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        figure.savefig(preview, format="png", dpi=_PREVIEW_DPI, metadata={"Software": None})
        figure.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})
        unsigned = dict.fromkeys(("CreationDate", "Creator", "Producer"))
        with _without_layout_tables():
            figure.savefig(folder / f"{name}.pdf", metadata=unsigned)
    pyplot.close(figure)
    return base64.b64encode(preview.getvalue()).decode()


def _keep_ticks(axis: Any) -> None:
    """Let an axis place its ticks anew only if its range or its room has changed.

    Matplotlib does so some twenty times for our three files, and offers no switch. If it renames
    the method, it simply goes on doing that.
    """
    if place := getattr(axis, "_update_ticks", None):
        kept = lru_cache(1)(lambda *state: place())
        axis._update_ticks = lambda: kept(axis.get_tick_space(), *axis.get_view_interval())


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """Let fontTools drop those tables, whose subsetting takes a quarter of a figure's time.

    Matplotlib passes on no options. If fontTools renames its default, the tables simply stay.
    """
    from fontTools.subset import Options

    usual = getattr(Options, "_drop_tables_default", [])
    Options._drop_tables_default = [*usual, *_LAYOUT_TABLES]
    try:
        yield
    finally:
        Options._drop_tables_default = usual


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
