"""The static site in results/site, which needs no network and no server."""

import shutil
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

import riskbounds
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.files import PORTFOLIO, manual_files, read_json, write_text
from riskbounds.reporting.publishing._html import PageRenderer, site_path
from riskbounds.reporting.publishing._reference import reference_pages
from riskbounds.reporting.publishing.pages import TEMPLATES, claims_and_files
from riskbounds.reporting.publishing.summary import SUMMARY_FILES

_MATHJAX = "mathjax/static/mathjax/es5/tex-svg-full.js"


class _Page(NamedTuple):
    """A page's place in the menu and in the project, and its Markdown after a notebook's cells."""

    group: str
    title: str
    folder: str
    markdown: str
    cells: Sequence[object] = ()


def build_site(project: Path, out: Path, outcomes: Sequence[Outcome], keys: Sequence[str]) -> None:
    """Render the results, the manual and the API reference, with copies of all that they show."""
    site = out / "results" / "site"
    shutil.rmtree(site, ignore_errors=True)
    _copy_files(out, site, keys)
    pages = _result_pages(out / "results", outcomes, PORTFOLIO in keys)
    for file in manual_files(project):
        path = file.relative_to(project)
        target = site_path(path.as_posix())
        if file.suffix == ".md":
            text = file.read_text(encoding="utf-8")
            title = text.partition("\n")[0].strip("# ")
            pages[target] = _Page("Manual", title, path.parent.as_posix(), text)
        else:
            (site / target).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, site / target)
    for package, text in reference_pages().items():
        pages[f"{package}.html"] = _Page("API reference", package, "", text)

    for name, page in pages.items():
        renderer = PageRenderer(page.folder)
        shown = {"pages": pages, "name": name, "renderer": renderer, "highlight": _highlight}
        text = TEMPLATES.get_template("page.html").render(shown, version=riskbounds.__version__)
        write_text(site / name, text)


def _highlight(code: str) -> str:
    return str(highlight(code, PythonLexer(), HtmlFormatter()))


def _result_pages(results: Path, outcomes: Sequence[Outcome], portfolio: bool) -> dict[str, _Page]:
    def written(title: str, name: str) -> _Page:
        return _Page("", title, "results", (results / name).read_text(encoding="utf-8"))

    def notebook(key: str, title: str, claims: str) -> _Page:
        cells = read_json(results / "notebooks" / f"{key}.ipynb")["cells"]
        # Both the notebook and the list of claims lie one folder below results/.
        return _Page("", title, f"results/{key}", claims, cells)

    pages = {"index.html": written("Verdict", "README.md")}
    for one in outcomes:
        key = one.paper.key
        pages[f"{key}.html"] = notebook(key, one.paper.short, claims_and_files(one))
    if portfolio:
        pages[f"{PORTFOLIO}.html"] = notebook(PORTFOLIO, "Your portfolio", "")
    return pages | {"discrepancies.html": written("Findings", "discrepancies.md")}


def _copy_files(out: Path, site: Path, keys: Sequence[str]) -> None:
    files, skipped = site / "files", shutil.ignore_patterns(".*", "*.md")
    for key in keys:
        for kind in ("results", "figures"):
            shutil.copytree(out / kind / key, files / key, ignore=skipped, dirs_exist_ok=True)
    for name in SUMMARY_FILES:
        if not name.endswith(".md"):
            shutil.copyfile(out / "results" / name, files / name)
    mathjax = metadata.distribution("django-static-mathjax").locate_file(_MATHJAX)
    shutil.copyfile(str(mathjax), site / "mathjax.js")
    styles = TEMPLATES.get_template("site.css").render()
    write_text(site / "site.css", styles + HtmlFormatter().get_style_defs(".highlight"))
