"""What was read otherwise than a spreadsheet program shows it."""

from collections.abc import Iterator

from riskbounds.portfolio._numbers import letter
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables.workbook._places import LAST_ROW, listed, runs
from riskbounds.portfolio.tables.workbook._sheet import Sheet


def remarks(sheet: Sheet, headings: list[str], used: set[int]) -> Iterator[str]:
    """Yield the warnings for a sheet that has been read to its end, from the columns `used`."""
    if rows := sheet.hidden_rows:
        yield (
            f"Hidden or filtered rows were read like the others: row {runs(rows)}. To leave them "
            "out, delete them or set the option where."
        )
    if hidden := sorted(sheet.hidden_columns & used):
        columns = listed(f"{letter(k)} ({quoted(headings[k])})" for k in hidden)
        yield (
            f"Hidden columns were read like the others: column {columns}. To leave them out, set "
            "the option columns."
        )
    if places := [place for place in sheet.merges.amounts if place.column in used]:
        yield f"A number that is merged over several rows counts once: cell {listed(places)}."
    if places := [place for place in sheet.merges.covered if place.column in used]:
        yield f"A number that a merged cell hides was read: cell {listed(places)}."
    shown = {sign: place for (k, sign), place in reversed(sheet.currencies.items()) if k in used}
    if len(shown) > 1:
        examples = listed(f"{sign} in cell {shown[sign]}" for sign in sorted(shown))
        yield f"The formats show several currencies, and nothing was converted: {examples}."
    if sheet.last_row == LAST_ROW and sheet.filled_rows > LAST_ROW // 2:
        yield "The table ends in the last row that a sheet can have, so it may have been cut off."
