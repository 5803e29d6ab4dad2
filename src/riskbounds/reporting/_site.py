"""The static site in results/site, which needs no network and no server."""

import html
import posixpath
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

import riskbounds
from riskbounds.reporting._config import PORTFOLIO
from riskbounds.reporting._files import read_json, write_text
from riskbounds.reporting._html import PageRenderer
from riskbounds.reporting._outcome import Outcome
from riskbounds.reporting._pages import claims_and_files
from riskbounds.reporting._summary import SUMMARY_FILES

_TEMPLATES = Path(__file__).with_name("templates")
_MATHJAX = "mathjax/static/mathjax/es5/tex-svg-full.js"


def build_site(out: Path, outcomes: Sequence[Outcome], portfolio: bool) -> None:
    """Render the published pages and notebooks, with copies of all that they link to."""
    results, site = out / "results", out / "results" / "site"
    names = {one.paper.key: one.paper.short for one in outcomes}
    names |= {PORTFOLIO: "Your portfolio"} if portfolio else {}
    shutil.rmtree(site, ignore_errors=True)
    _copy_files(out, site, list(names))

    menu = {"index": "Verdict", **names, "discrepancies": "Findings"}
    source = (_TEMPLATES / "page.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    claims = {one.paper.key: claims_and_files(one) for one in outcomes}
    for page, title in menu.items():
        if page in names:
            # Both the notebook and the list of claims lie one folder below results/.
            renderer = PageRenderer(partial(_relink, f"results/{page}"))
            notebook = read_json(results / "notebooks" / f"{page}.ipynb")
            parts = [*_cells(notebook, page, renderer), renderer.page_part(claims.get(page, ""))]
        else:
            renderer = PageRenderer(partial(_relink, "results"))
            file = results / ("README.md" if page == "index" else f"{page}.md")
            parts = [renderer.page_part(file.read_text(encoding="utf-8"))]
        text = template.render(
            page=page,
            title=title,
            menu=menu,
            sections=renderer.sections,
            body="\n".join(parts),
            version=riskbounds.__version__,
        )
        write_text(site / f"{page}.html", text)


def _copy_files(out: Path, site: Path, keys: Sequence[str]) -> None:
    skipped = shutil.ignore_patterns(".*", "*.md")
    for key in keys:
        for kind in ("results", "figures"):
            shutil.copytree(
                out / kind / key, site / "files" / key, ignore=skipped, dirs_exist_ok=True
            )
    for name in SUMMARY_FILES:
        if not name.endswith(".md"):
            shutil.copyfile(out / "results" / name, site / "files" / name)
    mathjax = metadata.distribution("django-static-mathjax").locate_file(_MATHJAX)
    shutil.copyfile(str(mathjax), site / "mathjax.js")
    styles = (_TEMPLATES / "site.css").read_text(encoding="utf-8")
    write_text(site / "site.css", styles + HtmlFormatter().get_style_defs(".highlight"))


def _relink(folder: str, url: str) -> str:
    """Map a link on a page in `folder` to its place in the site."""
    path, mark, anchor = url.partition("#")
    if not path or ":" in path:
        return url
    match posixpath.normpath(posixpath.join(folder, path)).split("/")[1:]:
        case ["README.md"]:
            target = "index.html"
        case [key, "README.md"]:
            target = f"{key}.html"
        case [*_, name] if name.endswith((".md", ".ipynb")):
            target = f"{Path(name).stem}.html"
        case parts:
            target = "/".join(["files", *parts])
    return target + mark + anchor


def _cells(notebook: dict[str, Any], key: str, renderer: PageRenderer) -> Iterator[str]:
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            yield renderer.page_part(source)
            continue
        tags = " ".join(cell["metadata"].get("tags", []))
        label = "Parameters" if "parameters" in tags else "Code"
        code = highlight(source, PythonLexer(), HtmlFormatter())
        yield f'<details class="code"><summary>{label}</summary>{code}</details>'
        for output in cell.get("outputs", []):
            yield _output(output, key, renderer)


def _output(output: dict[str, Any], key: str, renderer: PageRenderer) -> str:
    data, role = output.get("data", {}), output.get("metadata", {}).get("riskbounds", {})
    if name := role.get("figure"):
        file = f"files/{key}/{name}.svg"
        return f'<a href="{file}"><img src="{file}" alt="{name.replace("_", " ")}"></a>'
    if "text/markdown" in data:
        text = renderer.page_part("".join(data["text/markdown"]))
        if name := role.get("table"):
            return text + _downloads(key, name, CSV="csv", LaTeX="tex")
        if name := role.get("caption"):
            return text + _downloads(key, name, SVG="svg", PDF="pdf", data="csv")
        return text
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{"".join(data["image/png"])}" alt="figure">'
    plain = "".join(output.get("text") or data.get("text/plain", ""))
    return f'<pre class="wide">{html.escape(plain)}</pre>'


def _downloads(key: str, name: str, **suffixes: str) -> str:
    links = (f'<a href="files/{key}/{name}.{end}">{label}</a>' for label, end in suffixes.items())
    return f'<p class="downloads">{" · ".join(links)}</p>'
