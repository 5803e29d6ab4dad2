"""What is no loss stops the reading, by heading or by values; a plain table of losses does not."""

import json
import shlex

import numpy as np
import pytest

from riskbounds.cli import main

RNG = np.random.default_rng(0)
PAID = RNG.lognormal(7, 1.2, 300).round(2)


def text_of(**columns):
    rows = zip(*columns.values(), strict=True)
    return " / ".join([",".join(columns), *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("rows", "headings", "right"),
    [
        (
            "5001,20190192,10 / 5002,20170726,30 / 5002,20171656,20",
            ["Contract,FileNo,Paid", "Vertrag,Akte,Zahlung", "umowa,akta,kwota"],
            30,
        ),
        (
            "10,1,1000,0 / 30,4,1000,0 / 20,2,500,1",
            ["indemnity,expense,cover,open", "Schaden,Kosten,Deckung,offen", "c1,c2,c3,c4"],
            34,
        ),
        (
            "0.995,0,0 / 0.004,10,20 / 0.001,100,200",
            ["probability,fire,motor", "Gewicht,Feuer,Kfz", "szansa,a,b"],
            0,
        ),
        ("0,0,995 / 10,20,4 / 100,200,1", ["fire,motor,n", "a,b,count", "a,b,ile"], 0),
        ("fire,10 / motor,30 / fire,20 / motor,40", ["line,loss", "Sparte,Betrag"], 60),
        ("10,x / 30,y / 20,x / 40,y", ["kwota,rodzaj"], 60),
        ("1,10 / 2,30 / 1,20 / 2,40", ["line_id,loss", "SummaryId,Loss"], 60),
        (
            "1,0.01,10 / 1,0.01,30 / 7,0.01,20",
            ["Period,PeriodWeight,Loss", "Jahr,Gewicht,Schaden", "trial,p,x"],
            20,
        ),
        ("1,10 / 1,30 / 100,20", ["Year,Loss", "sim,amount"], 20),
        ("1,10 / 7,30 / 100,20", ["Year,Loss"], 20),
        ("10,EUR / 30,EUR / 9000,JPY", ["loss,ccy", "loss,unit of money"], 30),
    ],
)
def test_the_first_command_of_a_stop_gives_the_right_value(rows, headings, right, tmp_path, capsys):
    for heading in headings:
        (file := tmp_path / "my losses.csv").write_text(f"{heading} / {rows}".replace(" / ", "\n"))
        assert main(["bounds", str(file), "--json"]) == 2, heading
        out, err = capsys.readouterr()
        assert not out
        assert all(repr(name) in err for name in heading.split(","))
        command = next(line for line in err.splitlines() if line.startswith("  riskbounds"))
        assert main(shlex.split(command)[1:]) == 0, command
        worst = json.loads(capsys.readouterr().out)["var"]["worst"]
        assert [worst["lower"], worst["upper"]] == pytest.approx([right] * 2, abs=1e-9), command


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (RNG.integers(10**7, 10**8, 300), "reference numbers"),
        (np.cumsum(RNG.integers(1, 9, 300)) + 500, "reference numbers"),
        (np.arange(300) + 43831, "row numbers|reference numbers"),
        (RNG.integers(18, 90, 300), "ages"),
        (RNG.integers(0, 24, 300), "times"),
        (RNG.integers(1990, 2020, 300), "years"),
        (RNG.integers(2000, 2020, 300) * 100 + RNG.integers(1, 13, 300), "dates"),
        (RNG.integers(0, 2, 300), "flags"),
        (RNG.integers(1, 7, 300), "codes"),
        (RNG.choice([0, 250, 500, 1000], 300), "deductibles"),
        (RNG.choice([10**6, 5 * 10**6], 300), "limits"),
        (RNG.uniform(size=300).round(3), "shares"),
        (np.minimum(PAID, 2000), "same losses"),
        ((100 + np.cumsum(RNG.normal(size=300))).round(2), "prices"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_values_alone_give_a_column_away(table, values, kind):
    with pytest.raises(ValueError, match=f"'zz' +looks like [^:]*({kind})") as stop:
        table(text_of(yy=PAID, zz=values))
    assert "--columns yy\n" in str(stop.value)


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "Sum insured",
            "Versicherungssumme",
            "TIV",
            "deductible_eur",
            "Franchise",
            "EarnedPremium",
        ),
        *("loss ratio", "SDLoss", "MaxLoss", "Standardabweichung", "Return Period", "latitude"),
        *("Limit (USD)", "LoanAmount", "exposición", "Close"),
    ],
)
def test_a_heading_alone_gives_a_column_away(table, heading):
    with pytest.raises(ValueError, match="by its heading"):
        table(text_of(**{"a": PAID, heading: PAID[::-1]}))


