"""What was read and what was skipped, without the names of local folders."""

import os
import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio.page._markup import Content, Markup, bullets, isolated, sentence, tag
from riskbounds.portfolio.page._words import counted

# A longer list of risks is folded.
_LISTED = 30


def what_was_read(portfolio: Portfolio) -> list[Content]:
    files = [isolated(file.name) for file in dict.fromkeys(portfolio.files)]
    named = [[", " * bool(at), file] for at, file in enumerate(files)]
    described = portfolio.descriptions or [""] * len(portfolio.names)
    risks = [
        [isolated(name), " ", tag("small", f"({_kind(size, said)})")]
        for name, size, said in zip(portfolio.names, portfolio.sample_sizes, described, strict=True)
    ]
    rest = risks[_LISTED:]
    folded = tag("summary", f"and {counted(len(rest), 'more risk')}"), bullets(rest, "names")
    notes = bullets(_messages(portfolio.notes, portfolio.files))
    return [
        tag("p", "File", "s" * (len(files) > 1), ": ", named) if files else "",
        tag("h3", "Risks that were added up"),
        bullets(risks[:_LISTED], "names"),
        tag("details", folded) if rest else "",
        tag("h3", "What was skipped, and other notes"),
        notes or tag("p", "There are no notes."),
    ]


def warnings_box(portfolio: Portfolio, summaries: Sequence[Summary]) -> Markup:
    warnings = [*portfolio.warnings, *(text for one in summaries for text in one.warnings)]
    if not (listed := _messages(warnings, portfolio.files)):
        return Markup()
    title = tag("h2", "Warning" + "s" * (len(listed) > 1))
    return tag("section", title, bullets(listed), class_="warnings", id="warnings")


def _kind(size: int | None, description: str) -> str:
    sample = "" if size is None else f"a sample of {size:,}"
    return ", ".join(filter(None, [sample, description])) or "a distribution"


def _messages(texts: Iterable[str], files: Sequence[Path]) -> list[Markup]:
    """Return each message once, with a file's name alone wherever it gives the file's path."""
    names: dict[str, str] = {}
    for file in files:
        for parts in (file.parts, Path(os.path.abspath(file)).parts):
            for path in (Path(*parts[start:]) for start in range(len(parts) - 1)):
                spellings = (
                    str(path),
                    path.as_posix(),
                    "\\".join(path.parts),
                    shlex.quote(str(path)),
                )
                names |= dict.fromkeys(spellings, file.name)
    found = list(dict.fromkeys(texts))
    for spelling in sorted(names, key=len, reverse=True):
        found = [text.replace(spelling, names[spelling]) for text in found]
    return list(map(sentence, found))
