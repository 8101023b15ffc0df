"""Running a tool on files: one picture, or each of several."""

import argparse
import os
import sys
from collections.abc import Callable
from functools import partial

from ..catalogue import Tool
from ..files import atomic
from ..runtime.errors import InputError
from . import fetching, interrupts
from .batch import stages
from .batch.permission import Permission, permission_for
from .batch.planning import plan
from .batch.record import FILE_NAME, Record
from .batch.several import run_batch
from .jobs import Job
from .messages import tell
from .options import check_options
from .progress import progress_bar


def run_tool(tool: Tool, flags: argparse.Namespace) -> bool:
    """Whether every picture was done."""
    check_options(tool, flags)
    fetching.require_model(flags)
    try:
        with stages.explaining_failures():
            return _run_jobs(tool, flags)
    finally:
        atomic.remove_unused_folders()


def _run_jobs(tool: Tool, flags: argparse.Namespace) -> bool:
    record = Record(tool, flags)
    jobs = plan(tool, flags, record)
    permission = permission_for(tool, flags, jobs)
    if flags.resume:
        jobs = _remaining(jobs, permission, flags.quiet)
    elif in_the_way := [path for job in jobs for path in permission.in_the_way(job)]:
        has_record = (in_the_way[0].parent / FILE_NAME).exists()
        advice = " To go on with an earlier run, add --resume." * (has_record and jobs[0].is_in_batch)
        raise InputError(permission.refusal(in_the_way, resumes=False) + advice)
    load = partial(stages.load, tool, flags, permission, record)
    if jobs and jobs[0].is_in_batch:
        return run_batch(jobs, load, quiet=flags.quiet, resumes=flags.resume)
    for job in jobs:
        _run_alone(job, load, flags.quiet)
    return True


def _remaining(jobs: list[Job], permission: Permission, quiet: bool) -> list[Job]:
    """Return the jobs left to do, and say how many are not. A file in one's way does not stop the others."""
    if permission.result and permission.is_original(permission.result):
        raise InputError(
            f"--resume cannot tell whether {permission.result} is the original or its result; leave the flag out."
        )
    skipped = [job for job in jobs if job.is_done]
    if not quiet:
        folders = {job.outputs.result.parent for job in skipped}
        where = f" in {folders.pop()}{os.sep}" if len(folders) == 1 else ""
        pictures = "picture" if len(jobs) == 1 else "pictures"
        tell(f"Skipped {len(skipped)} of {len(jobs)} {pictures} as already done{where}", sys.stdout)
    remaining = [job for job in jobs if not job.is_done]
    return [job._replace(refusal=permission.refusal(permission.in_the_way(job), resumes=True)) for job in remaining]


def _run_alone(job: Job, load: Callable[[Job], stages.Loaded], quiet: bool) -> None:
    with stages.explaining_failures(job.photo):
        loaded = load(job)
        with progress_bar(job.photo.name, quiet) as show:
            result = loaded.run(show)
        with interrupts.unwinding():
            for line in loaded.write(result):
                if not quiet:
                    tell(line, sys.stdout)
