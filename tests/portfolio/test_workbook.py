"""Workbooks as programs write them give the losses that a spreadsheet shows, or a clear stop."""

import datetime
import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from riskbounds.portfolio import _progress, read
from riskbounds.portfolio.tables.workbook import _merges
from riskbounds.portfolio.tables.workbook._book import Book
from riskbounds.portfolio.tables.workbook._sheet import Sheet

SHEET, MAIN = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
ROWS = [["fire", "motor"], [10, 1.5], [30, 4], [20, 2.25]]
FIRE, MOTOR = [10, 30, 20], [1.5, 4, 2.25]
LOSSES = {"fire": FIRE, "motor": MOTOR}
TENFOLD = [["fire", "motor"], *([x, f"=A{row}*10"] for row, x in enumerate(FIRE, start=2))]


def written(rows=ROWS, more=lambda book, sheet: None, **settings):
    """Return the parts of a workbook from XlsxWriter. A pair is a formula and its value."""
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True, **settings}) as book:
        sheet = book.add_worksheet("data")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, *([cell[0], None, cell[1]] if type(cell) is tuple else [cell]))
        more(book, sheet)
    return unpacked(stream)


def by_openpyxl(rows, more=lambda book, sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    more(book, book.active)
    book.save(stream := io.BytesIO())
    return unpacked(stream)


def unpacked(stream):
    archive = zipfile.ZipFile(stream)
    return {name: archive.read(name).decode() for name in archive.namelist()}


def packed(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def edited(parts, part, pattern, replacement):
    text, count = re.subn(pattern, replacement, parts[part])
    assert count
    return parts | {part: text}


def as_computed(parts):
    return edited(parts, MAIN, ' fullCalcOnLoad="1"', "")


def prefixed(parts):
    for part in parts.keys() & {SHEET, MAIN, "xl/styles.xml", "xl/sharedStrings.xml"}:
        parts = edited(edited(parts, part, r"<(/?)(?=\w)", r"<\1x:"), part, "xmlns=", "xmlns:x=")
    return parts


def strict(parts):
    old, new = "schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", "purl.oclc.org"
    return {name: re.sub(old, new + r"/ooxml/\1", text) for name, text in parts.items()}


def cells(parts):
    book = Book(io.BytesIO(packed(parts)), _progress.Status(False))
    return list(Sheet(book, book.tabs[0]).rows())


@pytest.fixture
def load(tmp_path):
    def load(parts, **options):
        file = tmp_path / "losses.xlsx"
        file.write_bytes(parts if isinstance(parts, bytes) else packed(parts))
        return read(file, **options)

    return load


def losses(portfolio):
    return {name: x.tolist() for name, x in zip(portfolio.names, portfolio.risks, strict=True)}


def warned(portfolio, text):
    return any(text in warning for warning in portfolio.warnings)


FORMS = {
    "plain": lambda parts: parts,
    "prefixed": prefixed,
    "strict": strict,
    "indented": lambda parts: edited(parts, SHEET, "(<(c|f|v|row)[ >])", r"\n  \1"),
    "single quotes": lambda parts: edited(parts, SHEET, '"', "'"),
    "no references": lambda parts: edited(parts, SHEET, r' r="\w+"', ""),
    "no numbers of rows": lambda parts: edited(parts, SHEET, r'<row r="\w+"', "<row"),
    "too small": lambda parts: edited(parts, SHEET, r'dimension ref="[^"]*', 'dimension ref="A1'),
    "too large": lambda parts: edited(parts, SHEET, r'(dimension ref="A1:)\w+', r"\1XFD1048576"),
    "UTF-16": lambda p: p | {SHEET: p[SHEET].replace("UTF-8", "UTF-16").encode("utf-16")},
    "other case": lambda parts: {name.upper(): text for name, text in parts.items()},
    "backslashes": lambda parts: {name.replace("/", "\\"): text for name, text in parts.items()},
    "no styles": lambda parts: {name: text for name, text in parts.items() if "styles" not in name},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_xml_gives_the_same(load, form):
    found = load(FORMS[form](written()))
    assert (losses(found), found.warnings) == (LOSSES, [])
    for parts in (written(TENFOLD), by_openpyxl(TENFOLD)):
        with pytest.raises(ValueError, match="B2 holds a formula that was never computed"):
            load(FORMS[form](parts))
    rows = cells(FORMS[form](written(more=lambda _, s: s.merge_range("C1:C2", "a"))))
    assert form == "no references" or rows[1] == ["10", "1.5", "a"]


def test_the_cells_are_those_that_openpyxl_reads():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(300, 30)) * 10.0 ** rng.integers(-9, 18, (300, 30))
    rows = [[x if rng.random() < 0.7 else None for x in row] for row in table.tolist()]
    parts = written([row if i % 7 else [] for i, row in enumerate(rows)])
    theirs = openpyxl.load_workbook(io.BytesIO(packed(parts))).active.values
    for ours, row in zip(cells(parts), theirs, strict=True):
        numbers = {j: float(text) for j, text in enumerate(ours) if text}
        assert numbers == {j: float(x) for j, x in enumerate(row) if x is not None}


def array(value):
    return lambda _, sheet: sheet.write_array_formula("B2:B4", "{=A2:A4*10}", None, value)


UNCOMPUTED = {
    "manual": (written(TENFOLD, lambda book, _: book.set_calc_mode("manual")), "B2"),
    "one among numbers": (written([*ROWS, [5, "=2*3"]]), "B5"),
    "one among others": (written([ROWS[0], [1, ("=A2*2", 2)], [5, "=A3+A2"]]), "B3"),
    "beside a total": (written([["Total", "fire"], *([f"=B{k}", "=2*3"] for k in (2, 3))]), "B2"),
    "array": (written(ROWS, array(0)), "B2"),
    "array with its first value": (written(ROWS, array(100)), "B3"),
    "shared": (
        edited(
            edited(written(TENFOLD), SHEET, r"<f>A[34]\*10</f>", '<f t="shared" si="0"/>'),
            *(SHEET, "<f>", '<f t="shared" ref="B2:B4" si="0">'),
        ),
        "B2",
    ),
    "empty value": (written([*ROWS, [5, ("=2*3", "")]]), "B5"),
    "string": (
        edited(by_openpyxl(TENFOLD), SHEET, r"><f>(.*?)</f><v ?/>", r' t="str"><f>\1</f>'),
        "B2",
    ),
    "heading": (by_openpyxl([["fire", '="mo"&"tor"'], *ROWS[1:]]), "B1"),
    "only formulas": (by_openpyxl([["fire"], ["=1+1"], ["=2+2"]]), "A2"),
}


@pytest.mark.parametrize("case", UNCOMPUTED)
def test_a_formula_that_was_never_computed_stops(load, case):
    parts, cell = UNCOMPUTED[case]
    with pytest.raises(ValueError, match=f"cell {cell} holds a formula that was never computed"):
        load(parts)


@pytest.mark.parametrize("write", [written, by_openpyxl])
def test_a_formula_that_no_loss_depends_on_does_not(load, write):
    assert losses(load(write(TENFOLD), columns=["fire"])) == {"fire": FIRE}
    for label in ("Total", "Yhteensä"):
        found = load(
            write(
                [
                    ["line", *ROWS[0]],
                    *(["x", *r] for r in ROWS[1:]),
                    [label, "=SUM(B2:B4)", "=SUM(C2:C4)"],
                ]
            )
        )
        assert (losses(found), found.warnings) == (LOSSES, [])
        assert "Skipped as a total: row 5." in found.notes
    rows = [[*row, f"=A{k}+B{k}"] for k, row in enumerate(ROWS[1:], start=2)]
    assert losses(load(write([[*ROWS[0], "Total"], *rows]))) == LOSSES
    with pytest.raises(ValueError, match="no column 'flood'"):
        load(write(TENFOLD), columns=["flood"])


def test_computed_formulas_are_read(load):
    def book(*values):
        return written(
            [ROWS[0], *([x, (f"=A{x}*2", y)] for x, y in zip(FIRE, values, strict=True))]
        )

    found = load(as_computed(book(7, 0, 3)))
    assert (losses(found)["motor"], found.warnings) == ([7, 0, 3], [])
    found = load(book(7, 0, 3))
    assert losses(found)["motor"] == [7, 0, 3]
    assert warned(found, "the 0 in cell B3")
    found = load(as_computed(book(0, 0, 0)))
    assert losses(found)["motor"] == [0, 0, 0]
    assert warned(found, "Every formula, such as that in cell B2, holds 0")
    blank = edited(as_computed(book(7, 3, "gone")), SHEET, "gone", "")
    assert losses(load(blank))["motor"] == [7, 3]

    by_excel = edited(book(0, 0, 0), MAIN, 'fullCalcOnLoad="1"', 'calcMode="manual"')
    link = '<Relationship Id="c" Type="a/calcChain" Target="calcChain.xml"/>'
    by_excel = edited(by_excel, "xl/_rels/workbook.xml.rels", "(?=</Rel)", link)
    assert losses(load(by_excel | {"xl/calcChain.xml": "<calcChain/>"}))["motor"] == [0, 0, 0]


def test_a_summary_of_a_column_is_no_loss(load):
    def book(*last):
        return as_computed(written([*ROWS, last]))

    assert losses(load(book(("=MAX(A2:A4)", 30), ("=MAX(B$2:B$4)", 4)))) == LOSSES
    assert losses(load(book(("=ROUND(SUM(A2:A4),-2)", 100), ("=SUM(B2:B4)/3*12", 28)))) == LOSSES
    with pytest.raises(ValueError, match="A5 holds the sum"):
        load(book(("=SUM(A2:A4)", 60), 7))
    found = load(book(("=AVERAGE(A2:A4)", 20), ("=B4*4", 9)))
    assert losses(found) == {"fire": [*FIRE, 20], "motor": [*MOTOR, 9]}
    assert warned(found, "Cell A5")
    assert losses(load(book(5, ("=SUM(A2:A4)", 60))))["motor"] == [*MOTOR, 60]


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?", "#GETTING_DATA"])
@pytest.mark.parametrize("rows", [[1], [3], [1, 2, 3]])
def test_an_error_stops(load, error, rows):
    table = [[row[0], "#NUM!"] if i in rows else row for i, row in enumerate(ROWS)]
    parts = edited(by_openpyxl(table), SHEET, "#NUM!", error)
    with pytest.raises(ValueError, match=re.escape(f"B{rows[0] + 1} holds '{error}'")):
        load(parts)
    assert losses(load(parts, columns=["fire"])) == {"fire": FIRE}


def test_errors_under_the_headings_are_no_units_and_na_is_missing(load):
    with pytest.raises(ValueError, match="A2 holds '#REF!'"):
        load(by_openpyxl([ROWS[0], ["#REF!", "#REF!"], *ROWS[1:]]))
    found = load(by_openpyxl([*ROWS, [5, "#N/A"]]))
    assert losses(found)["motor"] == MOTOR
    assert warned(found, "cell B5")


def formatted(value, code, **settings):
    def more(book, sheet):
        sheet.write(0, 0, value, book.add_format({"num_format": code}))

    return cells(written([], more, **settings))[0][0]


@pytest.mark.parametrize(
    "code",
    [
        *("#,##0.00 CHF", "USD #,##0", "0.00 DKK", "0 SEK;[Red]-0 SEK", "#,##0 DM", "0.0,,M"),
        *("General USD", '0 "days"', "[$CHF-807] 0", r"0\ \m", "0.00E+00", "@", "0%", 4, 44),
    ],
)
def test_a_currency_makes_no_date(code):
    assert formatted(45000.5, code) == "45000.5"


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    "code", [14, 22, "dd.mm.yyyy;@", "[$-409]mmm-yy", 'd "of" mmmm', "h:mm:ss.00 AM/PM", "[h]:mm"]
)
def test_dates_are_iso(code, from_1904):
    for moment in (datetime.date(2024, 2, 29), datetime.datetime(1999, 12, 31, 23, 59, 1)):
        assert formatted(moment, code, date_1904=from_1904) == str(moment)
    assert formatted(5e7, code) == "50000000"


def test_other_kinds_of_cell():
    def more(book, sheet):
        sheet.write_rich_string(0, 3, "fi", book.add_format({"bold": True}), "re")

    parts = written([[True, "a\rb", 1.234]], more)
    parts = edited(parts, "xl/sharedStrings.xml", "</si>", "<rPh><t>faia</t></rPh></si>")
    parts = edited(parts, SHEET, "</row>", '<c t="d"><v>2024-01-02T00:00:00</v></c></row>')
    assert cells(strict(parts)) == [["TRUE", "a\rb", "1.234e0", "fire", "2024-01-02"]]


def test_several_currencies_warn(load):
    def more(book, sheet):
        for column, code in enumerate(["[$€-407] 0", "0 CHF"]):
            sheet.write(1, column, ROWS[1][column], book.add_format({"num_format": code}))

    found = load(parts := written(more=more))
    assert losses(found) == LOSSES
    assert warned(found, "CHF in cell B2, € in cell A2")
    assert not load(parts, columns=["motor"]).warnings


def merged(rows, *ranges):
    return by_openpyxl(rows, lambda _, sheet: [sheet.merge_cells(name) for name in ranges])


@pytest.mark.parametrize(
    ("top", "ranges"),
    [
        ([["fire", "Casualty"], [None, "motor", "liab"]], "A1:A2 B1:C1"),
        ([["Losses"], ["fire", "Casualty"], [None, "motor", "liab"]], "A1:C1 A2:A3 B2:C2"),
        ([["fire", "motor", "Other"], [None, None, "liab"]], "A1:A2 B1:B2"),
        ([["Losses"], [], ["fire", "motor", "liab"]], "A1:C2"),
    ],
)
def test_merged_headings(load, top, ranges):
    found = load(merged([*top, [1, 5, 7], [2, 3, 1], [3, 9, 4]], *ranges.split()))
    assert losses(found) == {"fire": [1, 2, 3], "motor": [5, 3, 9], "liab": [7, 1, 4]}


def test_a_merged_title_is_no_heading(load):
    rows = [["Losses"], [None, *ROWS[0]], *([k, *row] for k, row in enumerate(ROWS[1:]))]
    assert losses(load(merged(rows, "A1:C1"))) == LOSSES
    with pytest.raises(ValueError, match="no heading"):
        load(merged([["Losses"], *ROWS[1:]], "A1:B1"))


def test_merged_labels_hold_for_each_row(load):
    rows = [["when", "line", "loss"], [7, "fire", 10], [None, None, 25], [None, "motor", 3]]
    parts = merged([*rows, [8, None, 40], [None, "fire", 6]], "A2:A4", "A5:A6", "B2:B3", "B4:B5")
    found = load(parts, by="line", period="when", periods=2)
    assert (losses(found), found.warnings) == ({"fire": [35, 6], "motor": [3, 40]}, [])
    assert losses(load(parts, columns=["loss"], where=["when=7", "line=fire"])) == {
        "loss": [10, 25]
    }
    with pytest.raises(ValueError, match="--period period"):
        load(merged([["period", "loss"], [1, 10], [None, 25], [2, 3], [None, 8]], "A2:A3", "A4:A5"))


@pytest.mark.parametrize("cell", ['="fi"&"re"', "#REF!"])
@pytest.mark.parametrize("options", [{"by": "line"}, {"where": ["line=fire"]}])
def test_an_unknown_label_stops(load, cell, options):
    rows = [["line", "loss"], ["fire", 10], [cell, 25], ["motor", 3], ["fire", 8]]
    with pytest.raises(ValueError, match="cell A3 holds"):
        load(by_openpyxl(rows), **options)


def test_an_unknown_weight_or_loss_of_a_period_stops(load):
    rows = [["year", "weight", "loss"], [1, 2, 10], [2, "=1+2", 25], [3, 1, 3]]
    with pytest.raises(ValueError, match="B3 holds a formula"):
        load(written(rows), weights="weight")
    with pytest.raises(ValueError, match="B3 holds '#N/A'"):
        load(by_openpyxl([["year", "loss"], [1, 10], [1, "#N/A"], [2, 3]]), period="year")


def test_a_merged_loss_counts_once(load):
    found = load(merged([*ROWS, [None, 7]], "A4:A5"))
    assert losses(found) == {"fire": FIRE, "motor": [*MOTOR, 7]}
    assert warned(found, "counts once: cell A4")
    under = edited(by_openpyxl(ROWS), SHEET, "(?<=</sheetData>)", '<mergeCell ref="A3:A4"/>')
    assert warned(load(under), "hides was read: cell A4")


def test_merges_are_found_across_blocks(monkeypatch):
    monkeypatch.setattr(_merges, "_BLOCK", 31)
    rows = [[None if k % 2 else f"risk {k // 2}", k] for k in range(40)]
    found = cells(merged(rows, *(f"A{k}:A{k + 1}" for k in range(1, 40, 2))))
    assert found == [[f"risk {k // 2}", str(k)] for k in range(40)]


def test_hidden_cells_are_read_and_named(load):
    def more(_, sheet):
        sheet.set_column("B:XFD", None, None, {"hidden": True})
        for row in (2, 3, 8):
            sheet.set_row(row, None, None, {"hidden": True})

    found = load(parts := written(more=more))
    assert losses(found) == LOSSES
    assert warned(found, "row 3 to 4.")
    assert warned(found, "column B ('motor').")
    assert not warned(load(parts, columns=["fire"]), "Hidden columns")


def test_the_choice_of_a_sheet(load):
    def more(book, _):
        book.create_chartsheet("chart", 0)
        old = book.create_sheet("old", 0)
        old.sheet_state = "hidden"
        for row in (["flood"], [7], [3]):
            old.append(row)

    found = load(parts := by_openpyxl(ROWS, more))
    assert losses(found) == LOSSES
    assert "Skipped as hidden: sheet 'old'." in found.notes
    assert load(parts, sheet="OLD").names == ["flood"]
    with pytest.raises(ValueError, match=r"'chart' holds a chart.* one of 'old', 'Sheet'$"):
        load(parts, sheet="chart")
    assert warned(load(by_openpyxl([["see the other sheet"]], more)), "'old' is hidden")
    with pytest.raises(ValueError, match="only charts"):
        load(edited(parts, MAIN, '<sheet [^>]*name="(old|Sheet)"[^>]*>', ""))
    with pytest.raises(ValueError, match="several sheets"):
        load(edited(by_openpyxl([["a"], ["=1+1"], ["=2+2"]], more), MAIN, '"hidden"', '"visible"'))


def test_a_far_cell_costs_nothing(load):
    def far(cell):
        return edited(written(), SHEET, "(?=</sheetData>)", f"<row>{cell}</row>")

    assert losses(load(far('<c r="XFD1048576" s="0"/>'))) == LOSSES
    with pytest.raises(ValueError, match="XFD1048576"):
        load(far('<c r="XFD1048576"><v>1</v></c>'))
    with pytest.raises(ValueError, match="rows, which is the limit"):
        load(far('<c r="A999999999999"><v>1</v></c>'))


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"xl/workbook.bin": "x"}, r"\.xlsb workbook; save it as xlsx"),
        ({"mimetype": "x", "content.xml": "x"}, r"\.ods; save it as xlsx"),
        ({"losses.csv": "fire\n1\n"}, "zip archive of 'losses.csv'; unpack"),
        (packed(written())[:-30], "damaged"),
        ({name: text for name, text in written().items() if name != SHEET}, "lacks the part"),
        (edited(written(), SHEET, '<row r="4".*', ""), "damaged"),
        (edited(written(), SHEET, '<row r="4"', '<row r="2"'), "row 2 is out of order"),
        (edited(written(), SHEET, 'r="B3"', 'r="A3"'), "two cells A3"),
        (edited(written(), SHEET, "<v>1</v>", "<v>-1</v>"), "B1 has no valid value"),
        (written() | {SHEET.upper(): "other"}, "two versions"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_and_damaged_files_are_refused(load, parts, message):
    with pytest.raises(ValueError, match=message):
        load(parts)


def mutated(parts, rng):
    name = rng.choice([SHEET, SHEET, *parts])
    pieces = re.split(r'("[^"]*"|(?<=>)[^<]+|<[^<>"]*>)', parts[name])
    odd = ["", '""', '"-1"', '"1e999"', '"A0:ZZZZ9"', '"e"', '"s"', '"d"', "nan", "1e999", "²"]
    pieces[rng.randrange(1, len(pieces), 2)] = rng.choice([*odd, rng.choice(pieces)])
    return packed(parts | {name: "".join(pieces)})


@pytest.mark.parametrize("count", [100, pytest.param(5000, marks=pytest.mark.sweep)])
def test_no_mutation_gives_a_traceback(load, count):
    def more(book, sheet):
        sheet.merge_range("C1:C2", "when")
        sheet.write("C3", 45000, book.add_format({"num_format": "d.m.yy"}))
        sheet.write_array_formula("B4:B4", "{=A4/8}", None, 2.5)
        sheet.set_column("B:B", None, None, {"hidden": True})
        book.add_worksheet("notes")

    rng, parts, stops = random.Random(0), written(more=more), 0
    whole, right = packed(parts), losses(load(parts))
    for _ in range(count):
        flipped = bytearray(whole)
        flipped[rng.randrange(4, len(whole))] = rng.randrange(256)
        try:
            assert losses(load(bytes(flipped))) == right
            load(mutated(parts, rng))
        except ValueError:
            stops += 1
    assert 0 < stops < count


def test_progress(load, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_QUIET", 0)
    load(written(), progress=True)
    assert "Reading the sheet 'data': 100%" in capsys.readouterr().err
