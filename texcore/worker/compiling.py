"""The warm-up, shared among processes, since numba compiles on one thread and keeps what it makes on disk.

A helper asks before it compiles a kernel. If another is already at that kernel, it drops its exercise and takes a
different one. So no work is done twice, nobody waits, and no two write one kernel's files at the same time.
"""

import gc
import multiprocessing
import os
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from typing import Any

from numba.core import event

from ..runtime.errors import InputError
from ..runtime.threads import thread_count
from .warm_up import exercises, warm_up

_MOST_HELPERS = 6  # each needs about 500 MB, and more would mostly wait for the same kernels
_ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_YOUNG_OBJECTS = 200_000  # between two collections; compiling makes millions, and frees few
_CLAIM, _DONE, _DROPPED, _FAILED = range(4)


@dataclass
class Rota:
    """Who does what. Exercises are known by their numbers, and helpers by anything."""

    labels: list[str]
    waiting: list[int]
    running: dict[Any, int] = field(default_factory=dict)
    claims: dict[Any, str] = field(default_factory=dict)  # the kernel that each helper last asked for
    obstacles: dict[str, str] = field(default_factory=dict)  # by label: the kernel at which it was last dropped

    def next_for(self, helper: Any) -> int | None:
        """A tool that nobody has in hand is the least likely to need the same kernels."""
        claimed = set(self.claims.values())
        in_hand = {self.labels[number] for number in self.running.values()}
        free = [number for number in self.waiting if self.obstacles.get(self.labels[number]) not in claimed]
        if not free:
            return None
        number = min(free, key=lambda number: self.labels[number] in in_hand)
        self.waiting.remove(number)
        self.running[helper] = number
        return number

    def grants(self, helper: Any, kernel: str) -> bool:
        self.claims.pop(helper, None)
        if kernel in self.claims.values():
            self.obstacles[self.labels[self.running[helper]]] = kernel
            return False
        self.claims[helper] = kernel
        return True

    def finish(self, helper: Any, *, is_done: bool) -> None:
        """A dropped exercise goes to the back, with the others of its tool."""
        self.claims.pop(helper, None)
        dropped = self.running.pop(helper)
        if not is_done:
            self.waiting.insert(0, dropped)
            self.waiting.sort(key=lambda number: self.labels[number] == self.labels[dropped])


def compile_kernels(announce: Callable[[str], object] = print) -> None:
    """As `warm_up`, on all cores. It is for a process that does nothing else."""
    count = min(thread_count(), _MOST_HELPERS)
    if count == 1:
        warm_up(announce)
        return
    os.environ.update(_ONE_THREAD)
    context = multiprocessing.get_context("spawn")
    helpers = {}
    try:
        for _ in range(count):
            ours, theirs = context.Pipe()
            process = context.Process(target=_help, args=(theirs,), daemon=True)
            process.start()
            theirs.close()
            helpers[ours] = process
        _direct(list(helpers), announce)
    except (EOFError, ConnectionError) as error:
        raise InputError("a compiling process ended early; close other programs if memory is short.") from error
    finally:
        for process in helpers.values():
            process.kill()
            process.join()


def _direct(helpers: list[Any], announce: Callable[[str], object]) -> None:
    labels = [exercise.label for exercise in exercises()]
    rota = Rota(labels, list(range(len(labels))))
    done = 0
    while done < len(labels):
        for helper in helpers:
            if helper not in rota.running and (number := rota.next_for(helper)) is not None:
                announce(f"{done}/{len(labels)} {labels[number]}")
                helper.send(number)
        ready: list[Any] = wait(list(rota.running))
        for helper in ready:
            kind, text = helper.recv()
            if kind == _FAILED:
                raise RuntimeError(f"{labels[rota.running[helper]]} failed:\n{text}")
            if kind == _CLAIM:
                helper.send(rota.grants(helper, text))
            else:
                rota.finish(helper, is_done=kind == _DONE)
                done += kind == _DONE


class _Taken(BaseException):
    """Not an Exception, so that no tool takes it for its own."""


class _Asker(event.Listener):
    """numba tells it of each function that is not on disk. Those that a kernel calls go with the kernel."""

    def __init__(self, director: Any) -> None:
        self._director = director
        self._depth = 0

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            function = started.data["dispatcher"].py_func
            self._director.send((_CLAIM, f"{function.__module__}.{function.__qualname__}"))
            if not self._director.recv():
                raise _Taken

    def on_end(self, _: Any) -> None:
        self._depth -= 1


def _help(director: Any) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    event.register("numba:compile", _Asker(director))
    known = exercises()
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS)
    while True:
        exercise = known[director.recv()]
        try:
            exercise.run()
        except _Taken:
            director.send((_DROPPED, ""))
        except Exception:
            director.send((_FAILED, traceback.format_exc()))
        else:
            director.send((_DONE, ""))


def _end_with_parent() -> None:
    """A cancelled installation kills only that, and then deletes the files that this one has open."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
