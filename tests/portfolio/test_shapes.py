"""Long format, periods, weights, filters and profits give the laws that pandas gives."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.portfolio import read

PLT = "Period,PeriodWeight,Loss / 1,0.001,10 / 1,0.001,30 / 7,0.001,20"
SPLT = (
    "Period,PeriodWeight,EventId,Year,Month,Day,Hour,Minute,SummaryId,SampleId,Loss,"
    "ImpactedExposure / 1,0.25,7,1,1,1,0,0,1,-1,11,900 / 1,0.25,7,1,1,1,0,0,1,1,10,900 / "
    "1,0.25,7,1,1,1,0,0,1,2,12,900 / 1,0.25,8,1,3,1,0,0,1,1,5,900 / 3,0.25,9,3,1,1,0,0,2,2,40,700"
)


def law(risk):
    if isinstance(risk, np.ndarray):
        values, counts = np.unique(risk, return_counts=True)
        return pytest.approx(dict(zip(values, counts / risk.size, strict=True)))
    return pytest.approx(dict(zip(risk.values, risk.probabilities, strict=True)))


def laws(portfolio):
    return dict(zip(portfolio.names, map(law, portfolio.risks), strict=True))


@pytest.mark.parametrize(
    "options",
    [{}, {"periods": 1000}, {"weights": "periodweight"}, {"periods": 1000, "columns": ["Loss"]}],
)
def test_a_period_table_adds_events_up_and_counts_the_absent_years(table, options):
    found = table(PLT, period="Period", **options)
    assert laws(found) == {"Loss": {0: 0.998, 20: 0.001, 40: 0.001}}
    assert (found.sample_sizes, found.warnings) == ([1000], [])


def test_the_samples_of_an_ord_table_are_further_years(table, advice):
    first = "--by SummaryId --period Period --periods 4 --where SampleId=1..2"
    assert advice(SPLT)[0] == first
    assert advice(SPLT, period="Period", columns=["Loss"])[0].endswith("--where SampleId=1..2")
    found = table(SPLT, by="SummaryId", period="Period", where=["SampleId=1..2"])
    assert laws(found) == {"1": {0: 6 / 8, 12: 1 / 8, 15: 1 / 8}, "2": {0: 7 / 8, 40: 1 / 8}}
    means = table(SPLT, period="Period", where={"SampleId": -1})
    assert laws(means) == {"Loss": {0: 0.75, 11: 0.25}}
    # A sample without any loss has no row.
    assert table(SPLT, period="Period", where=["SampleId=1..10"]).sample_sizes == [40]


def test_the_two_means_of_an_ord_table_are_not_added(advice):
    text = (
        "Period,PeriodWeight,EventId,SampleType,MeanLoss,SDLoss,MaxLoss / 1,0.5,7,1,10,0,90 / "
        "1,0.5,7,2,11,3,90"
    )
    assert advice(text, period="Period") == [
        "--columns MeanLoss --period Period --where SampleType=1"
    ]


def test_unequal_period_weights_leave_the_rest_to_no_loss(table, advice):
    text = "Period,PeriodWeight,Loss / 1,0.1,10 / 1,0.1,30 / 7,0.3,20"
    assert advice(text, period="Period", periods=9, columns=["Loss"])[0].endswith("PeriodWeight")
    found = table(text, period="Period", weights="PeriodWeight")
    assert laws(found) == {"Loss": {0: 0.6, 20: 0.3, 40: 0.1}}


def test_absent_periods_must_be_counted(table, advice):
    text = "year,line,loss / 2020,a,0.1 / 2020,a,0.2 / 2021,b,3 / 2023,a,4"
    assert [one[-1] for one in advice(text, by="line", period="year")] == ["4", "3"]
    found = table(text, by="line", period="year", periods=4)
    assert laws(found) == {"a": {0: 0.5, 0.3: 0.25, 4: 0.25}, "b": {0: 0.75, 3: 0.25}}
    assert sorted(found.observed_total) == [0, 0.3, 3, 4]
    assert "--periods 3" in advice(text, period="year", where=["line=b"])[0]
    assert table(text, by="line", period="year", periods=10**9).sample_sizes == [10**9] * 2


def test_where_takes_any_value_of_a_column_and_all_columns(table):
    text = "line,state,loss / a,open,1 / B,shut,2 / c,shut,oops / a,shut,4 / Total,,7"
    found = table(text, by="line", where=["line=A", "line=b", "state=shut"])
    assert laws(found) == {"B": {2: 1}, "a": {4: 1}}
    assert found.notes[-1].startswith("Kept 2 of 4 rows: those with 'A' or 'b' in column A")
    near = table("k,x / shut,5 / shut.,6 / \uff53hut,7", where={"k": "shut"})
    assert (near.risks[0].tolist(), "'shut.'" in near.warnings[0]) == ([5, 7], True)
    assert laws(table("k,x / 1.0,5 / 01,6 / 1,7", where={"k": 1})) == {"x": {5: 0.5, 7: 0.5}}


def test_weights_in_percent(table):
    text = "Period,Probability (%),Loss / 1,0.1,10 / 1,0.1,30 / 7,0.1,20"
    for same in (text, text.replace("0.1", "0.1%")):
        assert table(same, period="Period").sample_sizes == [1000]
    assert table(text.replace("0.1", "0.001"), period="Period", periods=1000).warnings == []
    assert "no other row" in table("pct,x / 4,10 / 1,100", weights="pct").warnings[0]


def test_a_total_among_the_risks_of_a_long_table_stops(advice):
    text = "k,x / a,1 / b,2.5 / All,3.5 / a,7 / b,1 / All,8"
    assert advice(text, by="k")[0] == "--by k --where k=a --where k=b"


def test_numbers_are_headings_if_they_are_named(table):
    assert laws(table("2019,2020 / 1.5,3", columns=["2020"])) == {"2020": {3: 1}}


def test_profits_change_sign(table):
    found = table("a,b / 5,-1 / -20,3 / 0,2", gains=True)
    assert [risk.tolist() for risk in found.risks] == [[-5, 20, 0], [1, -3, -2]]
    assert (found.observed_total.tolist(), found.warnings) == ([-4, 17, -2], [])
    assert "read as profits" in found.notes[0]


def test_only_whole_rows_are_joint_observations(table):
    assert table("a,b / 0.1,0.2 / 5,7").observed_total.tolist() == [0.3, 12]
    assert table("a,b / 1,2 / 5,").observed_total is None
    assert table("date1,a,date2,b / 2020-01-02,1,2011-05-06,2").observed_total is None
    assert table("a / 1 / 5").observed_total is None
    assert table("line,x / a,1 / b,5", by="line").observed_total is None


def test_labels_stay_what_they_are(table):
    found = table("zone,x / NA,1 / 01,2 / 1,3 / na,4", by="zone")
    assert found.names == ["NA", "01", "1"]
    assert found.warnings == ["'NA' and 'na' are taken as one risk."]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PLT, {"period": "Period", "periods": 100}, "not 1 in 100"),
        (PLT, {"period": "Period", "periods": 1}, "names 2 periods"),
        (PLT, {"periods": 1000}, "needs the option period"),
        (PLT, {"period": "Period", "periods": 2.5}, "whole number"),
        (PLT, {"period": "Period", "by": "period"}, "both name"),
        (PLT, {"where": ["Period=2"]}, "no row has '2' .* it holds '1', '7'"),
        (PLT, {"where": ["Period=1", "Loss=20"]}, "no row meets all"),
        (PLT, {"where": ["Period"]}, "COLUMN=VALUE"),
        (PLT.replace("0.001", "0.000033"), {"period": "Period"}, "does not tell their number"),
        ("t,w,x / 1,0.1,5 / 1,0.2,6", {"period": "t", "weights": "w"}, "B2 and cell B3"),
        ("t,w,x / 1,2,5 / 3,4,6", {"period": "t", "weights": "w", "periods": 5}, "leaves open"),
        ("t,x / 1,5 / ,6", {"period": "t"}, "A3 is empty"),
        ("line,x / a,5 / ,6", {"by": "line"}, "A3 is empty"),
        ("line,x / a,5 / b, / a,7", {"by": "line"}, "'b' has no loss"),
        ("w,x / 1,5 / -1,6", {"weights": "w"}, "A3 is negative"),
        ("w,x / 1,5 / ,6", {"weights": "w"}, "A3 has no weight"),
        ("w,x / 0,5 / 0,6", {"weights": "w"}, "all 0"),
        ("prob,x / 0.004,5 / 0.001,6", {"weights": "prob"}, "add up to 0.005"),
        ("a,b / 1e308,1e308 / 1,2", {}, "more than a float"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_what_does_not_fit_is_refused(table, text, options, message):
    with pytest.raises(ValueError, match=message):
        table(text, **options)


def test_weights_are_scaled_and_that_is_told(table):
    counts = table("n,x / 3,5 / 1,6 / 0,9", weights="n")
    assert (laws(counts), counts.sample_sizes) == ({"x": {5: 0.75, 6: 0.25}}, [2])
    assert "add up to 4" in counts.notes[0]
    assert "add up to 0.5" in table("w,x / 0.3,5 / 0.2,6", weights="w").warnings[0]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_long_period_tables_agree_with_pandas(tmp_path_factory, seed, weighted, gains):
    rng = np.random.default_rng(seed)
    weights = rng.dirichlet(np.ones(12)) if weighted else np.full(12, 1 / 12)
    rows = pd.DataFrame(
        {
            "cents": rng.integers(-500, 10**5, 40),
            "year": rng.integers(0, 12, 40),
            "line": rng.choice(["x", "y", "z"], 40),
            "model": ["new", "old"] * 20,
        }
    )
    shown = rows.assign(loss=rows.cents / 100, w=weights[rows.year]).drop(columns="cents")
    file = tmp_path_factory.getbasetemp() / "long.csv"
    shown.drop(columns=[] if weighted else "w").to_csv(file, index=False)
    options = {"weights": "w"} if weighted else {"periods": 12}
    found = read(file, by="line", period="year", where={"model": "new"}, gains=gains, **options)

    cents = rows[rows.model == "new"].pivot_table("cents", "year", "line", "sum")
    cents = cents.reindex(range(12)).fillna(0) * (-1 if gains else 1)

    def expected(column):
        return pd.Series(weights).groupby(column / 100).sum().to_dict()

    assert laws(found) == {name: expected(cents[name]) for name in cents}
    assert law(found.observed_total) == expected(cents.sum(axis=1))
