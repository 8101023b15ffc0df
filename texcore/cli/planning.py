"""Which files a command works on, and what each result is called."""

import argparse
import glob
import itertools
import os
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from ..catalogue import Tool
from ..files import compaction_archive
from ..files.formats import USUAL_SUFFIXES, named_by
from ..files.pictures import listed
from ..imaging.errors import InputError
from .arguments import paths_of
from .flags import command_name
from .messages import complain

_NOT_PHOTOS = (".mask", ".compare")
_OWN_SUFFIXES = {"selection": ".png", "volume": ".tif", "compaction": compaction_archive.SUFFIX}
_MOST_LISTED = 20


class Job(NamedTuple):
    photo: Path  # or the first of the samples
    output: Path
    is_in_batch: bool = False
    # What resuming has found.
    finished: frozenset[Path] = frozenset()  # those of its outputs that are to stay as they are
    refusal: str = ""

    def own_flags(self, tool: Tool, flags: argparse.Namespace) -> argparse.Namespace:
        """With this photo in the place of all of them."""
        first = tool.parameters[0]
        own = {first.name: self.photo} if first.kind == "target" else {}
        return argparse.Namespace(**vars(flags) | own, is_batch=self.is_in_batch, finished=self.finished)


class Plan(NamedTuple):
    jobs: list[Job]
    named: Path | None  # the one file that the user asked to have written, whatever it holds


def plan(tool: Tool, flags: argparse.Namespace) -> Plan:
    first = tool.parameters[0]
    output = None if flags.output is None else Path(flags.output)
    given = _expanded(getattr(flags, first.name)) if first.kind == "target" else paths_of(tool.main or first, flags)[:1]
    if len(given) > 1 or (first.kind == "target" and given[0].is_dir()):
        return Plan([Job(*pair, is_in_batch=True) for pair in _batch(tool, flags, given, output)], None)
    if output is None:
        return Plan([Job(given[0], beside(tool, given[0], resumes=getattr(flags, "resume", False)))], None)
    if _names_folder(flags.output):
        return Plan([Job(given[0], _within(tool, output, given[0]))], None)
    return Plan([Job(given[0], output)], output)


def _names_folder(typed: str) -> bool:
    return Path(typed).is_dir() or typed.endswith((os.sep, "/"))


def _expanded(paths: list[Path]) -> list[Path]:
    """Windows's shells leave wildcards to the program."""
    expanded = []
    for path in paths:
        is_pattern = "*" in path.name and not os.path.lexists(path)
        expanded += (sorted(map(Path, glob.glob(str(path)))) if is_pattern else []) or [path]
    return list(dict.fromkeys(expanded))


def _batch(tool: Tool, flags: argparse.Namespace, given: list[Path], output: Path | None) -> list[tuple[Path, Path]]:
    if output and (output.is_file() or (named_by(output) and not _names_folder(flags.output))):
        what = (
            f"{given[0]} is a folder, so the output must be one too"
            if len(given) == 1
            else "for several pictures the output must be a folder"
        )
        raise InputError(f"{what}, not {output}.")
    if isinstance(getattr(flags, "compare", None), Path):
        raise InputError("with several pictures, give --compare last and without a file name.")
    masks = {os.path.realpath(mask) for each in tool.of_kind("selection", "mask") for mask in paths_of(each, flags)}
    if flags.resume and output is None:
        given = _without_results(tool, given)
    outputs = []
    for path in given:
        if path.is_dir():
            if output and os.path.realpath(output) == os.path.realpath(path):
                raise InputError(f"the results would overwrite the pictures in {path}; give another output folder.")
            folder = output or _numbered(path, command_name(tool), "", flags.resume)
            known = masks | {os.path.realpath(folder)} if flags.resume else masks
            outputs += [(photo, _within(tool, folder, photo)) for photo in _photos_in(path, known)]
        elif not _is_by_product(path, masks):  # which a wildcard takes in too
            result = _within(tool, output, path) if output else beside(tool, path, resumes=flags.resume)
            outputs.append((path, result))
    if not outputs:
        raise InputError("these are all masks or comparisons; give the photos.")
    [(result, count)] = Counter(result for _, result in outputs).most_common(1)
    if count > 1:
        raise InputError(f"{count} pictures would all be written as {result}; rename them, or do them one by one.")
    return outputs


def _without_results(tool: Tool, given: list[Path]) -> list[Path]:
    """The second time, a wildcard also takes in the results and companions that were written beside the photos."""
    result_name = re.compile(rf"(.+)\.{command_name(tool)}(-\d+)?\..+")
    photos = {(path.parent, path.stem) for path in given}

    def is_result(path: Path) -> bool:
        found = result_name.fullmatch(path.name)
        return found is not None and (path.parent, found[1]) in photos

    return [path for path in given if not is_result(path)]


def _photos_in(folder: Path, known: set[str]) -> list[Path]:
    try:
        paths = [
            path for path in sorted(folder.iterdir()) if not (path.name.startswith(".") or _is_by_product(path, known))
        ]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}.") from error
    photos = [path for path in paths if named_by(path) and not path.is_dir()]
    if skipped := [path.name + os.sep * path.is_dir() for path in sorted(set(paths) - set(photos))]:
        more = [f"{len(skipped) - _MOST_LISTED} more"] * (len(skipped) > _MOST_LISTED)
        complain(f"in {folder}, skipped what Texcore does not read: {listed(skipped[:_MOST_LISTED] + more)}.")
    if not photos:
        raise InputError(f"{folder} holds no picture that ends in {USUAL_SUFFIXES}.")
    return photos


def _is_by_product(path: Path, known: set[str]) -> bool:
    return path.stem.endswith(_NOT_PHOTOS) or os.path.realpath(path) in known


def _within(tool: Tool, folder: Path, photo: Path) -> Path:
    if tool.result == "compaction":
        return folder / (photo.stem + compaction_archive.SUFFIX)
    return folder / (photo.name if named_by(photo) else f"{photo.name}.png")


def beside(tool: Tool, photo: Path, *, resumes: bool = False) -> Path:
    suffix = _OWN_SUFFIXES.get(tool.result, photo.suffix if named_by(photo) else ".png")
    return _numbered(photo.parent, f"{photo.stem}.{command_name(tool)}", suffix, resumes)


def _numbered(folder: Path, stem: str, suffix: str, resumes: bool) -> Path:
    """The first free name, since one that the user did not choose replaces nothing. To resume, the last taken one."""
    taken = None
    path = folder / (stem + suffix)
    numbers = itertools.count(2)
    while os.path.lexists(path):
        taken = path
        path = folder / f"{stem}-{next(numbers)}{suffix}"
    return taken if resumes and taken else path
