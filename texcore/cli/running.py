"""Running a tool on files: one picture, or each picture of a folder."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..files.atomic import require_writable
from ..files.photo import COLOURS, Photo
from ..files.pictures import FORMATS, fitted, read_mask, read_photo, write_photo
from ..imaging.errors import InputError
from ..tools.declaring import Parameter, Tool
from .comparing import before_and_after
from .flags import FILE_KINDS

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
        named = given[0] if first.most > 1 else given
        _run_once(tool, flags, given, flags.output / named.name if flags.output.is_dir() else flags.output)
        return True

    paths = _photos_in(given, flags)
    failures = 0
    for path in paths:
        try:
            _run_once(tool, flags, path, flags.output / path.name)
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
    if isinstance(flags.compare, Path):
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


def _run_once(tool: Tool, flags: argparse.Namespace, given: Any, output: Path) -> None:
    first, *others = tool.parameters
    paths = given if first.most > 1 else [given]
    try:
        photos = [read_photo(path) for path in paths]
        companion_paths = getattr(flags, "companions", None) or []
        companions = [read_photo(path) for path in companion_paths]
        # The result has the colour model of the most colourful input.
        models = [max(photos, key=lambda photo: (COLOURS[photo.model], photo.has_alpha)), *companions]
        outputs = [output, *(output.with_suffix(f".{path.stem}{path.suffix}") for path in companion_paths)]
        if len(set(outputs)) < len(outputs):
            raise InputError("two companions have the same name; rename one, since the results are named after them.")
        depths = [fitted(model, path).pixels.dtype for model, path in zip(models, outputs, strict=True)]
        comparison = _comparison_path(flags, output)
        values = {each.name: _value(each, flags, photos[0], paths[0]) for each in others if each.name != "companions"}
        values[first.name] = [each.upright() for each in photos] if first.most > 1 else photos[0].upright()
        if companions:
            values["companions"] = [each.upright() for each in companions]
        with _progress_bar(paths[0].name, flags.quiet) as values["progress"]:
            pictures = tool.run(**values)
        results = [
            model.showing(pixels) if tool.result == "edit" else model.inspiring(pixels)
            for model, pixels in zip(models, pictures if companions else [pictures], strict=True)
        ]
        for result, path, depth in zip(results, outputs, depths, strict=True):
            write_photo(result, path)
            is_reduced = depth.itemsize < result.pixels.itemsize or depth.kind != result.pixels.dtype.kind
            _say(flags, f"Wrote {path}" + f" (reduced to {8 * depth.itemsize}-bit integers)" * is_reduced)
        if comparison:
            write_photo(before_and_after(photos[0], results[0]), comparison)
            _say(flags, f"Wrote {comparison}")
    except MemoryError as error:
        raise InputError(
            f"there is not enough memory for {paths[0]}; close other programs or do less at once."
        ) from error


def _say(flags: argparse.Namespace, text: str) -> None:
    if not flags.quiet:
        print(text)


def _comparison_path(flags: argparse.Namespace, output: Path) -> Path | None:
    wanted = getattr(flags, "compare", None)
    if not wanted:
        return None
    path = wanted if isinstance(wanted, Path) else output.with_suffix(".compare.jpg")
    if path.suffix.lower() not in FORMATS or path.resolve() == output.resolve():
        raise InputError(f"cannot write the comparison as {path}; give it a name of its own, ending in .jpg or .png.")
    require_writable(path)
    return path


def _value(parameter: Parameter, flags: argparse.Namespace, photo: Photo, photo_path: Path) -> Any:
    if parameter.kind == "hidden":
        is_unusual = photo.has_alpha != (photo.pixels.shape[2] in (2, 4))  # otherwise each picture speaks for itself
        return photo.has_alpha if parameter.name == "alpha" and is_unusual else None
    given = getattr(flags, parameter.name)
    if given is None or parameter.kind not in ("selection", "mask", "picture"):
        return given
    if parameter.kind != "picture":
        return read_mask(_mask_for(photo_path, given) if given.is_dir() else given, photo)
    return [read_photo(path).upright() for path in given] if parameter.most > 1 else read_photo(given).upright()


def _mask_for(photo: Path, folder: Path) -> Path:
    for stem in (f"{photo.stem}.mask", photo.stem):
        for suffix in (*FORMATS, *map(str.upper, FORMATS)):
            if (mask := folder / (stem + suffix)).is_file() and not mask.samefile(photo):
                return mask
    raise InputError(f"{folder} has no mask for {photo.name}; name it {photo.stem}.mask.png.")


@contextmanager
def _progress_bar(label: str, quiet: bool) -> Iterator[Any]:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=1.0, desc=label, bar_format=layout, leave=False, disable=quiet or None) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)
