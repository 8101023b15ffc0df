"""One picture's three stages: reading, running the tool, and writing."""

import argparse
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...catalogue import Tool
from ...files.atomic import Destination
from ...pipelines.selecting.finds import Review, reviewing
from ...runtime.errors import InputError
from ...tools.filling.heal import heal_variations
from ..arguments import Inputs, read_inputs
from ..jobs import Job
from ..messages import libraries_muted
from ..options import naming_flags
from ..saving import Saver, result_shape, saver
from . import record
from .permission import Permission


class Loaded(NamedTuple):
    """A picture that has been read, and whose outputs have been checked."""

    tool: Tool
    flags: argparse.Namespace
    job: Job
    permission: Permission
    recipe: str  # for the record, if one is kept
    inputs: Inputs
    save: Saver
    review: Review

    def pixel_count(self) -> int:
        """Return the pixels of the result and its companions, as a measure of the work's memory."""
        return math.prod(result_shape(self.tool, self.inputs)[:2]) * (1 + len(self.inputs.companions))

    def run(self, progress: Callable[[float], object]) -> Any:
        run = self.tool.run
        if getattr(self.flags, "variations", None) is not None:
            run = partial(heal_variations, count=self.flags.variations)
        with naming_flags(self.tool), reviewing(self.review):
            return run(**self.inputs.values | {"progress": progress})

    def write(self, result: Any) -> Iterator[str]:
        """Write the files, and yield a line for the user after each."""
        planned = outputs = self.job.outputs
        for path, write in self.save(result):
            if path in self.job.finished:
                continue
            name = outputs.paths[planned.paths.index(path)]
            destination = Destination(name, self.permission.may_replace(name))
            if self.recipe:
                destination.on_complete = partial(record.enter, self.recipe, self.job, path)
            note = write(destination)
            if path == planned.result:  # another run may have taken its name, and the others are called after it
                outputs = outputs._replace(result=destination.path)
                note = "; ".join(filter(None, [self._tally(), note]))
            yield f"Wrote {destination.path} ({note})" if note else f"Wrote {destination.path}"

    def _tally(self) -> str:
        count = len(self.review.taken)
        return self.tool.finds and f"{count or 'no'} {self.tool.finds}{'s' * (count != 1)}"


def load(tool: Tool, flags: argparse.Namespace, permission: Permission, done: record.Record, job: Job) -> Loaded:
    recipe = done.recipe(job) if job.is_in_batch or flags.resume else ""
    if job.refusal:  # only now, since a missing input is the better reason
        raise InputError(job.refusal)
    flags = job.own_flags(tool, flags)
    inputs = read_inputs(tool, flags)
    with libraries_muted():  # a file that is to be replaced is read too
        save = saver(tool, flags, inputs, job)
    return Loaded(tool, flags, job, permission, recipe, inputs, save, Review())


@contextmanager
def explaining_failures(photo: Path | str = "this") -> Iterator[None]:
    """Turn the system's failures, which are no fault of the program, into clear errors."""
    try:
        yield
    except MemoryError as error:
        raise InputError(f"there is not enough memory for {photo}; close other programs or do less at once.") from error
    except OSError as error:
        if error.filename is None:
            raise
        raise InputError(f"cannot use {error.filename}: {error.strerror}.") from error
