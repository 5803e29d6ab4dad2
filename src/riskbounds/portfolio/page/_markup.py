"""HTML and SVG elements. Whatever is not an element already is escaped, and so stays text."""

import html
import re
from collections.abc import Iterable, Sequence

# These have no end tag.
_VOID = ("meta", "br")
# After these the source has a line break, so that two reports can be compared line by line.
_LINES = re.compile("html|head|meta|title|style|header|section|h[1-3]|p|li|tr|d[dl]|figure|footer")
# Control characters, those that turn the direction of writing, and what UTF-8 cannot hold.
_UNSEEN = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# A name in quotes that has a letter of Hebrew, Arabic or their neighbours in Unicode.
_RIGHT_TO_LEFT = re.compile("((?<!\\w)'[^']*[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc][^']*')")
# Two numbers of this length do not fit beside a name on a phone.
_LONG = re.compile(r"[-+\d,.e]{12}")


class Markup(str):
    """Text that is HTML already."""


Content = str | Iterable["Content"]


def tag(name: str, /, *content: Content, **attributes: object) -> Markup:
    """Return an element. `class_` is written class and `aria_label` aria-label; None is omitted."""
    start = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    end = "" if name in _VOID else f"{joined(content)}</{name}>"
    return Markup(f"<{start}>{end}" + "\n" * bool(_LINES.fullmatch(name)))


def joined(content: Content) -> Markup:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else Markup(_escaped(content))
    return Markup("".join(map(joined, content)))


def isolated(name: str) -> Markup:
    """Return a user's name, whose direction of writing does not reorder what is around it."""
    return tag("bdi", name)


def sentence(text: str) -> Markup:
    """Return a message in which the quoted names that run from right to left are isolated."""
    parts = _RIGHT_TO_LEFT.split(text)
    return joined(isolated(part) if at % 2 else part for at, part in enumerate(parts))


def section(key: str, title: str, *content: Content) -> Markup:
    return tag("section", tag("h2", title), content, id=key)


def bullets(items: Iterable[Content], kind: str | None = None) -> Markup:
    listed = [tag("li", item) for item in items]
    return tag("ul", listed, class_=kind) if listed else Markup()


def table(
    caption: str, headings: Sequence[str], rows: Iterable[Sequence[Content]], kind: str = ""
) -> Markup:
    """Return a table whose first column names the rows.

    On a narrow screen a row of many cells or of long numbers is stacked, each below its heading.
    """
    listed = [list(map(joined, cells)) for cells in rows]
    stacked = len(headings) > 3 or any(_LONG.search(c) for cells in listed for c in cells[1:])
    labels = [heading if stacked else None for heading in headings[1:]]

    def row(name: Content, *cells: Content) -> Markup:
        pairs = zip(cells, labels, strict=True)
        return tag("tr", tag("th", name, scope="row"), (tag("td", c, title=h) for c, h in pairs))

    head = tag("thead", tag("tr", (tag("th", heading, scope="col") for heading in headings)))
    body = tag("tbody", (row(*cells) for cells in listed))
    kinds = f"{kind} {'stacked' * stacked}".strip() or None
    return tag("table", tag("caption", caption), head, body, class_=kinds)


def _escaped(text: str) -> str:
    return html.escape(_UNSEEN.sub("", text))
