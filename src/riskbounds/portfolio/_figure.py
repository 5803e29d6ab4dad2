"""The ladder as a Matplotlib figure."""

import math
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from riskbounds.portfolio._bars import Bar, axis_of, bars_of, finite_range
from riskbounds.portfolio._digits import end_text, shared_places
from riskbounds.portfolio._ladder import MEASURES, Rung

_PROVEN, _ATTAINED = "#B8D4E8", "#0B5C94"
# In inches: the width, the height without rungs, and that of a rung.
_WIDTH, _FRAME, _RUNG = 9.0, 1.3, 0.5
_NAME_WIDTH, _NAME_LINES = 30, 2
# The numbers beside the bars take this share of the axis on each side.
_MARGIN = 0.3
# Outside these sizes, numbers are shown in a unit.
_PLAIN = 0.1, 1e4
_UNITS = {3: "thousands", 6: "millions", 9: "billions", 12: "trillions"}


def ladder_figure(ladder: Sequence[Rung], level: float) -> Any:
    """Return a panel for the VaR and one for the ES, without a window or a backend."""
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    figure = Figure(figsize=(_WIDTH, _FRAME + _RUNG * len(ladder)), layout="constrained")
    panels = figure.subplots(1, len(MEASURES), sharey=True, gridspec_kw={"wspace": 0.06})
    for axes, measure in zip(panels, MEASURES, strict=True):
        bars, unit = bars_of(ladder, measure), ""
        if ends := finite_range(bars):
            bars, unit = _in_units(bars, max(map(abs, ends)))
            _draw(axes, bars)
        else:
            axes.text(0.5, 0.5, "no finite end to draw", ha="center", transform=axes.transAxes)
            axes.set_xticks([])
        axes.set_xlabel(f"{measure} of the total at level {level}{unit}")
        axes.tick_params(axis="y", length=0)
        axes.grid(False)
        axes.spines[["left", "top", "right"]].set_visible(False)
    names = [
        textwrap.fill("+ " * bool(at) + rung.entry.name, _NAME_WIDTH, max_lines=_NAME_LINES)
        for at, rung in enumerate(ladder)
    ]
    panels[0].set_yticks(range(len(ladder)), names, parse_math=False)
    panels[0].set_ylim(len(ladder) - 0.5, -0.5)
    keys = [
        Patch(color=_PROVEN, label="proven: no joint law that fits lies outside"),
        Patch(color=_ATTAINED, label="from the least to the largest value attained"),
    ]
    figure.legend(handles=keys, loc="outside upper right", ncols=2, frameon=False, fontsize=9)
    return figure


def unit_of(size: float) -> tuple[float, str]:
    """Return a unit that keeps numbers up to this size short, and words for it unless it is 1."""
    if not size or _PLAIN[0] <= size < _PLAIN[1]:
        return 1.0, ""
    power = max(3 * math.floor(math.log10(size) / 3), sys.float_info.min_10_exp)
    return 10.0**power, f"in {_UNITS.get(power, f'units of 1e{power}')}"


def _in_units(bars: list[Bar], size: float) -> tuple[list[Bar], str]:
    """Return the bars in a unit that keeps their numbers short, and words for it."""
    unit, words = unit_of(size)

    def scaled(ends: tuple[float, float]) -> tuple[float, float]:
        return ends[0] / unit, ends[1] / unit

    found = [Bar(scaled(bar.proven), bar.attained and scaled(bar.attained)) for bar in bars]
    return found, words and f", {words}"


def _draw(axes: Any, bars: list[Bar]) -> None:
    low, high = axis_of(bars)
    places = shared_places(end for bar in bars for end in bar.proven)
    # A figure is read to one digit less than a table.
    places = None if places is None else places - 1
    for row, bar in enumerate(bars):
        start, stop = np.clip(bar.proven, low, high)
        axes.barh(row, stop - start, 0.6, start, color=_PROVEN, ec=_PROVEN, lw=1)
        if bar.attained:
            first, last = np.clip(bar.attained, low, high)
            # The edge keeps a single value in sight.
            axes.barh(row, last - first, 0.3, first, color=_ATTAINED, ec=_ATTAINED, lw=1)
        for end, at, way in zip(bar.proven, (start, stop), (-1, 1), strict=True):
            if math.isinf(end) and end * way > 0:
                axes.plot(at, row, marker=">" if way > 0 else "<", color=_ATTAINED)
            axes.annotate(
                end_text(end, way, places).replace("inf", "∞"),
                (at, row),
                xytext=(5 * way, 0),
                textcoords="offset points",
                ha="left" if way > 0 else "right",
                va="center",
                fontsize=8,
            )
    axes.set_xlim(low - _MARGIN * (high - low), high + _MARGIN * (high - low))
    axes.locator_params(axis="x", nbins=5)
