"""Ctrl-C and its kin. Libraries that are loading or compiling turn a KeyboardInterrupt into a traceback, or lose it."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, NoReturn

from ..files import atomic

MESSAGE = "interrupted."
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def ending_at_once() -> AbstractContextManager[None]:
    """Make signals end the process at once. One that is ignored, as under nohup, stays so."""
    return _handled_by(_end, instead_of=(signal.default_int_handler, signal.SIG_DFL))


def unwinding() -> AbstractContextManager[None]:
    """Make signals raise KeyboardInterrupt, while there is something to tidy up or to report."""
    return _handled_by(_unwind, instead_of=(_end,))


def is_ending_at_once() -> bool:
    return any(signal.getsignal(number) is _end for number in _SIGNALS)


def status_of(interrupt: KeyboardInterrupt) -> int:
    """Return the exit status that shells expect after that signal."""
    return 128 + int(interrupt.args[0] if interrupt.args else signal.SIGINT)


def end_process(status: int) -> NoReturn:
    """Exit without waiting for any thread, and leave no draft."""
    atomic.abandon()
    os._exit(status)


@contextmanager
def _handled_by(handler: Callable[..., Any], instead_of: tuple[object, ...]) -> Iterator[None]:
    numbers = [number for number in _SIGNALS if signal.getsignal(number) in instead_of]
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, each in previous.items():
            signal.signal(number, each)


def _unwind(number: int, _: object) -> None:
    raise KeyboardInterrupt(number)


def _end(number: int, _: object) -> None:
    with suppress(RuntimeError, OSError, AttributeError):  # it may be in the middle of a line, or have no stream
        sys.stdout.flush()
    with suppress(OSError):
        os.write(2, f"\ntexcore: {MESSAGE}\n".encode())
    end_process(128 + number)
