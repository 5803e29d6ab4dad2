"""Text for Markdown, LaTeX, CSV and plot labels.

Our own text may hold ``$formulas$``. Literal text, such as a name from a user's file, never does.
"""

import re
from collections.abc import Iterable, Sequence

_MATH = re.compile(r"((?<!\\)\$[^$]+\$)")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as arguments of the line break before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def escape_markdown(text: object) -> str:
    """Return `text` as one line that Markdown shows as it is, with no markup or formula."""
    line = " ".join(str(text).split())
    line = re.sub(r"([\\`*_\[\]|$~#!])", r"\\\1", line)
    return line.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def escape_label(text: object) -> str:
    """Return `text` as one line that Matplotlib draws as it is, in a legend too."""
    line = " ".join(str(text).split()).replace("$", r"\$")
    # A legend leaves out every label that starts with an underscore.
    return " " + line if line.startswith("_") else line


def escape_latex(text: str, literal: bool = False) -> str:
    """Return `text` for LaTeX, keeping its formulas unless it is `literal`."""
    line = " ".join(text.split())
    parts = [line] if literal else _MATH.split(line)
    return "".join(part if i % 2 else part.translate(_LATEX) for i, part in enumerate(parts))


def markdown_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Iterable[int] = ()
) -> str:
    """Return a table of Markdown cells, with the columns in `right` aligned right."""
    aligned = set(right)
    rule = ["---:" if i in aligned else "---" for i in range(len(header))]
    lines = (header, rule, *rows)
    return "\n".join("| " + " | ".join(map(_table_cell, line)) + " |" for line in lines)


def _table_cell(text: str) -> str:
    parts = _MATH.split(" ".join(text.split()))
    return "".join(
        part.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")
        if i % 2
        else re.sub(r"(?<!\\)\|", r"\\|", part)
        for i, part in enumerate(parts)
    )
