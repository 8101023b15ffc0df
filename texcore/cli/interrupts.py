"""Ctrl-C. Libraries that are loading or compiling turn a KeyboardInterrupt into a traceback, or lose it."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

MESSAGE = "interrupted."
STATUS = 130


def ending_at_once() -> AbstractContextManager[None]:
    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler  # not in a shell's background job
    return _handled_by(_end) if is_heeded else nullcontext()


def unwinding() -> AbstractContextManager[None]:
    """While a file is written, whose draft must be removed."""
    return _handled_by(signal.default_int_handler) if signal.getsignal(signal.SIGINT) is _end else nullcontext()


@contextmanager
def _handled_by(handler: Callable[..., Any]) -> Iterator[None]:
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _end(*_: object) -> None:
    with suppress(RuntimeError, OSError):  # it may have been in the middle of a line
        sys.stdout.flush()
    os.write(2, f"\ntexcore: {MESSAGE}\n".encode())
    os._exit(STATUS)
