"""From flags and the files that they name to a tool's arguments."""

import argparse
import os
from pathlib import Path
from typing import Any, NamedTuple

from ..catalogue import Parameter, Tool
from ..files.colours import in_space_of
from ..files.formats import SUFFIXES
from ..files.maps import as_companions
from ..files.mask_files import read_mask, read_selection, read_weights
from ..files.metadata import Metadata
from ..files.photo import COLOURS, INFRARED, Photo
from ..files.pictures import read_photo
from ..pipelines.compactions.compaction import Compaction, as_control
from ..runtime.errors import InputError
from .flags import FILE_KINDS
from .messages import libraries_muted


class Inputs(NamedTuple):
    values: dict[str, Any]
    photos: list[Photo]  # of the tool's main parameter
    companions: list[Photo]  # of the first photo. In `values`, the maps that its own file holds may follow them
    paths: list[Path]  # of `photos`


def read_inputs(tool: Tool, flags: argparse.Namespace) -> Inputs:
    assert tool.main
    paths = input_paths(tool, flags)
    with libraries_muted():
        files = {each.name: list(map(read_photo, paths[each.name])) for each in tool.of_kind("target", "picture")}
    if tool.main.kind != "target" or tool.fills_transparency:  # then the tool must know what is transparent
        files[tool.main.name] = [photo.with_straight_alpha() for photo in files[tool.main.name]]
    model = most_colourful(files[tool.main.name])
    for parameter in tool.of_kind("picture"):
        if parameter.lends_colours or parameter is tool.main:
            pairs = zip(files[parameter.name], paths[parameter.name], strict=True)
            files[parameter.name] = [_in_space_of(model, parameter, photo, path) for photo, path in pairs]
    photos = files[tool.main.name]
    values: dict[str, Any] = {parameter.name: getattr(flags, parameter.name, None) for parameter in tool.parameters}
    for parameter in tool.of_kind("target", "picture", "selection", "mask"):
        if parameter.name in files:
            given = [_picture(tool, parameter, photo) for photo in files[parameter.name]]
        else:
            given = [_mask(parameter, path, photos[0], flags) for path in paths[parameter.name]]
        values[parameter.name] = (given if parameter.most > 1 else given[0]) if given else None
    maps = [photo.upright() for photo in files.get("companions", [])]
    by_sample = _maps_by_sample(tool, flags)
    if maps:
        values["companions"] = [{path.name: maps.pop(0) for path in own} for own in by_sample]
    _add_maps(tool, values, photos[0])
    has_alpha = photos[0].has_alpha and not flags.no_alpha
    # Otherwise each picture speaks for itself.
    if flags.no_alpha or has_alpha != (photos[0].pixels.shape[2] in (2, 4)) or tool.of_kind("compaction"):
        values["alpha"] = has_alpha
    for parameter in tool.of_kind("compaction"):
        compaction = values[parameter.name] = Compaction.load(values[parameter.name])
        control = values[tool.main.name]
        if control.shape[2] > 2 and compaction._pictures[1].colours == as_control(control, has_alpha).shape[2] == 1:
            values[tool.main.name] = control[..., [0, -1][: 1 + has_alpha]]
    if tool.main.most == 1 and tool.takes_maps and values["companions"]:
        [values["companions"]] = values["companions"]
    return Inputs(values, photos, files.get("companions", [])[: len(by_sample[0])], paths[tool.main.name])


def most_colourful(photos: list[Photo]) -> Photo:
    """Return the input whose colour model and profile the result has."""
    return max(photos, key=lambda photo: (COLOURS[photo.model], photo.has_alpha, photo.is_linear))


def _in_space_of(model: Photo, parameter: Parameter, photo: Photo, path: Path) -> Photo:
    is_untagged = photo.metadata == photo.metadata.in_space_of(Metadata())
    is_alike = (photo.model, photo.pixels.dtype) == (model.model, model.pixels.dtype)
    if parameter.aligned and is_untagged and is_alike:  # it has the model's own values
        return photo
    try:
        return in_space_of(photo, model)
    except InputError as error:
        raise InputError(f"cannot use {path}: {error}; convert one of them.") from error


