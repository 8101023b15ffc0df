"""Which files a command works on."""

import argparse
import glob
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from ...catalogue import Tool
from ...files import compaction_archive
from ...files.atomic import numbered
from ...files.formats import USUAL_SUFFIXES, named_by
from ...files.pictures import listed
from ...runtime.errors import InputError
from ...tools import tools_up_to
from ..arguments import paths_of
from ..flags import command_name
from ..jobs import Job
from ..messages import complain
from ..sets import MapSet, grouped, is_preview
from .naming import Namer
from .record import Record

_NOT_PHOTOS = (".mask", ".compare")
_MOST_LISTED = 20


def plan(tool: Tool, flags: argparse.Namespace, record: Record) -> list[Job]:
    assert tool.main
    is_target = tool.main.kind == "target"
    given = _expanded(getattr(flags, tool.main.name) if is_target else paths_of(tool.main, flags))
    has_folder = (is_target or tool.takes_maps) and any(map(os.path.isdir, given))
    is_batch = (is_target and len(given) > 1) or (has_folder and len(given) == tool.main.least == 1)
    sets = [] if is_batch and not _names_file(flags.output) else _samples(tool, flags, given)
    if is_batch and not (len(sets) == 1 and sets[0].maps):
        return _batch(tool, flags, record, list(dict.fromkeys(given)))
    first = sets[0].colour
    namer = Namer(tool, flags, record, sets={first: tuple(sets)})
    if flags.output is None:
        return namer.in_own_folder([first], first.parent) if has_folder else [namer.beside(first)]
    place = namer.within if _names_folder(flags.output) else namer.named
    return [place(first, Path(flags.output))]


def _samples(tool: Tool, flags: argparse.Namespace, given: list[Path]) -> list[MapSet]:
    """Return the samples of one result, each with its maps."""
    if not tool.takes_maps:
        return [MapSet(path) for path in given]
    loose = {each.colour: each for each in _grouped(tool, flags, [path for path in given if not os.path.isdir(path)])}
    sets = []
    for path in given:
        if os.path.isdir(path):
            found = _sets_in(tool, flags, path, set())
            sets += [each for each in found if each.maps] or found
        elif path in loose and not is_preview(loose[path], loose.values()):
            sets.append(loose[path])
    return sets


def _grouped(tool: Tool, flags: argparse.Namespace, paths: list[Path]) -> list[MapSet]:
    can_follow = not any(getattr(flags, name, None) for name in ("source_image", "show_sources", "variations"))
    knows_sets = tool.takes_maps or tool.result == "material"
    return grouped(paths) if knows_sets and can_follow else [MapSet(path) for path in paths]


def _names_folder(typed: str) -> bool:
    return os.path.isdir(Path(typed)) or typed.endswith((os.sep, "/"))


def _names_file(typed: str | None) -> bool:
    if typed is None or _names_folder(typed):
        return False
    return bool(named_by(Path(typed))) or Path(typed).suffix.lower() == compaction_archive.SUFFIX


def _expanded(paths: list[Path]) -> list[Path]:
    """Return the paths that wildcards stand for, since Windows's shells leave that to the program."""
    expanded = []
    for path in paths:
        is_pattern = "*" in path.name and not os.path.lexists(path)
        expanded += (sorted(map(Path, glob.glob(str(path)))) if is_pattern else []) or [path]
    return expanded


def _batch(tool: Tool, flags: argparse.Namespace, record: Record, given: list[Path]) -> list[Job]:
    output = None if flags.output is None else Path(flags.output)
    _require_batch_flags(flags, given, output)
    sets_by_source = dict(_sets_among(tool, flags, given, output))
    photos_by_source = {source: [each.colour for each in sets] for source, sets in sets_by_source.items()}
    if not photos_by_source:
        raise InputError("these are all masks or comparisons; give the photos.")
    places = {
        photo: (output / photo.relative_to(source).parent if output else photo.parent, photo.stem)
        for source, photos in photos_by_source.items()
        for photo in photos
    }
    counts = Counter(places.values())
    namesakes = frozenset(photo for photo, place in places.items() if counts[place] > 1)
    by_photo = {each.colour: (each,) for sets in sets_by_source.values() for each in sets}
    if not tool.takes_maps and (maps := [path.name for [each] in by_photo.values() for path in each.maps]):
        complain(f"skipped what is named as a map: {_some_of(maps)}.")
        by_photo = {photo: (MapSet(photo),) for photo in by_photo}
    namer = Namer(tool, flags, record, True, namesakes, dict(by_photo))
    jobs = []
    for source, photos in photos_by_source.items():
        if output:
            jobs += namer.below(photos, source if os.path.isdir(source) else source.parent, output)
        elif os.path.isdir(source):
            jobs += namer.in_own_folder(photos, source)
        else:
            jobs.append(namer.beside(source))
    _require_own_names(jobs, flags.overwrite)
    return jobs