@pytest.mark.parametrize(
    "heading",
    [
        *("Loss net of deductible", "premium risk", "interest rate", "Excess liability", "Cat"),
        *("Cover A", "region 1", "Time element", "open cargo", "loss per year", "Marino", "NO"),
    ],
)
def test_a_heading_that_only_resembles_those_is_a_risk(table, heading):
    found = table(text_of(**{"a": PAID, heading: PAID[::-1]}))
    assert (found.names, found.warnings) == (["a", heading], [])


@pytest.mark.parametrize("seed", range(12))
def test_a_plain_table_runs_without_a_word_of_doubt(table, seed):
    rng, size = np.random.default_rng(seed), [12, 100, 1000][seed % 3]
    a, b = rng.lognormal(8, 1, size), rng.gamma(2, 500, size)
    c = rng.pareto(2, size) * 1e4 * (rng.uniform(size=size) < 0.5)
    a, b, c = (x.round(2 * (seed % 2)) for x in (a, b, c))
    label = [
        {"rownames": range(1, size + 1)},
        {"": range(size)},
        {"when": np.datetime64("2020-01-01") + np.sort(rng.integers(0, size, size))},
        {"year": 1900 + np.arange(size) // 12, "month": np.arange(size) % 12 + 1},
    ][seed % 4]
    total = {["Total", "Összesen", "all lines"][seed % 3]: (a + b + c).round(2)}
    found = table(text_of(**label, a=a, b=b, c=c, **total))
    assert (found.names, found.warnings) == (["a", "b", "c"], [])
    assert len(found.notes) == len(label) + 1


@pytest.mark.parametrize(
    ("text", "seen"),
    [
        ("EventId,mean,sd,max / 1,10,3,50 / 2,20,8,90 / 3,5,1,30", "a statistic"),
        ("id,rate,loss / 1,0.01,10 / 2,0.002,300 / 3,0.03,4", "rates of events"),
        ("ReturnPeriod,Loss / 10,5 / 100,40 / 250,90", "points of a curve"),
        ("ay,m12,m24,m36,m48 / a,1,2,3,4.5 / b,2,3,4.5 / c,1,3.5 / d,2.5", "run-off triangle"),
        ("AccidentYear,DevYear,Paid / 2020,1,5 / 2020,2,8 / 2021,1,6", "run-off triangle"),
        ("line,y 2020,2021 / fire,1.5,2 / motor,3,4.5", "transpose"),
        (
            "Gross,,Net, / fire,motor,fire,motor / 10,5,8,4 / 30,7,21,6",
            "'Gross / fire,Gross / motor'",
        ),
        (",Limits, / paid,fire,motor / 10,55,81 / 30,77,21", "--columns paid\n"),
        ("<html><table><tr><td>1", "web page"),
        ("gross,net / 10,8 / 30,21 / 20,15", "same losses"),
        ("a,b,sub,c / 1,5,6,9 / 7,2,9,4 / 3,9,12,1 / 8,8,16,2", "sum of the columns A, B"),
        ("t,kind,x / 1,Part,5 / 2,Total,90 / 3,Part,7 / 4,Total,70", "not the sums"),
        ("Title / ,a,b / 10,1,2 / 30,3,4 / 20,5,7", "no heading"),
        ("NO,Sweden / 30,5 / 10,9 / 20,7", "not by its values"),
        ("Fire,Cat event / 5,100 / 9,300 / 12,900", "not by its values"),
        ("Anteil,a / 50,0 / 30,120 / 15,450 / 4,2300 / 1,9100", "--weights Anteil"),
        ("%,a / 50,0 / 30,120 / 15,450 / 4,2300 / 1,9100", "--weights %"),
        ("t,loss / 1,10 / 1,30 / 7,20", "--period t"),
        ("GWP,fire / 1200.5,10.5 / 1310.2,30.1", "premiums"),
        (text_of(loss=PAID, g=[101, 205, 310] * 100), "--by g"),
        ("Year,Day,Loss / 1,34,10 / 1,189,30 / 7,22,20", "--period Year"),
        ("PERIODID,WEIGHT,LOSS / 1,0.001,10 / 1,0.001,30 / 7,0.001,20", "--periods 1000"),
        ("jakso,paino,x / 1,0.001,10 / 1,0.001,30 / 7,0.001,20", "--period jakso --periods 1000"),
        ("year,peril,loss / 1,a,10 / 2,a,30 / 3,a,20 / 2,b,500", "--by peril --period year"),
        ("k,tn,x / a,0.995,0 / a,0.005,100 / b,0.98,0 / b,0.02,50", "--by k --weights tn"),
        ("Loss,BuildingValue / 1200,253000 / 340,417500 / 9000,381200", "--columns Loss\n"),
        ("Loss,Property / 1200,253001 / 340,417500 / 9000,381200", "always far above"),
        ("Fire loss,Motor loss,Claims / 1200,500,3 / 340,700,1 / 90,800,12", "like counts"),
        ("gross,ceded,net / 10,2,8 / 30,9,21 / 20,7,13", "--columns gross\n"),
        ("SimYear,Loss / 204,10 / 1053,30", "--period SimYear"),
        ("GroundUpLoss,GrossLoss / 100,80 / 300,240", "same losses"),
        ("loss_usd,loss_eur / 110,100 / 330,300", "same losses"),
        ("loss,loss_inflated / 100,121 / 300,330", "same losses"),
        ("a,b / 10,130 / 50,340 / 100,510 / 250,977", "points of a curve"),
        ("year,a,b / Limit,5000,5000 / 2001,10.5,21 / 2002,30,11 / 2003,20,40", "A2 holds 'Limit'"),
        ("date,a / 2020-01-01,1 / 2020-01-02,9 / 2020-01-03,4 / Budget,90", "A5 holds 'Budget'"),
        ("a,b / 10.4,21.3 / 30.2,11.1 / 20.3,40.4 / 15.3,9.4 / 76,82", "A6.*sums"),
        ("case,a,b / code,4010,4020 / wet,1.5,7 / dry,9,2", "A2 holds 'code'"),
        ("fire,motor / EUR m,EUR k / 1.5,2000.5 / 3.2,900.1", "use one unit"),
    ],
    ids=lambda value: value[:20],
)
def test_other_tables_are_known_for_what_they_are(table, text, seen):
    with pytest.raises(ValueError, match=seen):
        table(text)


@pytest.mark.parametrize(
    ("text", "names", "warning"),
    [
        ("a,b / 0,12 / 1,7 / 0,30", ["a", "b"], "Took column A"),
        ("sorsz,b / 1,5 / 2,3 / 3,7 / 4,1 / 5,1", ["b"], "taken for an index"),
        (",b / 3,5 / 17,3 / 8,7", ["b"], "taken for an index"),
        ("a,b,Total / 1,5,9 / 7,3,20 / 4,4,11", ["a", "b"], "do not add up"),
        ("x,settled / 5,TRUE / 3,FALSE / 7,TRUE", ["x"], "set the option by"),
        ("id,loss / 2,5 / 2,3 / 9,7 / 40,1", ["loss"], "set the options period"),
        ("year,loss / 2020,5 / 2020,3 / 2021,7", ["loss"], "set the options period"),
        ("date,P&L / 2024-01-02,5 / 2024-01-03,3", ["P&L"], "option gains"),
        ("x,y / 0.01,-0.02 / -0.03,0.01 / 0.02,-0.01", ["x", "y"], "option gains"),
        ("year,a,b / 2019,31%,9% / 2020,-4%,8% / 2021,29%,2%", ["a", "b"], "option gains"),
        ("a,b / 1,10 / 1,30 / 7,20", ["a", "b"], "rise from 1"),
        ("a,b / 120,1000 / 341,2000 / 90,5000", ["a", "b"], "round"),
        ("a,b / 0,9874 / 1000,412 / 5000,37 / 20000,3", ["a", "b"], "fall steeply"),
        ("fire (EUR),motor (USD) / 1.5,7 / 3,2", ["fire (EUR)", "motor (USD)"], "EUR and USD"),
        (" / ".join(["a", *map(str, PAID[:20]), "", "9000"]), ["a"], "Row 23 stands apart"),
        ("loss / -5 / -30 / -12", ["loss"], "option gains"),
    ],
)
def test_a_slight_doubt_runs_and_warns(table, text, names, warning):
    found = table(text)
    assert found.names == names
    assert [warning in one for one in found.warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "Risk I,Risk II,Risk III / 100,5,1 / 300,9,4 / 900,12,7",
        "r,s,t / 5,3,100 / 9,8,300 / 2,7,200",
        "NO,SE,DK / 120,50,70 / 30,90,10 / 900,12,44",
        "Medical,Dental,Vision / 12.5,5,7 / 30,9.5,1 / 9,12,44",
        "north,south / 2000,1500 / 1950,2500 / 2010,1800",
    ],
)
def test_a_small_table_keeps_every_risk(table, text):
    found = table(text)
    assert (",".join(found.names), found.warnings) == (text.partition(" / ")[0], [])