def input_paths(tool: Tool, flags: argparse.Namespace) -> dict[str, list[Path]]:
    """Return the files to read, by parameter. Of a folder of masks, that is the photo's own."""
    assert tool.main
    paths = {parameter.name: paths_of(parameter, flags) for parameter in tool.of_kind(*FILE_KINDS)}
    if tool.takes_maps:
        paths["companions"] = [path for own in _maps_by_sample(tool, flags) for path in own]
    for parameter in tool.of_kind("selection", "mask"):
        named = paths[tool.main.name][0]
        paths[parameter.name] = [
            _mask_for(named, each, flags.is_batch) if os.path.isdir(each) else each for each in paths[parameter.name]
        ]
    return paths


def chosen_maps(tool: Tool, flags: argparse.Namespace, count: int) -> list[list[Path]]:
    """Return the files of --companions for each of so many samples. The first sample's come first."""
    chosen = (flags.companions or []) if tool.takes_maps else []
    share, rest = divmod(len(chosen), count)
    if rest:
        raise InputError(f"--companions has {len(chosen)} files for {count} samples; give as many for each, in turn.")
    return [chosen[number * share :][:share] for number in range(count)]


def _maps_by_sample(tool: Tool, flags: argparse.Namespace) -> list[list[Path]]:
    return [[*own, *more] for own, more in zip(flags.maps, chosen_maps(tool, flags, len(flags.maps)), strict=True)]


def paths_of(parameter: Parameter, flags: argparse.Namespace) -> list[Path]:
    given = getattr(flags, parameter.name)
    return [] if given is None else given if parameter.most > 1 else [given]


def _picture(tool: Tool, parameter: Parameter, photo: Photo) -> Any:
    is_control = tool.result == "compaction" and parameter.paired
    return as_control(photo.upright(), photo.has_alpha) if is_control else photo.upright()


def _mask(parameter: Parameter, path: Path, photo: Photo, flags: argparse.Namespace) -> Any:
    if parameter.kind == "selection":
        return read_selection(path, photo, inverted=flags.invert_mask)
    return read_mask(path, photo) if parameter.most == 1 else read_weights(path)


def _add_maps(tool: Tool, values: dict[str, Any], photo: Photo) -> None:
    """Pass the file's own infrared to a tool that finds dust, and its maps to one that can fill them."""
    if values.get("infrared", ...) is None and INFRARED in photo.maps:
        values["infrared"] = photo.upright(photo.maps[INFRARED])
    copies_within = values.get("source_image") is None and not values.get("show_sources")
    if photo.maps and "companions" in values and tool.result in ("edit", "canvas") and copies_within:
        [named] = values["companions"] = values["companions"] or [{}]
        named |= {f"the file's own map {number}": each for number, each in enumerate(as_companions(photo), 1)}


def _mask_for(photo: Path, folder: Path, is_batch: bool) -> Path:
    if not os.access(folder, os.X_OK):
        raise InputError(f"cannot read {folder}: permission denied.")
    for stem in (f"{photo.name}.mask", photo.name, f"{photo.stem}.mask", photo.stem):
        for suffix in (*SUFFIXES, *map(str.upper, SUFFIXES)):
            mask = folder / (stem + suffix)
            if not os.path.isfile(mask) or os.path.realpath(mask) == os.path.realpath(photo):
                continue
            if is_batch and not stem.endswith(".mask") and folder.samefile(photo.parent):
                raise InputError(
                    f"{photo} and {mask.name} are in one folder, so either could be the other's mask; "
                    f"name the mask {photo.stem}.mask.png."
                )
            return mask
    raise InputError(f"{folder} has no mask for {photo.name}; name it {photo.stem}.mask.png.")
