"""The HTML report, read back by the standard library's parser."""

import re
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import TreeBuilder

import numpy as np
import pytest
from scipy import stats

from riskbounds.portfolio import Portfolio, html_report, read, summarise
from riskbounds.portfolio.page import _levels

LOANS = """risks:
- {name: loan, values: [0, 10], probabilities: [0.8, 0.2], count: 2}
dependence:
- {name: <i>apart</i>, table: [[0.6, 0.2], [0.2, 0]], risks: loan}
"""


def parsed(text):
    builder, parser = TreeBuilder(), HTMLParser()

    def start(name, attributes):
        builder.start(name, dict(attributes))
        if name == "meta":
            builder.end(name)

    parser.handle_starttag, parser.handle_endtag = start, builder.end
    parser.handle_data = builder.data
    parser.feed(text)
    return builder.close()


def page_of(portfolio, *levels):
    return parsed(html_report(portfolio, [summarise(portfolio, one, rtol=0.01) for one in levels]))


def words(element):
    return " ".join("".join(element.itertext()).split())


def part(page, key):
    return page.find(f".//*[@id='{key}']")


def rows(table):
    return {words(row[0]): [words(cell) for cell in row[1:]] for row in table.find("tbody")}


def numbers(text):
    return [float(one.replace(",", "")) for one in re.findall(r"-?\d[\d,.]*(?:e[-+]\d+)?", text)]


@cache
def uniforms():
    """For two uniform risks the VaR lies in [a, 1 + a], and the ES in [1, 1 + a]."""
    return page_of(Portfolio(["a", "b"], [stats.uniform()] * 2), 0.9)


def test_the_headline_encloses_the_closed_form():
    found = [numbers(words(one))[0] for one in uniforms().find(".//*[@class='answer']/p")]
    outwards = (np.array(found) - [0.9, 1.9, 1, 1.9]) * [-1, 1, -1, 1]
    assert np.all((outwards >= 0) & (outwards < 0.02))


def test_added_levels_are_named_and_drawn_where_the_axis_puts_the_closed_form():
    section = part(uniforms(), "levels")
    table = rows(section.find("table"))
    assert [name for name in table if "added" not in name] == ["90%"]
    chart = section.find(".//svg[@role='img']")
    heights = [float(line.get("y1")) for line in chart.findall("line")]
    ticks = [float(text.text) for text in chart.findall("text")[:-1]]
    assert len(chart.findall("svg")) == len(table) == 5
    for column, (name, (var, _)) in zip(chart.findall("svg"), table.items(), strict=True):
        level = numbers(name)[0] / 100
        top, height = (float(column.find("rect").get(key)) for key in ("y", "height"))
        drawn = np.interp([top + height, top], heights[::-1], ticks[::-1])
        assert drawn == pytest.approx([level, 1 + level], abs=0.02)
        assert numbers(var) == pytest.approx([level, 1 + level], abs=0.02)
        assert numbers(name) == numbers(column.find("text").text)


def test_a_level_that_a_law_refuses_is_left_out(monkeypatch):
    def refuse_far_out(portfolio, levels, **options):
        if levels[0] > 0.95:
            raise ValueError("too far out")
        return summarise_levels(portfolio, levels, **options)

    summarise_levels = _levels.summarise_levels
    monkeypatch.setattr(_levels, "summarise_levels", refuse_far_out)
    table = part(page_of(Portfolio(["a"], [stats.expon()]), 0.9), "levels").find("table")
    assert [numbers(name)[0] for name in rows(table)] == [50, 75, 90, 95]


def test_names_stay_text_and_folders_stay_at_home():
    names = ["<script>alert(1)</script>", '=1+1" onload="x', "ביטוח 2021", "a & b\u202e"]
    file = Path("/home/secret place/<b>.csv")
    notes = [f"Skipped '<img src=x>' in {file}.", "See 'אש' in secret place/<b>.csv"]
    portfolio = Portfolio(names, [np.arange(4.0)] * 4, notes, ["</ul>"], files=[file])
    summary = summarise(portfolio, 0.5)
    text = html_report(portfolio, summary)
    assert text == html_report(portfolio, [summary, summary])
    assert not re.search(r"secret|\u202e|http:|https:|url\(|@import", text)
    page = parsed(text)
    assert not {"script", "img", "link"} & {element.tag for element in page.iter()}
    assert not {"src", "onload"} & {key for element in page.iter() for key in element.attrib}
    assert all(part(page, link.get("href")[1:]) is not None for link in page.iter("a"))
    assert {*names[:3], "a & b", "<b>.csv", "'אש'"} <= set(map(words, page.iter("bdi")))
    assert "Skipped '<img src=x>' in <b>.csv." in words(part(page, "read"))
    assert "</ul>" in words(part(page, "warnings"))


