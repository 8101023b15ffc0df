"""One picture's three stages: reading, running the tool, and writing."""

import argparse
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..catalogue import Tool
from ..imaging.errors import InputError
from ..tools.retouching.heal import heal_variations
from .arguments import Inputs, read_inputs
from .options import naming_flags
from .originals import Originals
from .planning import Job
from .saving import Saver, result_shape, saver


class Loaded(NamedTuple):
    """A picture that has been read, and whose outputs have been checked."""

    tool: Tool
    flags: argparse.Namespace
    inputs: Inputs
    save: Saver

    def pixel_count(self) -> int:
        """Of the result and its companions, as a measure of the memory that the work takes."""
        return math.prod(result_shape(self.tool, self.inputs)[:2]) * (1 + len(self.inputs.companions))

    def run(self, progress: Callable[[float], object]) -> Any:
        run = self.tool.run
        if getattr(self.flags, "variations", None) is not None:
            run = partial(heal_variations, count=self.flags.variations)
        with naming_flags(self.tool):
            return run(**self.inputs.values | {"progress": progress})

    def write(self, result: Any) -> Iterator[str]:
        """Gives a line for the user after each file."""
        for written, note in self.save(result):
            yield f"Wrote {written} ({note})" if note else f"Wrote {written}"


def load(tool: Tool, flags: argparse.Namespace, job: Job, originals: Originals) -> Loaded:
    if job.refusal:
        raise InputError(job.refusal)
    flags = job.own_flags(tool, flags)
    inputs = read_inputs(tool, flags)
    return Loaded(tool, flags, inputs, saver(tool, flags, inputs, job.output, originals.including(inputs.paths)))


@contextmanager
def explaining_memory(photo: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise InputError(f"there is not enough memory for {photo}; close other programs or do less at once.") from error
