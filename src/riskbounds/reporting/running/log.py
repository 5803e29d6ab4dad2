"""The log of a step, which the terminal shows as it grows."""

import os
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import BinaryIO

_STDOUT, _STDERR = 1, 2
# How long a message may wait before it is shown.
_POLL_SECONDS = 0.2


@contextmanager
def logged(file: Path) -> Iterator[None]:
    """Send all that this process and its children print into `file`, and from there to stdout.

    They write to the file itself, so it is complete even if the process is killed.
    """
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(b"")
    sys.stdout.flush()
    sys.stderr.flush()
    with ExitStack() as stack:
        done = threading.Event()
        echo = threading.Thread(target=_echo, args=(file.open("rb"), os.dup(_STDOUT), done))
        echo.start()
        stack.callback(echo.join)
        stack.callback(done.set)
        log = file.open("a", buffering=1, encoding="utf-8", errors="backslashreplace")
        stack.enter_context(log)
        for descriptor in (_STDOUT, _STDERR):
            original = os.dup(descriptor)
            stack.callback(os.close, original)
            stack.callback(os.dup2, original, descriptor)
            os.dup2(log.fileno(), descriptor)
        stack.enter_context(redirect_stdout(log))
        stack.enter_context(redirect_stderr(log))
        yield


def _echo(log: BinaryIO, descriptor: int, done: threading.Event) -> None:
    # A terminal that has gone away does not fail the step.
    with suppress(OSError), log, open(descriptor, "wb") as terminal:
        last = False
        while not last:
            last = done.wait(_POLL_SECONDS)
            shutil.copyfileobj(log, terminal)
            terminal.flush()
