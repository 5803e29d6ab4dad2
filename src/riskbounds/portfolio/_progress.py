"""One line on stderr that says how far a long run has come."""

import shutil
import sys
import time

from riskbounds.sums.internal import Progress

# A run shows nothing for this many seconds.
_QUIET = 2.0


class Status:
    """Writes the line over and over if it is `shown`, and wipes it at the end of a with block."""

    def __init__(self, shown: bool, rungs: int = 0) -> None:
        self._rungs, self._shown = rungs, shown
        self._due, self._width = time.monotonic() + _QUIET, 0

    def __enter__(self) -> "Status":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)

    def say(self, text: str) -> None:
        if self._shown and time.monotonic() >= self._due:
            self._write(text)

    def of(self, rung: int, quantity: str) -> Progress:
        """Return the argument `progress` of one search."""
        case = quantity.replace("_var", " VaR").replace("_es", " ES")
        title = f"Rung {rung} of {self._rungs}, {case}" if rung else f"The {case}"

        def show(steps: int, lower: float, upper: float) -> None:
            self.say(f"{title}: {lower:,.6g} to {upper:,.6g}")

        return show if self._shown else False

    def _write(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        self._width = max(self._width, len(text))
        print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
