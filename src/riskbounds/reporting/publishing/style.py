"""The look of every figure: one colour and one line style per method."""

import math
from pathlib import Path
from typing import Any

_SOLID, _DASHED, _DOTTED = "-", (0, (5, 2)), (0, (1, 1.5))
_DASH_DOT, _LONG, _SHORT = (0, (6, 1.5, 1, 1.5)), (0, (10, 2.5)), (0, (2.5, 1.5))
_DASH_DOT_DOT = (0, (6, 1.5, 1, 1.5, 1, 1.5))

# Methods that meet in a figure differ in line style, so that it can be read in greyscale.
_METHODS: dict[str, tuple[str, Any]] = {
    "sharp": ("#111111", _SOLID),
    "standard": ("#0072B2", _DASHED),
    "dual": ("#D55E00", _DASH_DOT),
    "rearrangement": ("#009E73", _SHORT),
    "comonotonic": ("#666666", _DOTTED),
    "independent": ("#56B4E9", _DASH_DOT_DOT),
    "countermonotonic": ("#8C6D31", _LONG),
    "frechet": ("#332288", _LONG),
    "improved": ("#AA3377", _SOLID),
    "bonferroni_average": ("#E69F00", _LONG),
    "bonferroni_tree": ("#117733", _SOLID),
    "reduced": ("#44AA99", _DASH_DOT_DOT),
    "weighted": ("#882255", _SHORT),
    "conditional": ("#999933", _LONG),
    "end": ("#6F4CB5", _SOLID),
    "exact": ("#111111", _SHORT),
    "simulation": ("#CC6677", _SHORT),
    "published": ("#111111", "none"),
    "reference": ("#AAAAAA", _SOLID),
}
_LEVELS = (0.001, 0.01, 0.1, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999)
_MARKERS = ("o", "s", "^", "D", "v", "P", "X")


def style(method: str, variant: int = 0) -> dict[str, Any]:
    """Return the keywords of ``Axes.plot`` with which `method` is drawn in every notebook.

    Parameters
    ----------
    method : str
        The kind of bound or dependence, such as ``"standard"``, ``"dual"`` or ``"sharp"``.
    variant : int
        0 for the plain line. 1, 2, ... keep its colour and line style and add a marker each,
        for several curves of one method.

    Returns
    -------
    dict
        Keywords for ``ax.plot(x, y, **style("dual"))``.
    """
    from riskbounds._arguments import check_choice, check_count

    check_choice(method, "method", tuple(_METHODS))
    variant = check_count(variant, "variant", minimum=0)
    colour, dashes = _METHODS[method]
    keywords: dict[str, Any] = {"color": colour, "linestyle": dashes}
    if method == "published":
        marker = _MARKERS[variant % len(_MARKERS)]
        keywords |= {"marker": marker, "markerfacecolor": "none", "markersize": 6}
    elif variant:
        keywords |= {
            "marker": _MARKERS[(variant - 1) % len(_MARKERS)],
            "markersize": 4.5,
            "markerfacecolor": "white" if variant % 2 else colour,
            "markevery": (0.025 * (variant % 4), 0.1),
        }
    if method == "reference":
        keywords |= {"linewidth": 0.9, "zorder": 1}
    return keywords


def level_axis(ax: Any) -> None:
    """Make the x-axis one of levels, stretched so that 0.9, 0.99 and 0.999 lie evenly apart."""
    from matplotlib import ticker

    ax.set_xscale("logit")
    ax.xaxis.set_major_locator(ticker.FixedLocator(_LEVELS))
    ax.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.set_xlabel(r"level $\alpha$")


def label_log_axes(figure: Any) -> None:
    """Label a logarithmic axis of few decades at 1, 2, 5, ...; Matplotlib's own labels collide.

    A longer one gets its powers of ten as plain text, which is far quicker to set than formulas.
    """
    from matplotlib import ticker

    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        low, high = sorted(axis.get_view_interval())
        by_default = isinstance(axis.get_major_locator(), ticker.LogLocator)
        if by_default and high < 200 * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
            axis.set_minor_formatter(ticker.NullFormatter())
        elif by_default and axis.isDefault_majfmt and axis.isDefault_majloc and _is_decimal(axis):
            axis.set_major_formatter(lambda x, _: _power_of_ten(x))
            if axis.isDefault_minfmt:
                axis.set_minor_formatter(ticker.NullFormatter())


def _is_decimal(axis: Any) -> bool:
    return axis.get_scale() == "log" and axis.get_transform().base == 10


def _power_of_ten(x: float) -> str:
    # Ticks are also made beyond the range, where they may underflow or overflow.
    exponent = str(round(math.log10(x))) if 0 < x < math.inf else ""
    return "10" + exponent.translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def use_style() -> None:
    """Make the shared look Matplotlib's default, whatever the user's own settings."""
    import matplotlib.style

    matplotlib.style.use(["default", Path(__file__).with_name("figures.mplstyle")])
