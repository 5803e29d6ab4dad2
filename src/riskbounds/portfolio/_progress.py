"""One line on stderr that says how far a long run has come."""

import shutil
import sys
import threading
import time
import unicodedata
from contextlib import ExitStack, suppress
from contextvars import ContextVar

from riskbounds.sums.internal import Progress

# A run shows nothing for this many seconds, and then its clock moves at least this often.
_QUIET, _TICK = 2.0, 0.5


class _Line:
    """A thread keeps the seconds up to date, so that a step that says nothing still shows life."""

    def __init__(self) -> None:
        self._start, self._text, self._width = time.monotonic(), "Working", 0
        self._lock, self._over = threading.Lock(), threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._clock.start()

    def show(self, text: str | None = None) -> None:
        with self._lock:
            self._text = text or self._text
            if (seconds := time.monotonic() - self._start) >= _QUIET:
                clock = f" ({seconds:.0f} s)"
                room = shutil.get_terminal_size().columns - 1 - len(clock)
                self._write(_fitted(self._text, room) + clock)

    def close(self) -> None:
        self._over.set()
        self._clock.join()
        if self._width:
            self._write("", end="\r")

    def _tick(self) -> None:
        while not self._over.wait(_TICK):
            self.show()

    def _write(self, text: str, end: str = "") -> None:
        width = sum(map(_columns, text))
        self._width = max(self._width, width)
        # A terminal that has gone is no reason to lose the answer.
        with suppress(OSError, ValueError):
            print(
                f"\r{text}{' ' * (self._width - width)}{end}", end="", file=sys.stderr, flush=True
            )


_LINE: ContextVar[_Line | None] = ContextVar("line", default=None)


class Status:
    """Writes the line over and over if it is `shown`, and wipes it at the end of a with block.

    One within another shares its line and its clock. `topic` precedes all that it says.
    """

    def __init__(self, shown: bool, rungs: int = 0) -> None:
        self._rungs, self._shown, self.topic = rungs, shown, ""
        self._opened = ExitStack()

    def __enter__(self) -> "Status":
        if self._shown and _LINE.get() is None:
            self._opened.callback(_LINE.reset, _LINE.set(line := _Line()))
            self._opened.callback(line.close)
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def say(self, text: str) -> None:
        if self._shown and (line := _LINE.get()):
            line.show(self.topic + text)

    def of(self, rung: int, quantity: str) -> Progress:
        """Name a search that is about to start, and return its argument `progress`."""
        case = quantity.replace("_var", " VaR").replace("_es", " ES")
        title = f"Rung {rung} of {self._rungs}, {case}" if rung else f"The {case}"
        self.say(title)

        def show(steps: int, lower: float, upper: float) -> None:
            self.say(f"{title}: {lower:,.6g} to {upper:,.6g}")

        return show if self._shown else False


def _fitted(text: str, room: int) -> str:
    """Return the printable start of a text that takes at most so many columns."""
    kept = []
    for letter in filter(str.isprintable, text):
        if (room := room - _columns(letter)) < 0:
            break
        kept.append(letter)
    return "".join(kept)


def _columns(letter: str) -> int:
    return 2 if unicodedata.east_asian_width(letter) in "WF" else 1
