"""What the text of one cell means, under either decimal mark."""

import math
import re
import unicodedata

MISSING = frozenset(["", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "<na>"])

_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|JPY)\b")
_SIGNED = re.compile(r"\((.+)\)|(.+)-|-(.+)|\+?(.+)")
_DATE = re.compile(r"\d{1,4}([./-])\d{1,2}\1\d{2,4}")
_ALMOST = re.compile(r"[^\w]{0,3}[\d.,]*\d\s*[^\d]{0,8}|[-+]?(inf|infinity|∞)|#\S+[!?]", re.I)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{other} '\u2019])(?:\d{{2}}\1)*\d{{3}}(?:\1\d{{3}})*"
    fraction = rf"[{mark}]\d*"
    return re.compile(
        rf"{grouped}(?:{fraction})?|(?:\d+(?:{fraction})?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_UNSIGNED = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(text: str, mark: str) -> float | None:
    """Return the finite number that `text` is with this decimal mark, or None."""
    if len(text) > 100:
        return None
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("–", "-")
    text = _CURRENCY.sub("", text, count=1).strip()
    percent = text.endswith("%")
    if not (signed := _SIGNED.fullmatch(text.removesuffix("%"))):
        return None
    digits = signed[signed.lastindex or 0].strip()
    if not (found := _UNSIGNED[mark].fullmatch(digits)):
        return None
    value = float(digits.replace(found[1] or "_", "").replace(mark, ".")) / (100 if percent else 1)
    return None if math.isinf(value) else value if signed.lastindex == 4 else -value


def is_number(text: str) -> bool:
    return parse(text, ".") is not None or parse(text, ",") is not None


def is_text(text: str) -> bool:
    return text.strip().lower() not in MISSING and not is_number(text)


def resembles_number(text: str) -> bool:
    """Return whether a text that is no number was probably meant as one, such as "12 k"."""
    return bool(_ALMOST.fullmatch(text[:100])) and not _DATE.match(text)


def currencies(text: str) -> set[str]:
    return set(_CURRENCY.findall(text))


def letter(index: int) -> str:
    """Return a spreadsheet's name for the column at this position, from 0."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
