"""Ctrl-C. Libraries that are loading or compiling turn a KeyboardInterrupt into a traceback, or lose it."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, NoReturn

MESSAGE = "interrupted."
STATUS = 130


def ending_at_once() -> AbstractContextManager[None]:
    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler  # not in a shell's background job
    return _handled_by(_end) if is_heeded else nullcontext()


def unwinding() -> AbstractContextManager[None]:
    """While a file is written, whose draft must be removed."""
    return _handled_by(signal.default_int_handler) if is_ending_at_once() else nullcontext()


def is_ending_at_once() -> bool:
    return signal.getsignal(signal.SIGINT) is _end


def ignore_further() -> None:
    """A second Ctrl-C must not cut short the tidying up after the first."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def end_process() -> NoReturn:
    """Without waiting for any thread."""
    os._exit(STATUS)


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
    end_process()
