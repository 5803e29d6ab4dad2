"""Markdown with formulas as HTML, in which nothing else is taken for markup."""

import html
import re
from collections.abc import Callable
from typing import Any

import mistune

from riskbounds.reporting._formulas import FORMULA

_SPECIAL = re.compile(FORMULA.pattern + r'|<a id="(?P<id>[\w.-]+)"></a>', FORMULA.flags)
_OPEN, _CLOSE = "\ue000", "\ue001"


class PageRenderer(mistune.HTMLRenderer):
    """Renders the parts of one page, and collects its sections.

    `relink` maps the target of each link and image to its place in the site.
    """

    def __init__(self, relink: Callable[[str], str]) -> None:
        super().__init__(escape=True)
        self.sections: list[tuple[str, str]] = []
        self._relink = relink
        self._kept: list[str] = []
        self._anchors: set[str] = set()
        self._markdown = mistune.create_markdown(renderer=self, plugins=["table"])

    def page_part(self, markdown: str) -> str:
        """Return `markdown` as HTML."""
        source = _SPECIAL.sub(self._keep, markdown.replace(_OPEN, ""))
        text = self._restore(str(self._markdown(source)))
        text = text.replace("<table>", '<div class="wide" tabindex="0"><table>')
        return text.replace("</table>", "</table></div>")

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        plain = re.sub(rf"<[^>]*>|{_OPEN}\d+{_CLOSE}|&\w+;", "", text)
        anchor = "-".join(re.findall(r"\w+", plain.lower())) or "section"
        while anchor in self._anchors:
            anchor += "-"
        self._anchors.add(anchor)
        if level == 2:
            self.sections.append((anchor, self._restore(text)))
        return super().heading(text, level, id=anchor)

    def text(self, text: str) -> str:
        # Markdown's &lt; stands for the character, which is then escaped once.
        return super().text(html.unescape(text))

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return super().link(text, self._relink(url), title)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return super().image(text, self._relink(url), title)

    def _keep(self, match: re.Match[str]) -> str:
        if match["id"]:
            self._anchors.add(match["id"])
            kept = f'<a class="claim" id="{match["id"]}"></a>'
        elif match["block"]:
            kept = rf'<span class="math wide">\[{html.escape(match["block"])}\]</span>'
        elif match["inline"]:
            kept = rf'<span class="math">\({html.escape(match["inline"])}\)</span>'
        else:
            return match[0]
        self._kept.append(kept)
        return f"{_OPEN}{len(self._kept) - 1}{_CLOSE}"

    def _restore(self, text: str) -> str:
        return re.sub(rf"{_OPEN}(\d+){_CLOSE}", lambda match: self._kept[int(match[1])], text)
