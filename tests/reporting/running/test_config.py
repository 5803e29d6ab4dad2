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
        ({"portfolio": {"by": 2021}}, "portfolio.by: .* in quotes"),
        ({"portfolio": {"where": {"open": False}}}, "portfolio.where.open: .* in quotes"),
        ({"portfolio": {"where": {7: "x"}}}, "portfolio.where: a heading .* in quotes"),
        ({"portfolio": {"gains": "perhaps"}}, "portfolio.gains: must be true or false"),
        ({"portfolio": {"periods": "2.5"}}, "portfolio.periods"),
        ({"portfolio": {"levels": ["0.9", "99"]}}, r"portfolio.levels\[1\]"),
        ({"portfolio": {"level": 0.9, "levels": [0.5]}}, "replaces the level 0.9"),
    ],
)
def test_a_bad_key_or_value_is_refused_by_name(config, message):
    with pytest.raises(ValueError, match=message):
        resolve_config(ROOT, config, PAPERS)


def test_exponents_that_yaml_leaves_as_text_are_numbers():
    block = {"points": "1e2", "tail_start": "9e-1"}
    found = resolve_config(ROOT, {"rueschendorf_2017": block}, PAPERS)["rueschendorf_2017"]
    assert (repr(found["points"]), found["tail_start"]) == ("100", 0.9)


def test_the_command_line_s_texts_become_numbers_only_where_numbers_belong():
    texts = {"by": "2021", "period": "007", "where": {"no": ["true", "1.10"]}, "weights": "1e3"}
    block = texts | {"periods": "1e3", "gains": "false", "levels": ["0.9", "0.5"], "level": 0.99}
    found = resolve_config(ROOT, {"portfolio": block}, PAPERS)["portfolio"]
    assert found == texts | {"periods": 1000, "gains": False, "levels": [0.9, 0.5], "level": 0.99}


def test_headings_and_values_in_a_file_stay_as_they_were_typed(tmp_path):
    def resolved(block):
        (file := tmp_path / "config.yaml").write_text(f"portfolio: {block}")
        return resolve_config(ROOT, read_yaml(file), PAPERS, [file])["portfolio"]

    where = "{007: [no, 1.10, 12:30, 2021-01-05], open: True, x: null}"
    assert resolved(f"{{by: 010, sheet: null, periods: 0100, gains: yes, where: {where}}}") == {
        "by": "010",
        "sheet": None,
        "periods": 100,
        "gains": True,
        "where": {"007": ["no", "1.10", "12:30", "2021-01-05"], "open": "True", "x": "null"},
    }
    assert resolved("{where: {a: 007, b: 7}}") == {"where": {"a": "007", "b": "7"}}


def test_the_runner_refuses_a_parameter_that_the_notebook_lacks(tmp_path):
    source = ROOT / "notebooks" / "rueschendorf_2017.py"
    with pytest.raises(ValueError, match="'thta'"):
        execute_notebook(source, {"thta": 2}, tmp_path / "log.ipynb", ROOT)
