"""The verdict and the site on a phone's screen, with the committed results."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import cmarkgfm
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import load_papers
from riskbounds.reporting.publishing.pages import verdict
from riskbounds.reporting.publishing.site import build_site
from riskbounds.reporting.publishing.summary import write_summary

ROOT = Path(__file__).parents[3]
# In pixels: the narrowest phone, and what we allow around a README's text and around a cell's.
SCREEN, PAGE_MARGINS, CELL_MARGINS = 320, 64, 27
CHROMIUM = (
    "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-sync "
    "--disable-background-networking --disable-component-update --allow-file-access-from-files "
    "--virtual-time-budget=600000 --dump-dom"
)
# A browser's window cannot be that narrow, so each page is loaded into a frame.
MEASURE = """<iframe style="width: %dpx; height: 9000px; border: 0" scrolling="no"></iframe><script>
const frame = document.querySelector("iframe"), found = {};
const excess = box => box.scrollWidth - box.clientWidth;
(async () => {
  for (const name of %s) {
    await new Promise(loaded => { frame.onload = loaded; frame.src = name; });
    const page = frame.contentDocument;
    await frame.contentWindow.MathJax.startup.promise;
    for (const part of page.querySelectorAll("details")) part.open = true;
    const tables = [...page.querySelectorAll("div.wide")];
    found[name] = { page: excess(page.documentElement), tables: tables.map(excess) };
  }
  document.body.textContent = JSON.stringify(found);
})();
</script>"""


@pytest.fixture(scope="module")
def committed():
    return [Outcome.read(ROOT, paper) for paper in load_papers(ROOT).values()]


def longest_word(cells, weight):
    """Measure in DejaVu Sans, which is wider than Arial, at a browser's 16 pixels."""
    font = FontProperties(family="DejaVu Sans", size=16, weight=weight)
    words = re.sub("<[^>]*>", " ", " ".join(cells)).split()
    return max(text_to_path.get_text_width_height_descent(word, font, False)[0] for word in words)


def test_the_verdict_as_markdown_fits_without_a_broken_word(committed):
    page = cmarkgfm.github_flavored_markdown_to_html(verdict(committed))
    rows = [re.findall(r"<t[hd]\b.*?>(.*)</t[hd]>", row) for row in page.split("<tr>")[1:]]
    widths = [
        max(longest_word([head], "bold"), longest_word(cells, "normal")) + CELL_MARGINS
        for head, *cells in zip(*rows, strict=True)
    ]
    assert 0 < sum(widths) <= SCREEN - PAGE_MARGINS


@pytest.mark.sweep
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_no_page_of_the_site_scrolls_sideways_and_no_table_of_the_front_page(committed, tmp_path):
    for kind in ("results", "figures"):
        shutil.copytree(ROOT / kind, tmp_path / kind)
    write_summary(tmp_path, committed, {})
    build_site(ROOT, tmp_path, committed, [one.paper.key for one in committed])
    site = tmp_path / "results/site"
    names = sorted(file.name for file in site.glob("*.html"))
    (site / "measure.html").write_text(MEASURE % (SCREEN, json.dumps(names)))
    command = CHROMIUM.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command += [f"--user-data-dir={tmp_path / 'profile'}", (site / "measure.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=600).stdout
    found = json.loads(html.unescape(re.search("<body>(.*)</body>", shown, re.DOTALL)[1]))
    assert list(found) == names
    assert {name: excess["page"] for name, excess in found.items() if excess["page"]} == {}
    assert set(found["index.html"]["tables"]) == {0}
