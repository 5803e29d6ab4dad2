"""The configuration, and its agreement with the notebooks and the claims."""

from pathlib import Path

import jupytext
import pytest

from riskbounds.reporting.claims.paper import load_papers
from riskbounds.reporting.files import read_yaml
from riskbounds.reporting.running._cells import default_parameters
from riskbounds.reporting.running._runner import execute_notebook
from riskbounds.reporting.running.config import resolve_config

ROOT = Path(__file__).parents[3]
PAPERS = load_papers(ROOT)


@pytest.mark.parametrize("key", PAPERS)
def test_config_notebook_and_claims_hold_the_same_parameters(key):
    given = read_yaml(ROOT / "config.yaml")
    assert set(given[key]) == set(PAPERS[key].values)
    assert resolve_config(ROOT, given, PAPERS)[key] == PAPERS[key].values
    defaults = default_parameters(jupytext.read(ROOT / "notebooks" / f"{key}.py"))
    assert defaults == PAPERS[key].values | {"output_dir": "scratch"}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"outputdir": "x"}, "'outputdir'. Did you mean 'output_dir'"),
        ({"rueschendorf_2017": {"thta": 2}}, "'thta'. Did you mean 'theta'"),
        ({"rueschendorf_2017": {"theta": -1}}, "rueschendorf_2017.theta"),
        ({"rueschendorf_2017": {"theta": float("nan")}}, "rueschendorf_2017.theta"),
        ({"rueschendorf_2017": {"clayton_levels": [0.9, 99]}}, r"clayton_levels\[1\]"),
        ({"portfolio": {"file": "missing.csv"}}, "portfolio.file"),
    ],
)
def test_a_bad_key_or_value_is_refused_by_name(config, message):
    with pytest.raises(ValueError, match=message):
        resolve_config(ROOT, config, PAPERS)


def test_exponents_that_yaml_leaves_as_text_are_numbers():
    block = {"points": "1e2", "tail_start": "9e-1"}
    found = resolve_config(ROOT, {"rueschendorf_2017": block}, PAPERS)["rueschendorf_2017"]
    assert (repr(found["points"]), found["tail_start"]) == ("100", 0.9)


def test_the_runner_refuses_a_parameter_that_the_notebook_lacks(tmp_path):
    source = ROOT / "notebooks" / "rueschendorf_2017.py"
    with pytest.raises(ValueError, match="'thta'"):
        execute_notebook(source, {"thta": 2}, tmp_path / "log.ipynb", ROOT)