def test_a_total_is_known_by_its_values_under_any_label(table):
    found = table("year,a,b / 2020,10.4,21 / 2021,30.2,11 / 2022,20.3,40 / Yhteensä,61,72")
    assert [risk.size for risk in found.risks] == [3, 3]
    a, b = PAID[:30], PAID[30:60]
    assert table(text_of(a=a, b=b, Group=(a + b).round(-1))).names == ["a", "b"]


def test_naming_the_columns_turns_a_stop_into_a_warning(table, advice):
    text = "probability,fire / 0.995,0 / 0.004,10 / 0.001,100"
    assert advice(text) == ["--weights probability", "--columns fire"]
    assert "option weights" in table(text, columns=["fire"]).warnings[0]


@pytest.mark.parametrize(
    ("first", "cells", "note"),
    [
        ("ClaimID", "7 3 9", "it labels the rows"),
        ("rownames", "1 2 3", "it labels the rows"),
        ("year", "2021 2019 2020", "it labels the rows"),
        ("policy year", "2022 2021 2020", "it labels the rows"),
        ("year", "19 20 21", "it labels the rows"),
        ("yyyymm", "202301 202302 202303", "it holds dates"),
        ("time", "2000 2000.083 2000.167", "it holds dates"),
        ("UWY", "2001 2002 2003", "it labels the rows"),
        ("date", "45000.5 45001.5", "it holds dates"),
        ("booked", "20240131 20240101 20241201 20240615 20240301", "it holds dates"),
        ("remark", "big small", "it holds no numbers"),
        ("ClaimID", "7.5 3 9", None),
        ("loss per year", "7 3 9", None),
        ("data", "1.5 2.5", None),
    ],
)
def test_a_column_is_skipped_only_for_a_reason(table, first, cells, note):
    found = table(text_of(**{first: cells.split(), "b": PAID[: len(cells.split())]}))
    assert found.notes == [f"Skipped column A ({first!r}): {note}."] * bool(note)


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("fire,Casualty, / ,motor,liab", ["fire", "motor", "liab"]),
        ("Casualty,,fire / motor,liab,", ["motor", "liab", "fire"]),
        ("Our losses / fire,Casualty, / ,motor,liab", ["fire", "motor", "liab"]),
        ("fire,motor,liab / EUR,EUR,eur", ["fire", "motor", "liab"]),
        ("Our losses,, / fire,motor,liab", ["fire", "motor", "liab"]),
    ],
)
def test_headings_may_take_two_rows(table, top, names):
    assert table(f"{top} / 10,1,7 / 30,4,3 / 20,2,9").names == names
