"""Spreading work over the cores, in a way that does not change its result."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numba

from . import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

# Waking a thread takes a tenth of a millisecond, so smaller work is not shared. Both are in pixels.
_BAND = 200_000
_LARGE = 700_000


def thread_count() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


class _Pool(NamedTuple):
    executor: ThreadPoolExecutor
    idle: list[None]  # an entry for each thread that has no work; taking and giving one are atomic

    def helpers(self, wanted: int, work: Callable[[], None]) -> list[Future[None]]:
        """Set up to so many idle threads to work."""
        futures: list[Future[None]] = []
        with suppress(IndexError):
            while len(futures) < wanted:
                self.idle.pop()
                futures.append(self.executor.submit(self._help, work))
        return futures

    def dismiss(self, futures: list[Future[None]]) -> list[Future[None]]:
        """Wait for those that have begun, and return them."""
        begun = [future for future in futures if not future.cancel()]
        self.idle.extend([None] * (len(futures) - len(begun)))
        for future in begun:
            future.exception()
        return begun

    def _help(self, work: Callable[[], None]) -> None:
        try:
            work()
        finally:
            self.idle.append(None)


@cache
def _pool(process: int, helpers: int) -> _Pool:
    """Return this process's pool. A pool's threads do not survive a fork."""
    return _Pool(ThreadPoolExecutor(max(helpers, 1), "texcore"), [None] * helpers)


def parallel_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Map on this thread and on all that are idle. The first items are begun first, so put the longest there."""
    tasks = list(items)
    waiting = iter(list(enumerate(tasks)))
    results: list[Any] = [None] * len(tasks)

    def drain() -> None:
        try:
            for index, task in waiting:
                results[index] = work(task)
                progress.poll()
        finally:
            for _ in waiting:  # after a failure, the other threads find nothing left to start
                pass

    pool = _pool(os.getpid(), thread_count() - 1)
    futures = pool.helpers(len(tasks) - 1, drain)
    try:
        drain()
    finally:
        begun = pool.dismiss(futures)
    for future in begun:
        future.result()
    return results


def map_if_large(work: Callable[[Item], Result], items: Iterable[Item], pixels: int) -> list[Result]:
    """Map in parallel if there are many pixels. For short NumPy calls on few, threads would wait for the GIL."""
    return parallel_map(work, items) if pixels >= _LARGE else [work(item) for item in items]


def together(*jobs: Callable[[], Any]) -> list[Any]:
    """Return the results of jobs that do not depend on each other."""
    return parallel_map(lambda job: job(), jobs)


def in_chunks(run: Callable[..., Any], count: int, chunk: int, *arguments: Any) -> list[Any]:
    """Call `run(*arguments, start, stop)` over 0..count, on all cores.

    The chunks do not depend on the number of threads, so neither does the result.
    """
    if count < 2 * chunk:
        return [run(*arguments, 0, count)]
    pieces = count // (2 * chunk) * 2
    ends = [count * piece // pieces for piece in range(pieces + 1)]
    return parallel_map(lambda piece: run(*arguments, ends[piece], ends[piece + 1]), range(pieces))


def in_row_bands(run: Callable[..., Any], shape: tuple[int, ...], *arguments: Any) -> list[Any]:
    """Call `in_chunks` over an image's rows, for kernels that spend a few nanoseconds on a pixel."""
    return in_chunks(run, shape[0], max(_BAND // shape[1], 1), *arguments)
