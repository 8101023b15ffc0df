"""`--resume`. The files themselves tell what is done, since each is written completely or not at all."""

import argparse
import os
import stat
from pathlib import Path

from ..catalogue import Tool
from ..imaging.errors import InputError
from .arguments import input_paths
from .originals import Originals
from .planning import Job, beside
from .saving import outputs_of


def remaining(tool: Tool, flags: argparse.Namespace, jobs: list[Job], originals: Originals) -> list[Job]:
    """What is left to do. Says how much is not."""
    resumed = [_resumed(tool, flags, job, originals) for job in jobs]
    skipped = [job for job, rest in zip(jobs, resumed, strict=True) if rest is None]
    if not flags.quiet:
        print(_account_of(skipped, len(jobs)))
    return [job for job in resumed if job]


def earlier_result(tool: Tool, flags: argparse.Namespace, undone: list[Job]) -> Path | None:
    """A file that resuming could take for the result of one of these, though it may have had other options."""
    for job in undone:
        output = beside(tool, job.photo, resumes=True) if _is_beside(flags, job) else job.output
        if os.path.isfile(output):
            return output
    return None


def _is_beside(flags: argparse.Namespace, job: Job) -> bool:
    return flags.output is None and job.output.parent == job.photo.parent


def _resumed(tool: Tool, flags: argparse.Namespace, job: Job, originals: Originals) -> Job | None:
    """None if nothing is left of it."""
    try:
        inputs = _inputs_of(tool, job.own_flags(tool, flags))
        changed_at = max(path.stat().st_mtime_ns for path in inputs)
    except (InputError, OSError):  # reading will say what is wrong, in its turn
        return job
    originals = originals.including(inputs)
    if job.output == originals.named and originals.holds(job.output):
        raise InputError(
            f"--resume cannot tell whether {job.output} is the original or its result; leave the flag out."
        )
    outputs = outputs_of(tool, flags, job.output)
    finished = frozenset(path for path in outputs if _is_written_since(path, changed_at) and not originals.holds(path))
    if finished.issuperset(outputs):
        return None
    if flags.output is None and job.output not in finished and os.path.lexists(job.output):
        return _sparing_old_result(tool, flags, job)
    # What goes with a new result must be new too.
    return job._replace(finished=finished) if job.output in finished else job


def _inputs_of(tool: Tool, flags: argparse.Namespace) -> list[Path]:
    return [path for paths in input_paths(tool, flags).values() for path in paths]


def _is_written_since(path: Path, nanoseconds: int) -> bool:
    try:
        status = path.stat()
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size > 0 and status.st_mtime_ns >= nanoseconds


def _sparing_old_result(tool: Tool, flags: argparse.Namespace, job: Job) -> Job:
    """A name that the user did not choose replaces nothing."""
    if _is_beside(flags, job):
        return job._replace(output=beside(tool, job.photo))
    return job._replace(refusal=f"{job.output} is out of date; to replace it, add -o {job.output.parent}{os.sep}")


def _account_of(skipped: list[Job], count: int) -> str:
    folders = {job.output.parent for job in skipped}
    where = f" in {folders.pop()}{os.sep}" if len(folders) == 1 else ""
    pictures = "picture" if count == 1 else "pictures"
    return f"Skipped {len(skipped)} of {count} {pictures} as already done{where}"
