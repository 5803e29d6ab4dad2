"""Markdown with formulas as HTML, in which nothing else is taken for markup."""

import html
import posixpath
import re
from typing import Any

import mistune

from riskbounds.reporting.publishing.formulas import FORMULA

_SPECIAL = re.compile(FORMULA.pattern + r'|<a id="(?P<id>[\w.-]+)"></a>|<br>', FORMULA.flags)
_OPEN, _CLOSE = "\ue000", "\ue001"


def site_path(file: str) -> str:
    """Return where the site holds a file of the project, or nothing if it does not."""
    stem, suffix = posixpath.splitext(file)
    match stem.split("/"), suffix:
        case ["results", "README"], ".md":
            return "index.html"
        case (["results", page, "README"] | ["results", *_, page], ".md" | ".ipynb"):
            return f"{page}.html"
        case [_], ".html":
            return file
        case ["docs", *_], ".md":
            return f"{stem.replace('/', '-')}.html"
        case ["results" | "figures" | "docs", *inside], _:
            return "/".join(["files", *inside]) + suffix
    return ""


class PageRenderer(mistune.HTMLRenderer):
    """Renders the parts of one page, and collects its sections.

    `folder` is where the Markdown lies in the project, and so where its links start from.
    """

    def __init__(self, folder: str) -> None:
        super().__init__(escape=True)
        self.sections: list[tuple[str, str]] = []
        self._folder = folder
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
        plain = re.sub(rf"<[^>]*>|{_OPEN}\d+{_CLOSE}|&\w+;", "", text).lower()
        if self._folder.startswith("docs"):
            # The manual's links are written for GitHub, whose anchors drop all punctuation.
            plain = re.sub(r"[^\w -]", "", plain)
        anchor, text = "-".join(re.findall(r"\w+", plain)) or "section", self._restore(text)
        while anchor in self._anchors:
            anchor += "-"
        if given := re.match(r'<a class="claim" id="(.+?)"></a>', text):
            anchor, text = given[1], text[given.end() :]
        self._anchors.add(anchor)
        if level == 2:
            self.sections.append((anchor, text))
        return super().heading(text, level, id=anchor)

    def text(self, text: str) -> str:
        # Markdown's &lt; stands for the character, which is then escaped once.
        return super().text(html.unescape(text))

    def link(self, text: str, url: str, title: str | None = None) -> str:
        target = self._relink(url)
        return super().link(text, target, title) if target else text

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return super().image(text, self._relink(url), title)

    def _relink(self, url: str) -> str:
        """Return the place of a link's target in the site, or nothing if it has none."""
        path, mark, anchor = url.partition("#")
        if not path or ":" in path:
            return url
        target = site_path(posixpath.normpath(posixpath.join(self._folder, path)))
        return target and target + mark + anchor

    def _keep(self, match: re.Match[str]) -> str:
        if match["id"]:
            self._anchors.add(match["id"])
            kept = f'<a class="claim" id="{match["id"]}"></a>'
        elif match["block"]:
            kept = rf'<span class="math wide">\[{html.escape(match["block"])}\]</span>'
        elif match["inline"]:
            kept = rf'<span class="math">\({html.escape(match["inline"])}\)</span>'
        elif match[0] == "<br>":
            kept = match[0]
        else:
            return match[0]
        self._kept.append(kept)
        return f"{_OPEN}{len(self._kept) - 1}{_CLOSE}"

    def _restore(self, text: str) -> str:
        return re.sub(rf"{_OPEN}(\d+){_CLOSE}", lambda match: self._kept[int(match[1])], text)
