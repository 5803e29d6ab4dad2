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
