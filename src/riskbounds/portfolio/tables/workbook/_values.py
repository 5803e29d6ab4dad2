"""The text that stands for a stored number, date or string."""

import re
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from riskbounds.portfolio._numbers import currencies
from riskbounds.portfolio.tables.workbook._archive import local

# The built-in formats of dates and times, with those of East Asia and Thailand.
_DATE_IDS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
# Quoted, escaped and padding characters; colours, conditions and locales; the am or pm; and the
# fraction of a second.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm|a/p|(?<=s)[.,]0+')
# A place for a digit, or a letter that no date has, as in CHF, USD and General.
_NO_DATE = re.compile(r"[0#?cfi-lo-ru-x]")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
# So many digits survive a double.
_DIGITS = 15
_SECONDS_A_DAY = 86_400


class Formats:
    """Which styles show a date, and which show a currency, by their number as text."""

    def __init__(self, styles: Element) -> None:
        codes = {
            int(found.get("numFmtId", "")): found.get("formatCode", "")
            for found in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        self.dates: set[str] = set()
        self.currencies: dict[str, str] = {}
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            number = int(style.get("numFmtId", "0"))
            if _is_date(codes[number]) if number in codes else number in _DATE_IDS:
                self.dates.add(str(index))
            # In [$€-407] and [$-409] the dollar sign only opens the bracket.
            elif found := currencies(re.sub(r"\[\$|\\|_.", "", codes.get(number, ""))):
                self.currencies[str(index)] = min(found)


def _is_date(code: str) -> bool:
    bare = _DECORATION.sub("", code.lower()).partition(";")[0]
    return bool(re.search("[dmyhs]", bare)) and not _NO_DATE.search(bare)


def number_text(stored: str) -> str:
    if (value := float(stored)).is_integer():
        return stored if stored.isdecimal() else f"{value:.0f}"
    # Excel stores 1.1 as 1.1000000000000001.
    text = repr(value) if len(stored) > _DIGITS else stored.strip()
    # The exponent says that the point in 1.234 is a decimal one.
    return (
        text + "e0" if text[-4:-3] == "." and abs(value) >= 1 and "e" not in text.lower() else text
    )


def date_text(stored: str, from_1904: bool) -> str:
    """Return a count of days in ISO 8601, or as a number if it can be no date."""
    days = float(stored)
    # Excel takes 1900 for a leap year.
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if days < 60 else 30)
    try:
        moment = start + timedelta(seconds=round(days * _SECONDS_A_DAY))
    except (OverflowError, ValueError):
        return number_text(stored)
    return moment.time().isoformat() if 0 <= days < 1 else iso_text(moment.isoformat())


def iso_text(stored: str) -> str:
    return re.sub(r"T00:00(:00(\.0+)?)?Z?$", "", stored).replace("T", " ").strip()


def string_text(string: Element) -> str:
    """Return the text of a string, whose runs may differ in font, without its pronunciation."""
    parts = (part for child in string if local(child.tag) != "rPh" for part in child.iter())
    text = "".join(part.text or "" for part in parts if local(part.tag) == "t")
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
