"""Portfolio files whose risks are mostly 0, or whose parameters are off by their kind."""

import numpy as np
import pytest

import riskbounds as rb
from riskbounds.distributions._audit import _check_integrals
from riskbounds.portfolio import read, summarise


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "one.csv").write_text("fire\n1\n30\n7\n12\n")
        (file := tmp_path / "book.yaml").write_text(text)
        return read(file)

    return load


@pytest.mark.parametrize(
    ("law", "meant"),
    [
        ("lognormal, mu: 100, sigma: 20", "mean: 100, sd: 20"),
        ("lognormal, mu: 100, sigma: 0.5", "mean: 100, sd: 0.5"),
        ("gpd, shape: 2.5, scale: 10", "xi: 0.4"),
        ("gpd, xi: 2.5, scale: 10, loc: 1", None),
        ("lognormal, mean: 100, cv: 50%", None),
    ],
)
def test_a_limit_does_not_hide_a_wild_parameter(load, law, meant):
    warnings = load(f"- {{distribution: {law}, limit: 1000}}").warnings
    assert [meant in one for one in warnings] == [True] * bool(meant)


def test_a_mean_of_zero_is_known(load):
    mine = load(
        "- {values: [-10, 0, 10], probabilities: [10%, 80%, 10%]}\n"
        "- {distribution: normal, mean: 0, sd: 10, p_zero: 0.9}"
    )
    assert [one.mean for one in summarise(mine, 0.99).contributions] == [0, 0]


def test_layers_of_one_column_keep_its_rows(load):
    mine = load(
        "risks: [{name: a, file: one.csv, limit: 5}, {name: b, file: one.csv, deductible: 5}]\n"
        "dependence: [{scenarios: observed, risks: all}]"
    )
    found = rb.worst_var(mine.risks, 0.5, given=mine.given)
    assert [found.lower, found.upper] == pytest.approx([7, 7])


def test_an_integral_up_to_the_edge_of_no_loss_passes_the_audit(load):
    [risk] = load(
        "- {distribution: gpd, xi: -0.5, scale: 10, threshold: 5, deductible: 5, limit: 10, "
        "share: 0.07, p_zero: 0.1}"
    ).risks
    edges = 0.1 + np.arange(-100, 100) * np.spacing(0.1)
    assert not _check_integrals(risk, np.full(edges.size, 0.0998), edges, upper=False)
