"""Running a tool on files: one picture, or each of several."""

import argparse

from ..catalogue import Tool
from . import interrupts, resuming, stages
from .batches import run_batch
from .options import check_options
from .originals import Originals
from .planning import Job, plan
from .progress import progress_bar


def run_tool(tool: Tool, flags: argparse.Namespace) -> bool:
    """Whether every picture was done."""
    check_options(tool, flags)
    jobs, named = plan(tool, flags)
    originals = Originals(named=named).including(job.photo for job in jobs)
    remaining = resuming.remaining(tool, flags, jobs, originals) if getattr(flags, "resume", False) else jobs
    if not remaining:
        return True
    if remaining[0].is_in_batch:
        return run_batch(tool, flags, remaining, originals)
    _run_alone(tool, flags, remaining[0], originals)
    return True


def _run_alone(tool: Tool, flags: argparse.Namespace, job: Job, originals: Originals) -> None:
    with stages.explaining_memory(job.photo):
        loaded = stages.load(tool, flags, job, originals)
        with progress_bar(job.photo.name, flags.quiet) as show:
            result = loaded.run(show)
        with interrupts.unwinding():
            for line in loaded.write(result):
                if not flags.quiet:
                    print(line)
