"""Warnings about files. Python's filters are the whole process's, so a thread can have a listener instead."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Listener = Callable[[str], object]

_listener: ContextVar[Listener | None] = ContextVar("notices", default=None)


@contextmanager
def sent_to(listener: Listener) -> Iterator[None]:
    """Send this thread's warnings to a listener. For libraries', `showwarning` must call `current_listener()`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def current_listener() -> Listener | None:
    return _listener.get()


def warn(message: str) -> None:
    if listener := current_listener():
        listener(message)
    else:
        warnings.warn(message, stacklevel=3)


def ignored() -> AbstractContextManager[object]:
    """Return a context that drops warnings. With a listener, other threads keep theirs meanwhile."""
    return sent_to(lambda _: None) if current_listener() else warnings.catch_warnings(action="ignore")
