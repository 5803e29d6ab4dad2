r"""Formulas that survive GitHub, which parses the Markdown first and typesets what is left.

Markdown takes the backslash from ``\{`` and ``\,``, and reads ``_`` and ``*`` as emphasis and
``<`` as a tag. Each has a spelling that means the same to TeX and nothing to Markdown.
"""

import re

# Escapes and code come first, so that a dollar sign inside them starts no formula.
FORMULA = re.compile(
    r"\\.|```.*?```|`[^`]*`|\$\$(?P<block>.+?)\$\$|\$(?P<inline>(?:(?!\n\n)[^$])+)\$", re.DOTALL
)

_SPELLINGS = {
    r"\{": r"\lbrace ",
    r"\}": r"\rbrace ",
    r"\,": r"\thinspace ",
    r"\:": r"\mkern4mu ",
    r"\;": r"\mkern5mu ",
    r"\!": r"\negthinspace ",
    r"\|": r"\Vert ",
    r"\\": r"\cr ",
    "*": r"\ast ",
    "~": r"\space ",
}
_TOKEN = re.compile(
    r"\\operatorname\*?\{(?P<operator>[^{}]*)\}"  # GitHub refuses this command
    r"|\\(?:text\w*|begin|end)\{[^{}]*\}|\\\\\["  # words, names and spaced breaks stay
    r"|\\.|[*~]"
    r"|(?P<opener>(?<![^\W_])_(?=\S)|<(?=[A-Za-z/!?])|\](?=[(\[]))"  # of emphasis, a tag, a link
)
# Prices, as in "$5 or $6"; a span into the next table row, list item or quoted line; a TeX comment.
_DOUBTFUL = re.compile(r"^\$\s|\s\$$|\n\s*[|>]|^\$[^$]*\n\s*(?:[-+*]|\d+\.) |(?<!\\)%")


def portable(markdown: str) -> str:
    """Return `markdown` with each formula on one line, in a spelling that Markdown leaves alone."""
    return FORMULA.sub(_formula, markdown)


def _formula(match: re.Match[str]) -> str:
    before_digit = match.string[match.end() : match.end() + 1].isdigit()
    if not match.lastgroup or before_digit or _DOUBTFUL.search(match[0]):
        return match[0]
    fence = "$$" if match["block"] else "$"
    return fence + " ".join(_TOKEN.sub(_token, match[match.lastgroup]).split()) + fence


def _token(match: re.Match[str]) -> str:
    if match["operator"]:
        return rf"\mathop{{\mathrm{{{_TOKEN.sub(_token, match['operator'])}}}}}"
    if match["opener"]:
        return match[0] + " "
    return _SPELLINGS.get(match[0], match[0])
