"""Running a tool on several pictures, and telling the user of them in their order."""

import argparse
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..catalogue import Tool
from ..files import atomic, notices
from ..imaging import blas
from . import interrupts, resuming, stages
from .console import Console, opened_console
from .originals import Originals
from .overlapping import Overlap, Task
from .planning import Job
from .saving import outputs_of


def run_batch(tool: Tool, flags: argparse.Namespace, jobs: list[Job], originals: Originals) -> bool:
    """Whether every picture was done."""
    tasks = [_task(tool, flags, job) for job in jobs]
    overlap = Overlap(tasks, partial(stages.load, tool, flags, originals=originals))
    ends_at_once = interrupts.is_ending_at_once()
    # BLAS's own threads would spin on cores that other pictures need, and its limit must not change under them.
    with opened_console(flags.quiet) as console, _routed_warnings() as strays, blas.serial_products():
        try:
            with interrupts.unwinding():
                _follow(overlap, len(tasks), strays, console)
        except KeyboardInterrupt:
            overlap.cancel()
            if ends_at_once:  # a thread may be deep in a compiler or an encoder
                interrupts.ignore_further()
                atomic.abandon_drafts()
            else:
                overlap.join()
            console.end_progress()
            for task in overlap.started:
                _tell_of(task, console)
            if flags.resume or any(task.written for task in tasks):
                console.complain(_advice(tool, flags, tasks))
            if ends_at_once:
                console.complain(interrupts.MESSAGE)
                interrupts.end_process()
            raise
        finally:
            overlap.cancel()
            overlap.join()
        if failures := sum(bool(task.refusal) for task in tasks):
            console.complain(f"{failures} of {len(tasks)} pictures failed.")
    return not failures


def _task(tool: Tool, flags: argparse.Namespace, job: Job) -> Task:
    return Task(job, frozenset(str(path).casefold() for path in outputs_of(tool, flags, job.output)))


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


def _advice(tool: Tool, flags: argparse.Namespace, tasks: list[Task]) -> str:
    advice = "to go on from here, give the same command with --resume."
    undone = [task.job for task in tasks if not task.written]
    if not flags.resume and (earlier := resuming.earlier_result(tool, flags, undone)):
        advice += f" First move away the results of earlier runs, such as {earlier}, or they may count as done."
    return advice


@contextmanager
def _routed_warnings() -> Iterator[deque[str]]:
    """Each goes to the picture whose thread gave it. Those of other threads are collected here."""
    strays: deque[str] = deque()

    def route(message: object, *_: object, **__: object) -> None:
        listener = notices.current_listener() or strays.append
        listener(str(message))

    with warnings.catch_warnings(action="always", category=UserWarning):
        warnings.showwarning = route
        yield strays
