"""The portfolio notebook, run as a script on a file with dependence."""

import csv
from pathlib import Path

import matplotlib
import numpy as np

SOURCE = (Path(__file__).parents[2] / "notebooks/portfolio.py").read_text("utf-8")
FILE = """risks:
- {name: loan, values: [0, 10], probabilities: [0.8, 0.2], count: 2}
dependence:
- {name: =$x^$ apart, table: [[0.6, 0.2], [0.2, 0]], risks: loan}
"""


def test_it_writes_the_ladder_as_tables_and_as_a_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text(FILE)
    with matplotlib.rc_context():
        exec(SOURCE.replace("examples/portfolio.yaml", "mine.yaml"), {})
    with (tmp_path / "scratch/results/portfolio/ladder_var.csv").open() as stream:
        _, *rows = csv.reader(stream)
    assert [row[0] for row in rows] == ["0 the marginals alone", "1 + =$x^$ apart"]
    ends = np.array([row[1:] for row in rows], float)
    outwards = (ends - [[10, 10, 20, 20], [10, 10, 10, 10]]) * [-1, 1, -1, 1]
    assert np.all((outwards >= 0) & (outwards < 1e-4))
    assert (tmp_path / "scratch/figures/portfolio/ladder.svg").is_file()
