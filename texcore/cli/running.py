"""Running a tool on files: one picture, or each picture of a folder."""

import argparse
import sys
from functools import partial
from pathlib import Path

from ..catalogue import Tool
from ..files import compaction_archive
from ..files.pictures import FORMATS
from ..imaging.errors import InputError
from ..tools.retouching.heal import heal_variations
from .arguments import paths_of, read_inputs
from .flags import FILE_KINDS
from .progress import progress_bar
from .saving import saver

_NOT_PHOTOS = (".mask", ".compare")


def complain(problem: object) -> None:
    print(f"texcore: {problem}", file=sys.stderr)


def run_tool(tool: Tool, flags: argparse.Namespace) -> bool:
    """Whether every picture was done."""
    for parameter in tool.parameters:
        if parameter.kind not in (*FILE_KINDS, "hidden"):
            parameter.checked(getattr(flags, parameter.name))
    first = tool.parameters[0]
    given = getattr(flags, first.name)
    if first.kind != "target" or not given.is_dir():
        named = paths_of(tool.main or first, flags)[0]
        named = named.with_suffix(compaction_archive.SUFFIX) if tool.result == "compaction" else named
        _run_once(tool, flags, flags.output / named.name if flags.output.is_dir() else flags.output)
        return True

    paths = _photos_in(given, flags)
    failures = 0
    for path in paths:
        try:
            _run_once(tool, argparse.Namespace(**vars(flags) | {first.name: path}), flags.output / path.name)
        except InputError as error:
            complain(error if path.name in str(error) else f"{path}: {error}")
            failures += 1
    if failures:
        complain(f"{failures} of {len(paths)} pictures failed.")
    return not failures


def _photos_in(folder: Path, flags: argparse.Namespace) -> list[Path]:
    if flags.output.is_file() or (flags.output.suffix.lower() in FORMATS and not flags.output.is_dir()):
        raise InputError(f"{folder} is a folder, so the output must be one too, not {flags.output}.")
    if flags.output.resolve() == folder.resolve():
        raise InputError(f"the results would overwrite the pictures in {folder}; give another output folder.")
    if isinstance(getattr(flags, "compare", None), Path):
        raise InputError("with a folder, give --compare without a file name.")
    masks = [getattr(flags, parameter.name) for parameter in flags.tool.of_kind("selection", "mask")]
    try:
        paths = [
            path
            for path in sorted(folder.iterdir())
            if path.suffix.lower() in FORMATS
            and not path.name.startswith(".")
            and not path.is_dir()
            and not path.stem.endswith(_NOT_PHOTOS)
            and path.resolve() not in [m.resolve() for m in masks if m]
        ]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}.") from error
    if not paths:
        raise InputError(f"{folder} holds no PNG, JPEG, TIFF or WebP picture.")
    return paths


def _run_once(tool: Tool, flags: argparse.Namespace, output: Path) -> None:
    name = paths_of(tool.parameters[0], flags)[0]
    try:
        inputs = read_inputs(tool, flags)
        save = saver(tool, flags, inputs, output)
        run = tool.run
        if getattr(flags, "variations", None) is not None:
            run = partial(heal_variations, count=flags.variations)
        with progress_bar(name.name, flags.quiet) as inputs.values["progress"]:
            result = run(**inputs.values)
        for written in save(result):
            if not flags.quiet:
                print(f"Wrote {written}")
    except MemoryError as error:
        raise InputError(f"there is not enough memory for {name}; close other programs or do less at once.") from error
