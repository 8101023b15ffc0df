"""Which files the command may replace: one that the user named, and with --overwrite any that it does not read."""

import argparse
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...catalogue import Tool
from ...runtime.errors import InputError
from ..jobs import Job


class Permission(NamedTuple):
    result: Path | None  # if the user gave the name of that very file
    view: Path | None  # the same, of a comparison or a preview
    overwrites: bool
    originals: frozenset[object]  # all that is read

    def may_replace(self, path: Path) -> bool:
        return path == self.result or ((path == self.view or self.overwrites) and not self.is_original(path))

    def is_original(self, path: Path) -> bool:
        return os.path.exists(path) and _identity(path) in self.originals

    def in_the_way(self, job: Job) -> list[Path]:
        """Return the files that the job would have to replace, and may not."""
        unfinished = (path for path in job.outputs.paths if path not in job.finished)
        return [path for path in unfinished if os.path.lexists(path) and not self.may_replace(path)]

    def refusal(self, paths: list[Path], *, resumes: bool) -> str:
        """Return the message about files that are in the way, which is empty if there are none."""
        if original := next(filter(self.is_original, paths), None):
            return f"the result would overwrite the original {original}; give another output, or that very name to -o."
        if not paths:
            return ""
        subject = f"{paths[0]} is" if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more are"
        cause = ", but not known to come from these options and inputs" * resumes
        pronoun = "it" if len(paths) == 1 else "them"
        return f"{subject} already there{cause}; give another output, or add --overwrite to replace {pronoun}."


def permission_for(tool: Tool, flags: argparse.Namespace, jobs: list[Job]) -> Permission:
    inputs = {job.photo for job in jobs}
    for job in jobs:
        with suppress(InputError):  # a missing mask is reported in its turn
            inputs.update(path for paths in job.inputs(tool, flags).values() for path in paths)
    outputs = jobs[0].outputs
    is_named = flags.output is not None and outputs.result == Path(flags.output)
    view = outputs.view_name if isinstance(outputs.view_name, Path) else None
    return Permission(outputs.result if is_named else None, view, flags.overwrite, frozenset(map(_identity, inputs)))


def _identity(path: Path) -> object:
    """Return what tells a file through links and in any case of letters. Some network drives number no files."""
    status = path.stat() if os.path.exists(path) else None
    return (status.st_dev, status.st_ino) if status and status.st_ino else os.path.normcase(os.path.realpath(path))
