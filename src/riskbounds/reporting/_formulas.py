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
}
_TOKEN = re.compile(
    r"\\operatorname\*?\{(?P<operator>[^{}]*)\}"  # GitHub refuses this command
    r"|\\text\w*\{[^{}]*\}"  # words, in which a space would show
    r"|\\.|\*"
    r"|(?P<opener>(?<![^\W_])_(?=\S)|<(?=[A-Za-z/!?])|\](?=[(\[]))"  # of emphasis, a tag, a link
)


def portable(markdown: str) -> str:
    """Return `markdown` with each formula on one line, in a spelling that Markdown leaves alone."""
    return FORMULA.sub(_formula, markdown)


def _formula(match: re.Match[str]) -> str:
    if not match.lastgroup:
        return match[0]
    fence = "$$" if match["block"] else "$"
    return fence + " ".join(_TOKEN.sub(_token, match[match.lastgroup]).split()) + fence


def _token(match: re.Match[str]) -> str:
    if match["operator"]:
        return rf"\mathop{{\mathrm{{{match['operator']}}}}}"
    if match["opener"]:
        return match[0] + " "
    return _SPELLINGS.get(match[0], match[0])
