"""Progress and cancelling, kept per thread so that no engine has to pass a callback around."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")

_POLL_SECONDS = 0.03


@dataclass
class _Tracker:
    callback: Callable[[float], object]
    start: float = 0.0
    length: float = 1.0
    reached: float = 0.0
    called_at: float = 0.0


_current: ContextVar[_Tracker | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(callback: Callable[[float], object] | None) -> Iterator[None]:
    """Send fractions that never fall, from 0 to 1. Without a callback, an enclosing one stays in charge."""
    if callback is None:
        yield
        return
    token = _current.set(_Tracker(callback))
    try:
        poll()
        yield
        callback(1.0)
    finally:
        _current.reset(token)


def poll() -> None:
    """Give the callback its chance to cancel."""
    tracker = _current.get()
    if tracker and time.monotonic() - tracker.called_at > _POLL_SECONDS:
        tracker.callback(min(tracker.reached, 1.0))
        tracker.called_at = time.monotonic()


@contextmanager
def span(start: float, stop: float) -> Iterator[None]:
    """Count the enclosed work as this part of the work around it."""
    tracker = _current.get()
    if tracker is None:
        yield
        return
    outer_start = tracker.start
    outer_length = tracker.length
    tracker.start = outer_start + start * outer_length
    tracker.length = (stop - start) * outer_length
    try:
        yield
    finally:
        tracker.start, tracker.length = outer_start, outer_length
    report(stop)


def report(fraction: float) -> None:
    if tracker := _current.get():
        tracker.reached = max(tracker.reached, tracker.start + fraction * tracker.length)
        poll()


def steps(items: Sequence[Item], costs: Sequence[float] | None = None) -> Iterator[Item]:
    """Loop over `items`, each with a span in proportion to its cost."""
    costs = costs or [1.0] * len(items)
    total = sum(costs) or 1.0
    done = 0.0
    for item, cost in zip(items, costs, strict=True):
        with span(done / total, (done + cost) / total):
            yield item
        done += cost
