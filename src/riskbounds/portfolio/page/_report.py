"""The parts of the page, in their order."""

from collections.abc import Sequence
from importlib import resources

import riskbounds
from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio.page._headline import headline
from riskbounds.portfolio.page._levels import added_summaries
from riskbounds.portfolio.page._markup import Content, Markup, isolated, section, tag
from riskbounds.portfolio.page._meaning import meaning
from riskbounds.portfolio.page._pictures import level_picture
from riskbounds.portfolio.page._risks import risk_tables
from riskbounds.portfolio.page._sources import warnings_box, what_was_read
from riskbounds.portfolio.page._totals import ladders, total_tables
from riskbounds.portfolio.page._words import counted
from riskbounds.sums.internal import Goal

_TITLE = "Bounds on the total loss"
# The browser itself then runs no script and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def html_report(
    portfolio: Portfolio,
    summaries: Summary | Sequence[Summary],
    *,
    rtol: float = 1e-3,
    progress: bool = False,
) -> str:
    """Return a report as one HTML page, which needs no script and no network. Save it as UTF-8.

    Parameters
    ----------
    portfolio : Portfolio
    summaries : Summary or list of Summary
        What `summarise` gave for this portfolio, one for each level. The first gives the headline.
    rtol : float
        For the levels that are added to the picture, where fewer than five were asked for. Their
        searches stop at this relative width or at 0.01, whichever is larger.
    progress : bool
        Whether a long run keeps a line on stderr up to date, as suits a terminal.

    Raises
    ------
    ValueError
        If there is no summary, or one is of other risks.
    """
    found = _checked(portfolio, summaries)
    added = added_summaries(portfolio, [one.level for one in found], Goal(rtol).rtol, progress)
    parts: dict[str, tuple[str, Content]] = {
        "read": ("What was read", what_was_read(portfolio)),
        "total": ("The total", total_tables(found)),
        "levels": ("The ranges against the level", level_picture(found, added)),
        "risks": ("The risks and their contributions", risk_tables(found)),
        "ladder": ("What is known of the dependence", ladders(found)),
        "meaning": ("What the numbers mean", meaning(portfolio, found)),
    }
    parts = {key: part for key, part in parts.items() if part[1]}
    source = portfolio.files[0].name if portfolio.files else ""
    scope = [counted(len(portfolio.names), "risk"), [" from ", isolated(source)] if source else ""]
    links = (tag("a", title, href=f"#{key}") for key, (title, _) in parts.items())
    main = [
        headline(found),
        warnings_box(portfolio, found),
        tag("nav", links, aria_label="Contents"),
        [section(key, *part) for key, part in parts.items()],
    ]
    body = tag(
        "body",
        tag("header", tag("h1", _TITLE), tag("p", scope)),
        tag("main", main),
        tag("footer", tag("p", f"Made with riskbounds {riskbounds.__version__}.")),
    )
    title = f"{_TITLE}: {source}" if source else _TITLE
    return f"<!DOCTYPE html>\n{tag('html', _head(title), body, lang='en')}"


def _checked(portfolio: Portfolio, summaries: Summary | Sequence[Summary]) -> list[Summary]:
    if not isinstance(portfolio, Portfolio):
        raise TypeError(f"portfolio must be what read returns, got {type(portfolio).__name__}")
    found = list(summaries) if isinstance(summaries, Sequence) else [summaries]
    if not found:
        raise ValueError("summaries must hold the summary of at least one level")
    for one in found:
        if not isinstance(one, Summary):
            raise TypeError(f"summaries must be what summarise returns, got {type(one).__name__}")
        if one.contributions and [part.name for part in one.contributions] != list(portfolio.names):
            raise ValueError(f"the summary at level {one.level} is of another portfolio's risks")
    return list({one.level: one for one in found}.values())


def _head(title: str) -> Markup:
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(style)),
    )