def _require_batch_flags(flags: argparse.Namespace, given: list[Path], output: Path | None) -> None:
    if output and (os.path.isfile(output) or _names_file(flags.output)):
        what = (
            f"{given[0]} is a folder, so the output must be one too"
            if len(given) == 1
            else "for several pictures the output must be a folder"
        )
        raise InputError(f"{what}, not {output}.")
    for word in ("compare", "preview"):
        if isinstance(getattr(flags, word, None), Path):
            raise InputError(f"with several pictures, give --{word} last and without a file name.")


def _require_own_names(jobs: list[Job], overwrites: bool) -> None:
    """Refuse results that share a name. Where case is ignored, a.jpg and A.JPG clash only when overwriting."""
    paths = [str(path) for job in jobs for path in job.outputs.paths]
    keys = [path.casefold() for path in paths] if overwrites else paths
    [(key, count)] = Counter(keys).most_common(1)
    if count > 1:
        path = paths[keys.index(key)]
        raise InputError(f"{count} pictures would all be written as {path}; rename them, or do them one by one.")


def _sets_among(
    tool: Tool, flags: argparse.Namespace, given: list[Path], output: Path | None
) -> Iterator[tuple[Path, list[MapSet]]]:
    """Yield each folder with its photos, and each photo with itself. A photo comes with its maps."""
    known = {os.path.realpath(mask) for each in tool.of_kind("selection", "mask") for mask in paths_of(each, flags)}
    if output is None and (flags.resume or flags.overwrite):
        given = _without_results(tool, given)
    files = [path for path in given if not (os.path.isdir(path) or _is_by_product(path, known))]  # as of a wildcard
    loose = {each.colour: each for each in _grouped(tool, flags, files)}
    for path in given:
        if os.path.isdir(path):
            if output and os.path.realpath(output) == os.path.realpath(path):
                raise InputError(f"the results would overwrite the pictures in {path}; give another output folder.")
            results = [output] if output else takewhile(os.path.isdir, numbered(path / command_name(tool)))
            yield path, _sets_in(tool, flags, path, known | set(map(os.path.realpath, results)))
        elif path in loose:
            yield path, [loose[path]]


def _without_results(tool: Tool, given: list[Path]) -> list[Path]:
    """Return the photos without the results and companions of an earlier run, which a wildcard takes in."""
    result_name = re.compile(rf"(.+)\.{command_name(tool)}(-\d+)*\..+")
    photos = {(path.parent, name) for path in given for name in (path.stem, path.name)}

    def is_result(path: Path) -> bool:
        found = result_name.fullmatch(path.name)
        return found is not None and (path.parent, found[1]) in photos

    return [path for path in given if not is_result(path)]


def _sets_in(tool: Tool, flags: argparse.Namespace, folder: Path, known: set[str]) -> list[MapSet]:
    """Return a folder's photos with their maps, and the sets in the folders within it, which are not results."""
    paths = _listed(folder, known)
    sets = _grouped(tool, flags, _pictures_among(paths))
    results = re.compile(f"({'|'.join(map(command_name, tools_up_to(None).values()))})(-\\d+)*")
    for inner in (
        path for path in paths if tool.takes_maps and os.path.isdir(path) and not results.fullmatch(path.name)
    ):
        with suppress(InputError):  # it is then listed as skipped
            sets += [each for each in _grouped(tool, flags, _pictures_among(_listed(inner, known))) if each.maps]
    taken = {path for each in sets for path in (each.colour, each.colour.parent, *each.maps)}
    if previews := [each for each in sets if is_preview(each, sets)]:
        complain(f"in {folder}, skipped the preview of a set: {listed([each.colour.name for each in previews])}.")
    sets = [each for each in sets if each not in previews]
    if skipped := [path.name + os.sep * os.path.isdir(path) for path in paths if path not in taken]:
        complain(f"in {folder}, skipped what Texcore does not read: {_some_of(skipped)}.")
    if not sets:
        raise InputError(f"{folder} holds no picture that ends in {USUAL_SUFFIXES}.")
    return sets


def _some_of(names: list[str]) -> str:
    return listed(names[:_MOST_LISTED] + [f"{len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED))


def _listed(folder: Path, known: set[str]) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}.") from error
    return [path for path in paths if not (path.name.startswith(".") or _is_by_product(path, known))]


def _pictures_among(paths: list[Path]) -> list[Path]:
    return [path for path in paths if named_by(path) and not os.path.isdir(path)]


def _is_by_product(path: Path, known: set[str]) -> bool:
    return path.stem.endswith(_NOT_PHOTOS) or os.path.realpath(path) in known
