"""The encoding of a text file."""

import codecs
from pathlib import Path

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def detect(path: Path, given: str | None) -> tuple[str, int, list[str]]:
    """Return an encoding that decodes the whole file, its number of lines, and any notes."""
    with path.open("rb") as stream:
        start = stream.read(4096)
    marked = [name for mark, name in _MARKS if start.startswith(mark)][:1]
    if not marked and start.count(0) > len(start) / 4:
        marked = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    candidates = [given] if given else marked or ["utf-8", "cp1252", "latin-1"]
    for encoding in candidates:
        try:
            lines = _count_lines(path, encoding)
        except UnicodeError:
            continue
        except LookupError:
            raise ValueError(f"there is no text encoding called {encoding!r}") from None
        guessed = encoding != candidates[0]
        note = f"The file is not Unicode and was read as {encoding}. If names look wrong, set "
        return encoding, lines, [note + "the option encoding."] * guessed
    raise ValueError(f"it is not valid {candidates[0]} text; set the option encoding")


def _count_lines(path: Path, encoding: str) -> int:
    lines = 0
    with path.open(encoding=encoding) as stream:
        while text := stream.read(2**22):
            if "\0" in text:
                raise ValueError("it is neither text nor an xlsx workbook")
            lines += text.count("\n")
    return lines
