"""Each kind of entry gives the records that it says, or is refused with its line."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import riskbounds as rb
from riskbounds import copulas
from riskbounds.distributions import as_marginals
from riskbounds.portfolio import read
from riskbounds.portfolio._ladder import checked_knowledge

# The positions are: storm 0, fire 1 to 3, motor 4, loan 5, bond 6. The entries start on line 8.
RISKS = """risks:
- {name: storm, distribution: expon}
- {name: fire, distribution: expon, count: 3}
- {name: Motor, distribution: norm, scale: 2}
- {name: loan, values: [0, 10], probabilities: [0.75, 0.25]}
- {name: bond, values: [1, 2, 2, 4]}
dependence:
"""
GUMBEL, GAUSSIAN = "copula: gumbel, theta: 2", "copula: gaussian, correlation"


@pytest.fixture
def load(tmp_path):
    def load(*entries, head=RISKS):
        (tmp_path / "risks.yaml").write_text(head + "".join(f"- {{{e}}}\n" for e in entries))
        return read(tmp_path / "risks.yaml")

    return load


def blocks(portfolio):
    return {tuple(record.indices): record.law for record in portfolio.given}


@pytest.mark.parametrize(
    ("scope", "expected", "name"),
    [
        ("risks: [motor, storm]", [(4, 0)], "motor and storm"),
        ("risks: fire", [(1, 2, 3)], "fire"),
        ("risks: all", [tuple(range(7))], "all risks"),
        ("risks: [fire], pairs: all", [(1, 2), (1, 3), (2, 3)], "each pair of fire"),
        ("risks: [fire, storm], pairs: chain", [(1, 2), (2, 3), (3, 0)], "a chain of fire and"),
        ("risks: fire, hub: fire 2", [(2, 1), (2, 3)], "fire 2 with fire"),
        ("risks: all, hub: storm", [(0, k) for k in range(1, 7)], "storm with each other risk"),
        ("pairs: [[storm, fire 3], [loan, bond]]", [(0, 3), (5, 6)], "2 pairs"),
    ],
)
def test_which_risks_a_copula_joins(load, scope, expected, name):
    found = load(f"{GUMBEL}, {scope}")
    assert blocks(found) == dict.fromkeys(expected, copulas.Gumbel(2))
    assert found.dependence[0].name.startswith(f"Gumbel copula of {name}")
    assert not found.notes


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("Copula: Normal, Correlation: -0.5", copulas.Gaussian(-0.5)),
        ("copula: t, df: 4, parameters: {correlation: 0.2}", copulas.StudentT(0.2, 4)),
        ("copula: clayton, parameters: {theta: 3}", copulas.Clayton(3)),
        ("copula: frank, theta: -3", copulas.Frank(-3)),
        ("copula: independent", copulas.Independence()),
        ("copula: comonotonic", copulas.Comonotonic()),
        ("copula: countermonotonic", copulas.Countermonotonic()),
    ],
)
def test_the_families(load, text, law):
    assert blocks(load(f"{text}, risks: [storm, loan]")) == {(0, 5): law}


def test_a_gaussian_copula_of_three_risks_fixes_only_the_pairs_and_says_so(load):
    found = load(f"{GAUSSIAN}: 0, risks: fire")
    assert list(blocks(found)) == [(1, 2), (1, 3), (2, 3)]
    assert found.notes[0].startswith("Line 8: the Gaussian copula is taken to hold for the pairs")
    assert not load(f"{GAUSSIAN}: 0, risks: fire, pairs: all").notes


@pytest.mark.parametrize(
    "matrix", ["[[1, 0.1, null], [0.1, 1, -.3], [~, -0.3, 1]]", "[[1], [0.1, 1], [null, -0.3, 1]]"]
)
def test_a_matrix_follows_the_order_of_its_risks(load, matrix):
    found = load(f"{GAUSSIAN}: {matrix}, risks: [motor, storm, loan]")
    assert blocks(found) == {(4, 0): copulas.Gaussian(0.1), (0, 5): copulas.Gaussian(-0.3)}


def test_covariances_and_a_diagonal_that_is_not_the_variances(load):
    one, other = load(
        "covariance: [[4], [0.5, 1]], risks: [motor, storm]",
        "covariance: 0.1, hub: loan, risks: fire",
    ).given
    assert np.argwhere(~np.isnan(one.matrix)).tolist() == [[0, 4], [4, 0]]
    assert (one.matrix[0, 4], np.nansum(other.matrix[5, 1:4])) == pytest.approx((0.5, 0.3))
    for diagonal, count in [(4, 0), ("null", 0), (1, 1)]:
        found = load(f"covariance: [[{diagonal}], [0.5, 1]], risks: [motor, storm]").warnings
        assert len(found) == count
    assert "has 1 for 'Motor', whose variance is 4." in found[0]


def test_values_tables_and_scenarios(load):
    found = load(
        "table: [[0.25, 0], [0.5, 0], [0, 0.25]], risks: [bond, loan]",
        "scenarios: [[0, 1], [0, 2], [10, 4], [0, 2]], risks: [loan, bond], name: history",
    )
    assert (found.risks[5].mean, found.risks[6].tolist()) == (2.5, [1, 2, 2, 4])
    assert [(entry.name, entry.line) for entry in found.dependence] == [
        ("table of bond and loan", 8),
        ("history", 9),
    ]
    table, sample = found.given
    assert (table.indices, table.law[2].tolist()) == ([6, 5], [0, 0.25])
    assert (sample.indices, sample.sample[2].tolist()) == ((5, 6), [10, 4])


def test_groups_a_cap_and_orthants(load):
    groups, cap, *orthants = load(
        "independent_groups: [fire, [loan, storm], bond]",
        "max_variance: 1_000",
        *(f"positive_dependence: {side}" for side in ("upper", "lower", "both")),
    ).given
    assert (groups.groups, cap) == (((1, 2, 3), (5, 0), (6,)), rb.VarianceCap(1000))
    assert [record.kind for record in orthants] == ["PUOD", "PLOD", "PQD"]


def test_points_leave_the_other_risks_out(load):
    bounds, values = load(
        "risks: [motor, storm], cdf: [{at: [1, 2], min: .6}, {at: 3, max: .9}, {at: 0, value: 0}]",
        "risks: [motor, storm], copula_values: {at: [0.5, 0.8], value: 0.45}",
    ).given
    assert bounds.points[:, [4, 0]].tolist() == [[1, 2], [3, 3], [0, 0]]
    assert np.isposinf(np.delete(bounds.points, [0, 4], axis=1)).all()
    assert (bounds.lower.tolist(), bounds.upper.tolist()) == ([0.6, 0, 0], [1, 0.9, 0])
    u = [0.8, 1, 1, 1, 0.5, 1, 1]
    assert (values.lower(*u), values.upper(*u)) == pytest.approx((0.45, 0.45))


@pytest.mark.parametrize(
    ("text", "law"), [(GUMBEL, copulas.Gumbel(2)), (f"{GAUSSIAN}: 0.5", copulas.Gaussian(0.5))]
)
def test_a_copula_on_a_box_says_nothing_outside_it_or_of_other_risks(load, text, law):
    found = load(f"{text}, risks: [motor, storm], box: {{from: [0.5, 0.8], to: 0.95}}")
    [known] = pickle.loads(pickle.dumps(found.given))

    def ends(storm, motor, fire=1):
        return [float(f(storm, fire, 1, 1, motor, 1, 1)) for f in (known.lower, known.upper)]

    assert ends(0.85, 0.6) == pytest.approx([law.cdf(0.85, 0.6)] * 2)
    for point in [(0.6, 0.85), (0.97, 0.9), (0.85, 0.6, 0.9)]:
        assert np.diff(ends(*point)) > 1e-3


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (f"{GUMBEL}, risks: [strom, motor]", "no risk is named 'strom'; did you mean storm?"),
        (f"{GUMBEL}, risks: 'storm, motor'", "in square brackets"),
        (f"{GUMBEL}, risks: [0, 1]", "no risk is named '0'; the first is 'storm'"),
        (f"{GUMBEL}, risks: [fire, fire 2]", "'fire 2' is named twice"),
        (f"{GUMBEL}, risk: fire", "no key 'risk'; did you mean risks?"),
        (GUMBEL, "say which risks"),
        (f"{GUMBEL}, risks: storm", "two or more risks"),
        (f"{GUMBEL}, risks: []", "expected a list"),
        (f"{GUMBEL}, risks: all, hub: fire", "one risk, such as 'fire 1'"),
        (f"{GUMBEL}, risks: storm, hub: storm", "besides the hub"),
        (f"{GUMBEL}, risks: all, hub: storm, pairs: all", "either pairs or hub"),
        (f"{GUMBEL}, risks: all, pairs: star", "name its centre under hub"),
        (f"{GUMBEL}, risks: all, pairs: chian", "did you mean chain?"),
        (f"{GUMBEL}, risks: all, pairs: [[loan, bond]]", "leave risks out"),
        (f"{GUMBEL}, pairs: [loan, bond]", "each pair must be two risks"),
        (f"{GUMBEL}, risks: fire, df: 3", "'df' is not a parameter; the Gumbel copula takes theta"),
        (f"{GUMBEL}, risks: fire, parameters: {{theta: 3}}", "'theta' is given twice"),
        (f"{GUMBEL}, risks: fire, max_variance: 3", "need an entry each"),
        (f"{GUMBEL}, risks: fire, box: {{}}", "needs from or to"),
        (f"{GUMBEL}, risks: fire, box: {{form: 0.9}}", "did you mean from?"),
        (f"{GUMBEL}, risks: fire, box: {{from: 90}}", "between 0 and 1, got 90"),
        (f"{GUMBEL}, risks: fire, box: {{from: 0.9, to: 0.5}}", "from must be at most to"),
        (f"{GUMBEL}, risks: fire, pairs: all, box: {{to: [1, 1, 1]}}", "to must be one number"),
        ("copula: gumbel, theta: 0.5, risks: fire", "theta"),
        ("copula: gumbel, theta: 1 + 1, risks: fire", "not a number"),
        ("copula: gumbell, theta: 2, risks: fire", "did you mean gumbel?"),
        ("copula: t, correlation: 0.5, risks: fire", "needs the parameter df"),
        ("copula: countermonotonic, risks: fire", "at most 2 risks, not 3"),
        ("coupla: gumbel, theta: 2, risks: fire", "did you mean copula"),
        ("correlation: 0.5, risks: fire", "needs a copula"),
        ("name: nothing", "needs one of copula, table"),
        (f"{GAUSSIAN}: 1.5, risks: fire", "correlation"),
        (f"{GAUSSIAN}: [[1, 0.5], [0.4, 1]], risks: [loan, bond]", "two values for 'loan' and"),
        (f"{GAUSSIAN}: [[2], [0.5, 1]], risks: [loan, bond]", "1 on its diagonal"),
        (f"{GAUSSIAN}: [[1], [null, 1]], risks: [loan, bond]", "no number off its diagonal"),
        (f"{GAUSSIAN}: [[1], [0.5, 1]], risks: fire", "expected 3 rows"),
        (f"{GAUSSIAN}: [[1], [0.5]], risks: [loan, bond]", "expected 2 numbers"),
        (f"{GAUSSIAN}: [[1], [0.5, 1]], risks: [loan, bond], pairs: all", "selects its own"),
        ("table: [[1]], risks: [loan, storm]", "given by values, and 'storm' is not"),
        ("table: [[0.5, 0.5]], risks: [loan, bond]", "2 rows, one for each value of 'loan'"),
        ("table: [[0.5], [0.5]], risks: [loan, bond]", "3 numbers, one for each value of 'bond'"),
        ("table: &a [*a, *a], risks: [loan, bond]", "alias of itself"),
        ("scenarios: [[0, 1]], risks: [loan, storm]", "given by values"),
        ("scenarios: [[0, 1, 2]], risks: [loan, bond]", "expected 2 numbers"),
        ("independent_groups: [fire]", "state copula: independence"),
        ("independent_groups: [fire, fire 1]", "'fire 1' is named twice"),
        ("max_variance: -1", "must not be negative"),
        ("max_variance: 40,000", "no key '000'"),
        ("max_variance: 4, risks: fire", "with max_variance has no key 'risks'"),
        ("positive_dependence: yes", "write upper, lower or both"),
        ("cdf: [{at: 1}], risks: fire", "a point needs at, and either"),
        ("cdf: [{at: 1, value: 0.1, min: 0}], risks: fire", "a point needs at, and either"),
        ("cdf: [{at: 1, min: 0.5, max: 0.4}], risks: fire", "min must be at most max"),
        ("cdf: [{at: 1, min: 0.5, mx: 0.6}], risks: fire", "did you mean max?"),
        ("copula_values: [{at: 0.5}], risks: fire", "needs at and value"),
        ("copula_values: [{at: 0.5, value: 0.6}], risks: fire", "Frechet bounds"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_entry_is_refused_with_its_line(load, entry, message):
    with pytest.raises(ValueError, match=rf"risks.yaml: line 9: (?!line).*{re.escape(message)}"):
        load("max_variance: 1e9", entry)


ONE = "- {name: a, distribution: norm}\n"
ENTRY = "- max_variance: 1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"risks:\n{ONE}dependance:\n{ENTRY}", "line 3: .* did you mean dependence"),
        (f"risks:\n{ONE}given:\n{ENTRY}", "line 3: .* it takes risks and dependence"),
        (f"risk:\n{ONE}dependence:\n{ENTRY}", "line 1: .* did you mean risks"),
        (f"risks:\n{ONE}dependence:\n{ENTRY}dependence: []", "given twice"),
        (f"{ONE}dependence:\n{ENTRY}", "line 2 .* put the risks under risks:"),
        (f"{ONE}- dependencies: []", "line 2: .* put the risks under risks:"),
        (f"dependence:\n{ENTRY}", "list of risks under risks:"),
        (f"risks:\n{ONE}dependence: {{max_variance: 1}}", "starts with a dash"),
        (f"risks:\n{ONE}dependence:\n{ENTRY * 101}", "100 entries"),
        (f"risks: [{{distribution: norm, count: 1001}}]\ndependence:\n{ENTRY}", "1,000 risks"),
        (f"risks:\n{ONE * 2}dependence: [{{covariance: 0, risks: a}}]", "several risks are named"),
        (
            "risks: [{name: all, distribution: norm}]\ndependence: [{covariance: 0, risks: all}]",
            "a risk is named all",
        ),
        (
            "risks: [{distribution: norm, count: 101}]\ndependence: [{covariance: 0, risks: all}]",
            "5,000 pairs",
        ),
        *(
            (
                f"risks: [{{{risk}, count: 2}}]\ndependence: [{{table: [[1]], risks: all}}]",
                "in increasing order, and none with the probability 0",
            )
            for risk in ("values: [1, 0]", "values: [0, 1], probabilities: [1, 0]")
        ),
        ("- {values: [0, 1], probabilities: [0.5, 0.4]}", "line 1: .* sum of 0.9"),
        ("- {values: [0, 1], probabilities: [1]}", "1 probabilities for 2 values"),
        ("- {values: [0, 1], probabilites: [1, 0]}", "did you mean probabilities"),
        ("- {values: [0, 1], distribution: norm}", "no key 'distribution'"),
        ("- {value: [0, 1]}", "did you mean values"),
        ("- {values: [1,500, 2,500]}", "'1,500' may be one number or two"),
        ("- {values: [1,000]}", "'1,000' may be one number or two"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(head=text)


def test_an_empty_list_is_noted_and_numbers_need_no_spaces(load):
    found = load(head="risks: [{values: [1,500,\n2]}]\ndependence:\n")
    assert (found.risks[0].tolist(), found.dependence) == ([1, 500, 2], [])
    assert found.notes == ["Line 3: dependence is empty."]


def test_every_entry_in_the_manual_is_read_and_contradicts_nothing(tmp_path):
    page = (Path(__file__).parents[2] / "docs/portfolio.md").read_text(encoding="utf-8")
    whole, *lists = re.findall(r"```yaml\n(.*?)```", page.split("\n## Dependence")[1], re.DOTALL)
    entries = re.findall(r"^- .*\n(?: .*\n)*", "".join(lists), re.MULTILINE)
    assert len(entries) > 10
    for text in [whole, *(f"{whole.split('dependence:')[0]}dependence:\n{e}" for e in entries)]:
        (tmp_path / "risks.yaml").write_text(text)
        found = read(tmp_path / "risks.yaml")
        assert checked_knowledge(found, as_marginals(found.risks))
