"""Running a tool on files: one picture, or each of several."""

import argparse
from functools import partial
from pathlib import Path

from ..catalogue import Tool
from ..imaging.errors import InputError
from ..tools.retouching.heal import heal_variations
from . import interrupts
from .arguments import read_inputs
from .messages import complain
from .options import check_options, naming_flags
from .originals import Originals
from .planning import plan
from .progress import progress_bar
from .saving import saver


def run_tool(tool: Tool, flags: argparse.Namespace) -> bool:
    """Whether every picture was done."""
    check_options(tool, flags)
    outputs, is_batch, named = plan(tool, flags)
    originals = Originals(named=named).including(photo for photo, _ in outputs)
    first = tool.parameters[0]
    failures = 0
    for photo, output in outputs:
        own = {first.name: photo} if first.kind == "target" else {}
        try:
            _run_once(tool, argparse.Namespace(**vars(flags) | own, is_batch=is_batch), photo, output, originals)
        except InputError as error:
            if not is_batch:
                raise
            complain(error if photo.name in str(error) else f"{photo}: {error}")
            failures += 1
    if failures:
        complain(f"{failures} of {len(outputs)} pictures failed.")
    return not failures


def _run_once(tool: Tool, flags: argparse.Namespace, photo: Path, output: Path, originals: Originals) -> None:
    try:
        inputs = read_inputs(tool, flags)
        save = saver(tool, flags, inputs, output, originals.including(inputs.paths))
        run = tool.run
        if getattr(flags, "variations", None) is not None:
            run = partial(heal_variations, count=flags.variations)
        with progress_bar(photo.name, flags.quiet) as inputs.values["progress"], naming_flags(tool):
            result = run(**inputs.values)
        with interrupts.unwinding():
            for written, note in save(result):
                if not flags.quiet:
                    print(f"Wrote {written} ({note})" if note else f"Wrote {written}")
    except MemoryError as error:
        raise InputError(f"there is not enough memory for {photo}; close other programs or do less at once.") from error
