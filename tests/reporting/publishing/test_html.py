"""Markdown as the site shows it."""

import pytest

from riskbounds.reporting.publishing._html import PageRenderer


@pytest.mark.parametrize(
    ("folder", "link", "target"),
    [
        ("results/alpha", "../README.md#verdict", "index.html#verdict"),
        ("results", "alpha/README.md#t-1", "alpha.html#t-1"),
        ("results", "notebooks/alpha.ipynb", "alpha.html"),
        ("results/alpha", "t.csv", "files/alpha/t.csv"),
        ("results", "../figures/alpha/f.svg", "files/alpha/f.svg"),
        ("docs", "api/sums.md#brackets", "docs-api-sums.html#brackets"),
        ("docs/api", "../img/a.svg", "files/img/a.svg"),
        ("docs", "#here", "#here"),
        ("docs", "https://example.org/a.md", "https://example.org/a.md"),
        ("docs", "../src/riskbounds/_arguments.py", None),
    ],
)
def test_a_link_leads_to_the_sites_copy_or_is_left_as_text(folder, link, target):
    inner = f'<a href="{target}">x</a>' if target else "x"
    assert PageRenderer(folder).page_part(f"[x]({link})") == f"<p>{inner}</p>\n"


def test_formulas_are_kept_from_markdown_and_tags_from_the_browser():
    text = PageRenderer("docs").page_part("$a*b<c*d$ <b> `$x$`\n\n$$\n- x\n$$")
    assert r'<span class="math">\(a*b&lt;c*d\)</span> &lt;b&gt; <code>$x$</code>' in text
    assert '<span class="math wide">\\[\n- x\n\\]</span>' in text


def test_a_line_may_be_broken_except_in_code_and_in_literal_text():
    text = PageRenderer("docs").page_part("a<br>b `<br>` &lt;br&gt;")
    assert text == "<p>a<br>b <code>&lt;br&gt;</code> &lt;br&gt;</p>\n"


@pytest.mark.parametrize(("folder", "anchor"), [("results", "table-4-1"), ("docs", "table-41")])
def test_each_section_has_an_anchor_of_its_own(folder, anchor):
    renderer = PageRenderer(folder)
    text = renderer.page_part('# A\n## Table 4.1\n## A\n## <a id="given"></a>B\n### C')
    assert renderer.sections == [(anchor, "Table 4.1"), ("a-", "A"), ("given", "B")]
    assert text.count('id="given"') == 1
