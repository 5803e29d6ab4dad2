"""The terms of a risk are read in their order, on every kind of risk."""

import math

import pytest

from riskbounds.portfolio import summarise


def test_terms_on_a_law_on_values_and_on_a_column(written):
    found = written(
        "- &a {values: [0, 10, 24.99, 90], deductible: 5, limit: 50, share: 30%}\n"
        "- {<<: *a, Probability of no loss: 0.5}\n"
        "- {file: a.csv, deductible: 5, limit: null, share: 0.5}\n"
        "- {distribution: expon, mean: 10, deductible: 5, limit: 50, share: 0.3, p_zero: 0.9}\n",
        a="fire\n3\n25\n8\n",
    )
    sample, rare, column, law = found.risks
    assert sample.tolist() == rare.values.tolist() == [0, 1.5, 5.997, 15]
    assert rare.probabilities.tolist() == [0.625, 0.125, 0.125, 0.125]
    assert column.tolist() == [0, 10, 1.5]
    assert law.mean == pytest.approx(0.1 * 0.3 * 10 * (math.exp(-0.5) - math.exp(-5.5)))
    assert found.sample_sizes == [4, 4, 3, None]


def test_only_a_layer_drops_gains(written):
    found = written("- {values: [-4, 6], share: 0.5}\n- {name: b, values: [-4, 6], limit: 5}")
    assert [risk.tolist() for risk in found.risks] == [[-2, 3], [0, 5]]
    assert found.notes == ["Line 2: under its limit, a gain of 'b' counts as 0."]


def test_a_risk_that_terms_wipe_out_is_named(written):
    found = written("- {name: a, distribution: beta, a: 1, b: 2, deductible: 5}")
    assert found.warnings == ["Line 1: after its terms, 'a' is always 0."]


def test_a_table_is_about_the_losses_after_terms(written):
    found = written(
        "risks: [{values: [5, 10, 20], limit: 8, no_loss: 0.4}, {values: [0, 1]}]\n"
        "dependence: [{risks: all, table: [[0.4, 0], [0.1, 0.1], [0, 0.4]]}]"
    )
    known = summarise(found, 0.55).ladder[-1]
    assert known.best_var.lower == known.worst_var.upper == 6


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("share: 30", "such as 0.3 or 30%"),
        ("deductible: -1", "at least 0"),
        ("deductible: 5%", "not a number"),
        ("limit: 0", "leave it out"),
        ("limit: ", "has no value"),
        ("limit: 1,000", "without a comma"),
        ("probability_of_no_loss: 1.5", "between 0 and 1"),
        ("no_loss: 0.5, p_zero: 0.5", "given twice"),
        ("deductable: 5", "did you mean deductible"),
        ("retention: 5", "did you mean deductible"),
        ("prob_no_loss: 0.5", "did you mean probability_of_no_loss"),
        ("terms: {limit: 5}", "beside its name"),
    ],
)
@pytest.mark.parametrize("risk", ["distribution: expon", "values: [1, 2]"])
def test_bad_terms_are_refused(written, risk, keys, message):
    with pytest.raises(ValueError, match=f"line 1: .*{message}"):
        written(f"- {{{risk}, {keys}}}")
