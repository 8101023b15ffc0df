"""Which files a command works on."""

import argparse
import glob
import os
import re
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from ...catalogue import Tool
from ...files.atomic import numbered
from ...files.formats import USUAL_SUFFIXES, named_by
from ...files.pictures import listed
from ...runtime.errors import InputError
from ..arguments import paths_of
from ..flags import command_name
from ..jobs import Job
from ..messages import complain
from .naming import Namer
from .record import Record

_NOT_PHOTOS = (".mask", ".compare")
_MOST_LISTED = 20


def plan(tool: Tool, flags: argparse.Namespace, record: Record) -> list[Job]:
    first = tool.parameters[0]
    given = _expanded(getattr(flags, first.name)) if first.kind == "target" else paths_of(tool.main or first, flags)[:1]
    if len(given) > 1 or (first.kind == "target" and os.path.isdir(given[0])):
        return _batch(tool, flags, record, given)
    namer = Namer(tool, flags, record)
    if flags.output is None:
        return [namer.beside(given[0])]
    place = namer.within if _names_folder(flags.output) else namer.named
    return [place(given[0], Path(flags.output))]


def _names_folder(typed: str) -> bool:
    return os.path.isdir(Path(typed)) or typed.endswith((os.sep, "/"))


def _expanded(paths: list[Path]) -> list[Path]:
    """Return the paths that wildcards stand for, since Windows's shells leave that to the program."""
    expanded = []
    for path in paths:
        is_pattern = "*" in path.name and not os.path.lexists(path)
        expanded += (sorted(map(Path, glob.glob(str(path)))) if is_pattern else []) or [path]
    return list(dict.fromkeys(expanded))


def _batch(tool: Tool, flags: argparse.Namespace, record: Record, given: list[Path]) -> list[Job]:
    output = None if flags.output is None else Path(flags.output)
    _require_batch_flags(flags, given, output)
    photos_by_source = dict(_photos_among(tool, flags, given, output))
    if not photos_by_source:
        raise InputError("these are all masks or comparisons; give the photos.")
    places = {photo: (output or photo.parent, photo.stem) for each in photos_by_source.values() for photo in each}
    counts = Counter(places.values())
    namer = Namer(tool, flags, record, True, frozenset(photo for photo, place in places.items() if counts[place] > 1))
    jobs = []
    for source, photos in photos_by_source.items():
        if output:
            jobs += [namer.within(photo, output) for photo in photos]
        elif os.path.isdir(source):
            jobs += namer.in_own_folder(photos, source)
        else:
            jobs.append(namer.beside(source))
    _require_own_names(jobs, flags.overwrite)
    return jobs


def _require_batch_flags(flags: argparse.Namespace, given: list[Path], output: Path | None) -> None:
    if output and (os.path.isfile(output) or (named_by(output) and not _names_folder(flags.output))):
        what = (
            f"{given[0]} is a folder, so the output must be one too"
            if len(given) == 1
            else "for several pictures the output must be a folder"
        )
        raise InputError(f"{what}, not {output}.")
    if isinstance(getattr(flags, "compare", None), Path):
        raise InputError("with several pictures, give --compare last and without a file name.")


def _require_own_names(jobs: list[Job], overwrites: bool) -> None:
    """Refuse results that share a name. Where case is ignored, a.jpg and A.JPG clash only when overwriting."""
    paths = [str(path) for job in jobs for path in job.outputs.paths]
    keys = [path.casefold() for path in paths] if overwrites else paths
    [(key, count)] = Counter(keys).most_common(1)
    if count > 1:
        path = paths[keys.index(key)]
        raise InputError(f"{count} pictures would all be written as {path}; rename them, or do them one by one.")


def _photos_among(
    tool: Tool, flags: argparse.Namespace, given: list[Path], output: Path | None
) -> Iterator[tuple[Path, list[Path]]]:
    """Yield each folder with its photos, and each photo with itself."""
    known = {os.path.realpath(mask) for each in tool.of_kind("selection", "mask") for mask in paths_of(each, flags)}
    if output is None and (flags.resume or flags.overwrite):
        given = _without_results(tool, given)
    for path in given:
        if os.path.isdir(path):
            if output and os.path.realpath(output) == os.path.realpath(path):
                raise InputError(f"the results would overwrite the pictures in {path}; give another output folder.")
            results = [output] if output else takewhile(os.path.isdir, numbered(path / command_name(tool)))
            yield path, _photos_in(path, known | set(map(os.path.realpath, results)))
        elif not _is_by_product(path, known):  # which a wildcard takes in too
            yield path, [path]


def _without_results(tool: Tool, given: list[Path]) -> list[Path]:
    """Return the photos without the results and companions of an earlier run, which a wildcard takes in."""
    result_name = re.compile(rf"(.+)\.{command_name(tool)}(-\d+)*\..+")
    photos = {(path.parent, name) for path in given for name in (path.stem, path.name)}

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
    photos = [path for path in paths if named_by(path) and not os.path.isdir(path)]
    if skipped := [path.name + os.sep * os.path.isdir(path) for path in sorted(set(paths) - set(photos))]:
        more = [f"{len(skipped) - _MOST_LISTED} more"] * (len(skipped) > _MOST_LISTED)
        complain(f"in {folder}, skipped what Texcore does not read: {listed(skipped[:_MOST_LISTED] + more)}.")
    if not photos:
        raise InputError(f"{folder} holds no picture that ends in {USUAL_SUFFIXES}.")
    return photos


def _is_by_product(path: Path, known: set[str]) -> bool:
    return path.stem.endswith(_NOT_PHOTOS) or os.path.realpath(path) in known