def test_each_level_has_its_observed_total_and_its_contributions():
    losses = np.array([[1.0, 2, 3, 10], [8, 6, 4, 2]])
    page = page_of(Portfolio(["a", "b"], list(losses), observed_total=losses.sum(0)), 0.75, 0.5)
    tables = [rows(table) for table in part(page, "total").iter("table")]
    seen = [cells for table in tables for name, cells in table.items() if "Observed" in name]
    assert [numbers(" ".join(cells)) for cells in seen] == [[9, 12], [8, 10.5]]
    first, second = (rows(table) for table in part(page, "risks").iter("table"))
    assert numbers(" ".join(first["a"][:3])) == [4, 3, 10]
    assert numbers(" ".join(second["Sum"][:3])) == [9, 6, 13.5]
    assert "one worst case among several" in words(part(page, "risks"))


def test_contributions_are_shown_as_they_are_and_bars_are_in_proportion():
    portfolio = Portfolio(["a", "b", "c"], [np.arange(4.0)] * 3)
    summary = summarise(portfolio, 0.5)
    parts = zip(summary.contributions, (300.0, -100.0, None), strict=True)
    summary = replace(summary, contributions=[replace(one, worst_var=v) for one, v in parts])
    table = part(parsed(html_report(portfolio, summary)), "risks").find("table")
    assert [cells[-1] for cells in rows(table).values()] == ["300", "-100", "n/a", "n/a"]
    bars = [(bar.get("x"), bar.get("width")) for bar in table.findall(".//td[4]//rect")]
    assert bars == [("25.00%", "75.00%"), ("0.00%", "25.00%")]


def test_the_ladder_has_a_table_and_a_picture(tmp_path):
    (tmp_path / "loans.yaml").write_text(LOANS)
    section = part(page_of(read(tmp_path / "loans.yaml"), 0.99), "ladder")
    ends = rows(section.find("table"))["1 + <i>apart</i>"]
    assert numbers(" ".join(ends)) == pytest.approx([10] * 4, abs=0.01)
    assert len(section.findall(".//*[@class='rungs']//rect[@class='proven']")) == 4
    assert part(uniforms(), "ladder") is None


def test_of_many_risks_the_largest_are_shown_and_none_is_lost():
    risks = [np.full(2, float(size)) for size in range(1, 41)]
    page = page_of(Portfolio([f"r{k}" for k in range(1, 41)], risks), 0.5)
    shown, folded = (rows(table) for table in part(page, "risks").iter("table"))
    assert list(shown)[:2] == ["r40", "r39"]
    assert [numbers(shown[name][2]) for name in ("The other 25 risks", "Sum")] == [[325], [820]]
    assert len(folded) == 25
    assert len(list(part(page, "read").iter("bdi"))) == 40


@pytest.mark.parametrize(
    ("risks", "headline"),
    [
        ([np.zeros(3)] * 2, "total is 0, and its Expected Shortfall (ES) is 0."),
        ([stats.pareto(0.8), stats.expon()], "(ES) is infinite."),
        ([np.array([-3e-6, -2e-6])], "total is -2e-06"),
        ([np.array([1e12, 1e12 + 1])] * 2, "2,000,0"),
    ],
)
def test_extreme_values_are_drawn_within_the_picture(risks, headline):
    page = page_of(Portfolio(["a", "b"][: len(risks)], risks), 0.9)
    assert headline in words(page.find(".//*[@class='answer']"))
    places = [e.get(key) for e in page.iter() for key in ("x", "y", "height") if key in e.attrib]
    assert all(-20 <= float(place.rstrip("%")) <= 320 for place in places)
    assert not re.search(r"\b(nan|inf)\b", words(page))


def test_beside_an_infinite_es_no_finite_one_looks_the_largest():
    table = part(page_of(Portfolio(["a", "b"], [stats.pareto(0.8), stats.expon()]), 0.9), "risks")
    assert [len(table.findall(f".//td[{column}]//rect")) for column in (3, 4)] == [0, 2]


def test_summaries_that_do_not_fit_are_refused():
    portfolio = Portfolio(["a"], [stats.expon()])
    with pytest.raises(ValueError, match="at least one level"):
        html_report(portfolio, [])
    with pytest.raises(TypeError, match="summarise"):
        html_report(portfolio, 0.99)
    with pytest.raises(ValueError, match="another portfolio"):
        html_report(replace(portfolio, names=["b"]), summarise(portfolio, 0.9))


def test_the_page_says_what_was_assumed_of_each_risk(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/x.csv").write_text("fire\n1\n5\n")
    (file := tmp_path / "book.yaml").write_text(
        "- {limit: 90, distribution: lognormal, parameters: {mean: 60, cv: 2}}\n"
        "- {file: data/x.csv, share: 30%}\n"
    )
    mine = read(file)
    page = html_report(mine, summarise(mine, 0.5))
    assert "(lognormal, limit 90, mean 60, cv 2)" in page
    assert "(a sample of 2, from x.csv, share 30%)" in page
