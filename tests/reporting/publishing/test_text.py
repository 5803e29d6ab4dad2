"""Users' text stays text, and our formulas stay formulas."""

import html

import cmarkgfm

from riskbounds.portfolio.internal import escape_cell
from riskbounds.reporting import escape_label, escape_markdown
from riskbounds.reporting.publishing.text import escape_latex, markdown_table


def test_markdown_shows_the_text_as_it_is():
    text = r"# *a* _b_ `c` [d](e) <f> &amp; ~~g~~ \h |"
    rendered = cmarkgfm.github_flavored_markdown_to_html(escape_markdown(text))
    assert rendered == f"<p>{html.escape(text)}</p>\n"


def test_labels_cells_and_latex():
    assert [escape_label(text) for text in ("_a", "$5\n x")] == [" _a", r"\$5 x"]
    assert [escape_cell(text) for text in (" =1", "a=1")] == ["' =1", "a=1"]
    assert escape_latex("5% of $x_1$") == r"5\% of $x_1$"
    assert escape_latex("5% of $x_1$", literal=True) == r"5\% of \$x\_1\$"


def test_a_bar_does_not_end_a_cell():
    assert markdown_table(["a|b", "c"], [["$|x|$", "1"]], right=[1]).splitlines() == [
        r"| a\|b | c |",
        "| --- | ---: |",
        r"| $\vert{}x\vert{}$ | 1 |",
    ]
