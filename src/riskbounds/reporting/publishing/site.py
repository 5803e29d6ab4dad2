"""The static site in results/site, which needs no network and no server."""

import posixpath
import shutil
from collections.abc import Iterator, Sequence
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
from riskbounds.reporting.publishing.summary import published_files

_MATHJAX = "mathjax/static/mathjax/es5/tex-svg-full.js"


class _Page(NamedTuple):
    """A page's place in the menu, and its Markdown, which follows a notebook's cells."""

    group: str
    title: str
    markdown: str
    cells: Sequence[object] = ()


def build_site(project: Path, out: Path, outcomes: Sequence[Outcome], keys: Sequence[str]) -> None:
    """Render the results, the manual and the API reference, with copies of all that they show."""
    site = out / "results" / "site"
    shutil.rmtree(site, ignore_errors=True)
    files = {name: out / name for name in published_files(out, keys)}
    files |= {file.relative_to(project).as_posix(): file for file in manual_files(project)}
    for name, file in files.items():
        if file.suffix not in (".md", ".ipynb"):
            (site / site_path(name)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, site / site_path(name))
    mathjax = metadata.distribution("django-static-mathjax").locate_file(_MATHJAX)
    shutil.copyfile(str(mathjax), site / "mathjax.js")
    styles = TEMPLATES.get_template("site.css").render()
    write_text(site / "site.css", styles + HtmlFormatter().get_style_defs(".highlight"))

    pages = dict(_pages(files, outcomes))
    menu = {site_path(name): page for name, page in pages.items()}
    shared = {"pages": menu, "highlight": _highlight, "version": riskbounds.__version__}
    for source in pages:
        name, renderer = site_path(source), PageRenderer(posixpath.dirname(source))
        text = TEMPLATES.get_template("page.html").render(shared, name=name, renderer=renderer)
        write_text(site / name, text)


def _pages(files: dict[str, Path], outcomes: Sequence[Outcome]) -> Iterator[tuple[str, _Page]]:
    """Yield each page in the order of the menu, after the name of the file that it shows."""
    texts = {name: file.read_text("utf-8") for name, file in files.items() if file.suffix == ".md"}
    yield "results/README.md", _Page("", "Verdict", texts["results/README.md"])
    notebooks = {one.paper.key: (one.paper.short, claims_and_files(one)) for one in outcomes}
    for key, (title, claims) in (notebooks | {PORTFOLIO: ("Your portfolio", "")}).items():
        if (name := f"results/notebooks/{key}.ipynb") in files:
            # The list of claims links to the tables that lie beside it.
            page = _Page("", title, claims, read_json(files[name])["cells"])
            yield f"results/{key}/README.md", page
    yield "results/discrepancies.md", _Page("", "Findings", texts["results/discrepancies.md"])
    for name, text in texts.items():
        if name.startswith("docs/"):
            yield name, _Page("Manual", text.partition("\n")[0].strip("# "), text)
    for package, text in reference_pages().items():
        yield f"{package}.html", _Page("API reference", package, text)


def _highlight(code: str) -> str:
    return highlight(code, PythonLexer(), HtmlFormatter())
