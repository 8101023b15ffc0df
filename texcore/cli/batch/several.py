"""Running a tool on several pictures, and telling the user of them in their order."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...files import notices
from ...runtime import blas
from .. import interrupts
from ..jobs import Job
from . import stages
from .console import Console, opened_console
from .overlapping import Overlap, Task


def run_batch(jobs: list[Job], load: Callable[[Job], stages.Loaded], *, quiet: bool, resumes: bool) -> bool:
    """Whether every picture was done."""
    tasks = [Task(job) for job in jobs]
    overlap = Overlap(tasks, load)
    ends_at_once = interrupts.is_ending_at_once()
    # BLAS's own threads would spin on cores that other pictures need, and its limit must not change under them.
    with opened_console(quiet) as console, _routed_warnings() as strays, blas.serial_products():
        try:
            with interrupts.unwinding():
                _follow(overlap, len(tasks), strays, console)
        except KeyboardInterrupt as interrupt:
            overlap.cancel()
            if not ends_at_once:  # the command itself waits for none: a thread may be deep in a compiler or an encoder
                overlap.join()
            console.end_progress()
            for task in overlap.started:
                _tell_of(task, console)
            if resumes or any(task.written for task in tasks):
                console.complain("to go on from here, give the same command with --resume.")
            if ends_at_once:
                console.complain(interrupts.MESSAGE)
                interrupts.end_process(interrupts.status_of(interrupt))
            raise
        finally:
            overlap.cancel()
            overlap.join()
        if failures := sum(bool(task.refusal) for task in tasks):
            console.complain(f"{failures} of {len(tasks)} pictures failed.")
    return not failures


def _follow(overlap: Overlap, count: int, strays: deque[str], console: Console) -> None:
    told = 0
    while overlap.has_work:
        if overlap.started:
            fraction = (told + sum(task.fraction for task in overlap.started)) / count
            console.show_progress(f"{told + 1}/{count} {overlap.started[0].job.photo.name}", fraction)
        overlap.advance()
        while strays:
            console.complain(strays.popleft())
        while overlap.started and overlap.started[0].is_over:
            task = overlap.started.popleft()
            _tell_of(task, console)
            told += 1
            if task.crash:
                raise task.crash


def _tell_of(task: Task, console: Console) -> None:
    def complain(problem: str) -> None:
        photo = task.job.photo
        console.complain(problem if photo.name in problem else f"{photo}: {problem}")

    for warning in dict.fromkeys(task.warnings):
        complain(warning)
    for line in task.written:
        console.say(line)
    if task.refusal:
        complain(task.refusal)


@contextmanager
def _routed_warnings() -> Iterator[deque[str]]:
    """Send each warning to the picture whose thread gave it, and yield a queue of the other threads'."""
    strays: deque[str] = deque()

    def route(message: object, *_: object, **__: object) -> None:
        listener = notices.current_listener() or strays.append
        listener(str(message))

    with warnings.catch_warnings(action="always", category=UserWarning):
        warnings.showwarning = route
        yield strays
