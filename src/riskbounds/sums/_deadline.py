"""The time limit of the call in hand. Every loop of a search asks `overdue` between its steps."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_END: ContextVar[float] = ContextVar("end", default=math.inf)


@contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """Give the searches within so many seconds on the clock, or any time."""
    token = _END.set(math.inf if seconds is None else time.monotonic() + seconds)
    try:
        yield
    finally:
        _END.reset(token)


def seconds_left() -> float:
    return max(_END.get() - time.monotonic(), 0.0)


def overdue() -> bool:
    return not seconds_left()
