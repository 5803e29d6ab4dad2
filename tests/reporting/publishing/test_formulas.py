"""Formulas as GitHub sees them: after its Markdown parser, cmark-gfm, has read the page."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path

import cmarkgfm
import pytest
from cmarkgfm.cmark import Options

from riskbounds.reporting.publishing.formulas import FORMULA, portable

ROOT = Path(__file__).parents[3]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("results/**/*.md")),
    *sorted(ROOT.glob("results/notebooks/*.ipynb")),
]


class Text(HTMLParser):
    """The runs of text outside code, between which no formula can reach."""

    def __init__(self, html):
        super().__init__()
        self.runs = []
        self.feed(re.sub(r"<code.*?</code>", "<br>", html, flags=re.DOTALL))

    def handle_data(self, data):
        self.runs.append(data)


def broken(markdown):
    """Return the formulas that do not come through as they were written."""
    html = cmarkgfm.github_flavored_markdown_to_html(markdown, Options.CMARK_OPT_UNSAFE)
    text = "\0".join(Text(html).runs)
    prose = re.sub(r"^```.*?^```", "", markdown, flags=re.DOTALL | re.MULTILINE)
    formulas = [match for match in FORMULA.finditer(prose) if match.lastgroup]
    written = [match[0] for match in formulas]
    return [
        match[0]
        for match in formulas
        if text.count(match[0]) < written.count(match[0])
        or r"\operatorname" in match[0]
        # GitHub wants an inline formula to stand free of the words around it.
        or re.fullmatch(r"[^\s(*]", prose[match.start() - 1 : match.start()])
        or re.match(r"\w", prose[match.end() :])
    ]


def markdown_of(page):
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".md":
        return [text]
    cells = json.loads(text)["cells"]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    sources = [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
    return ["".join(lines) for lines in sources + [o.get("text/markdown", []) for o in outputs]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_formula_survives(page):
    assert not [formula for part in markdown_of(page) for formula in broken(part)]


@pytest.mark.parametrize(
    "markdown",
    [
        r"The set $\{t : t \le s\}$.",
        r"$\operatorname{Var} S$",
        r"$$\int f\,dx \; \! \| f \|$$",
        r"Both $\bar{F}_i$ and $F_{j}$.",
        r"From $d^*(s)$ to $D^*(s)$.",
        "$$a\n- b$$",
        r"The mean $<x>$.",
        r"$E[X](s)$",
        "$a~b$ and $c~d$",
        r"$\operatorname*{ess\,sup} X$",
        r"$$\begin{cases} 1 & a \\ 0 & b \end{cases}$$",
    ],
)
def test_what_markdown_would_break_is_respelt(markdown):
    assert broken(markdown)
    assert not broken(portable(markdown))
    assert portable(portable(markdown)) == portable(markdown)


@pytest.mark.parametrize(
    "markdown",
    [
        r"It costs \$5 or \$6_*, and `$a\,b$` is code.",
        r"$x_i \text{ for_all* } y_{j}$",
        "$5 for **small** risks and $10",
        "| $5 |\n| $7* |",
        "- $5*\n- a$",
        "> $a +\n> b$",
        "$$a % why\n+ b$$",
        r"$$\begin{align*} a \\[2pt] b \end{align*}$$",
        "Between $5 and\n\n- *6* $.",
        "```sh\necho $a*\necho $b\n```",
    ],
)
def test_all_else_stays_as_it_is(markdown):
    assert portable(markdown) == markdown
