"""The portfolio notebook, run as a script."""

import csv
from pathlib import Path

import matplotlib

SOURCE = (Path(__file__).parents[2] / "notebooks/portfolio.py").read_text("utf-8")
FILE = """risks:
- {name: loan, values: [0, 10], probabilities: [0.8, 0.2], count: 2}
dependence:
- {name: =$x^$ apart, table: [[0.6, 0.2], [0.2, 0]], risks: loan}
"""


def run(**parameters):
    """Set the parameters after their cell, as papermill does."""
    head, mark, rest = SOURCE.partition('output_dir = "scratch"\n')
    with matplotlib.rc_context():
        exec(f"{head}{mark}globals().update({parameters!r})\n{rest}", {})


def table(name):
    with Path(f"scratch/results/portfolio/{name}.csv").open() as stream:
        return list(csv.reader(stream))


def test_it_writes_the_ladder_as_tables_and_as_a_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.yaml").write_text(FILE)
    run(portfolio_file="mine.yaml", levels=[0.99, 0.7])
    exact = [["0 the marginals alone", "10", "10", "20", "20"], ["1 + =$x^$ apart", *["10"] * 4]]
    assert table("ladder_var")[1:] == table("ladder_es")[1:] == exact
    # The worst ES is 40 / 3, which no decimal equals.
    assert table("ladder_es_2")[1][3:] == ["13.33333", "13.33334"]
    assert table("risks") == [["risk", "mean", "VaR", "ES"]] + [
        [f"loan {k}", "2", "10", "10"] for k in (1, 2)
    ]
    assert Path("scratch/figures/portfolio/ladder.svg").is_file()


def test_it_reads_a_period_table_of_profits_and_shows_the_observed_total(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["1,fire,x,-10", "1,fire,x,-5", "1,motor,x,-1", "2,motor,x,-30", "2,fire,y,-900"]
    Path("mine.csv").write_text("\n".join(["year,line,book,result", *rows]))
    shape = {"by": "line", "period": "year", "periods": 4, "where": {"book": "x"}, "gains": True}
    run(portfolio_file="mine.csv", level=0.75, **shape)
    # The years' losses are (15, 1), (0, 30), and twice (0, 0).
    assert [row[4] for row in table("levels")] == ["observed", "16", "30"]
    assert table("risks")[1:] == [
        ["fire", "4", "3.75", "0", "15"],
        ["motor", "4", "7.75", "1", "30"],
    ]
    assert [row[1:3] for row in table("contributions")[1:]] == [["fire", "15"], ["motor", "30"]]
