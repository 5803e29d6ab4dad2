"""The cells of a workbook."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import Portfolio, check_size, quoted
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables._header import LOOK_AHEAD
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._table import read_table

_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, IndexError, TypeError, SyntaxError)
_UNCOMPUTED = re.compile(rb"(?:</f>|<f\b[^>]*/>)\s*(?:<v ?/>|<v></v>)?\s*</c>")


def read_xlsx(path: Path, options: Options, status: Status) -> Portfolio:
    try:
        with path.open("rb") as stream, warnings.catch_warnings():
            # They are about styles and extensions, which we do not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            archive = zipfile.ZipFile(stream)
            unpacked = sum(part.file_size for part in archive.infolist())
            check_size(unpacked, "bytes", " when unpacked")
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            chosen = _choose(book, options.sheet)
            _refuse_uncomputed(archive, chosen)
            found = read_table(_rows(chosen), options, prefer_point=False)
    except _DAMAGED as error:
        raise ValueError(f"it is not an xlsx workbook, or is damaged ({error})") from None
    if len(book.sheetnames) > 1:
        found.notes.append(f"Read the sheet {quoted(chosen.title)}.")
    return found


def _choose(book: Any, name: str | None) -> Any:
    def has_table(sheet: Any) -> bool:
        rows = islice(_rows(sheet), LOOK_AHEAD)
        return sheet.sheet_state == "visible" and sum(any(map(is_number, r)) for r in rows) > 1

    sheets = book.worksheets
    if name is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]
    else:
        found = [sheet for sheet in sheets if has_table(sheet)] or sheets[:1]
    if len(found) != 1:
        cause = "several sheets hold numbers" if found else f"it has no sheet {name!r}"
        titles = ", ".join(quoted(sheet.title) for sheet in found or sheets)
        raise ValueError(f"{cause}; set the option sheet to one of {titles}")
    return found[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Some programs declare too small a range, and the cells outside it would be lost.
    sheet.reset_dimensions()
    return (list(map(_text, row)) for row in sheet.iter_rows(values_only=True))


def _text(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    # The exponent says that the point in 1.234 is a decimal one.
    return f"{value:.0f}" if value.is_integer() else f"{value!r}" + "e0" * (abs(value) >= 1e-4)


def _refuse_uncomputed(archive: zipfile.ZipFile, sheet: Any) -> None:
    """Refuse a formula that was saved without its value, since it would be read as empty."""
    with archive.open(sheet._worksheet_path) as stream:
        text = b""
        while block := stream.read(2**22):
            text = text[-(2**14) :] + block
            for found in _UNCOMPUTED.finditer(text) if b"<f" in text else ():
                tag = text[text.rfind(b"<c ", 0, found.start()) : found.start()]
                if b't="str"' not in tag and (cell := re.search(rb'r="(\w+)"', tag)):
                    raise ValueError(
                        f"cell {cell[1].decode()} holds a formula without its value; open the "
                        "workbook in a spreadsheet program and save it again"
                    )
