"""Any text as one word of a command line, which no shell changes.

sh and cmd.exe have no way of quoting in common, and Snakemake's `:q` leaves cmd.exe to expand
%NAME% and to act on an & within JSON. So a text that would need quotes travels in Base64.
"""

import base64
import os
import re

_PLAIN = re.compile(r"[\w./][\w./-]*", re.ASCII)
_MARK = "base64//"


def as_word(text: str) -> str:
    """Return a plain text as it is, and any other encoded."""
    if _PLAIN.fullmatch(text) and not text.startswith(_MARK):
        return text
    return _MARK + base64.urlsafe_b64encode(os.fsencode(text)).decode().rstrip("=")


def from_word(word: str) -> str:
    """Return the text that `as_word` encoded, and any other word as it is."""
    if not word.startswith(_MARK):
        return word
    # The decoder ignores padding that it does not need.
    return os.fsdecode(base64.urlsafe_b64decode(word.removeprefix(_MARK) + "=="))
