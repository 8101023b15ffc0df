"""From flags and the files that they name to a tool's arguments."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

from ..catalogue import Parameter, Tool
from ..files.photo import Photo
from ..files.pictures import FORMATS, read_mask, read_photo
from ..imaging.errors import InputError
from ..pipelines.compaction import Compaction, as_control


class Inputs(NamedTuple):
    values: dict[str, Any]
    photos: list[Photo]  # of the tool's main parameter
    companions: list[Photo]


def read_inputs(tool: Tool, flags: argparse.Namespace) -> Inputs:
    assert tool.main
    files = {
        each.name: [read_photo(path) for path in paths_of(each, flags)] for each in tool.of_kind("target", "picture")
    }
    photos = files[tool.main.name]
    values: dict[str, Any] = {}
    for parameter in tool.parameters:
        if parameter.name in files:
            given = [_picture(tool, parameter, photo) for photo in files[parameter.name]]
        elif parameter.kind in ("selection", "mask"):
            of_photo = photos[0] if parameter.most == 1 else None
            named = paths_of(tool.main, flags)[0]
            given = [
                read_mask(_mask_for(named, path) if path.is_dir() else path, of_photo)
                for path in paths_of(parameter, flags)
            ]
        else:
            values[parameter.name] = getattr(flags, parameter.name, None)
            continue
        values[parameter.name] = (given if parameter.most > 1 else given[0]) if given else None
    if values.get("infrared", ...) is None and photos[0].infrared is not None:
        values["infrared"] = photos[0].upright(photos[0].infrared)
    # Otherwise each picture speaks for itself.
    if photos[0].has_alpha != (photos[0].pixels.shape[2] in (2, 4)) or tool.of_kind("compaction"):
        values["alpha"] = photos[0].has_alpha
    for parameter in tool.of_kind("compaction"):
        compaction = values[parameter.name] = Compaction.load(values[parameter.name])
        control = values[tool.main.name]
        if (
            control.shape[2] > 2
            and compaction._pictures[1].colours == as_control(control, photos[0].has_alpha).shape[2] == 1
        ):
            values[tool.main.name] = control[..., [0, -1][: 1 + photos[0].has_alpha]]
    return Inputs(values, photos, files.get("companions", []))


def paths_of(parameter: Parameter, flags: argparse.Namespace) -> list[Path]:
    given = getattr(flags, parameter.name)
    return [] if given is None else given if parameter.most > 1 else [given]


def _picture(tool: Tool, parameter: Parameter, photo: Photo) -> Any:
    is_control = tool.result == "compaction" and parameter.paired
    return as_control(photo.upright(), photo.has_alpha) if is_control else photo.upright()


def _mask_for(photo: Path, folder: Path) -> Path:
    for stem in (f"{photo.stem}.mask", photo.stem):
        for suffix in (*FORMATS, *map(str.upper, FORMATS)):
            if (mask := folder / (stem + suffix)).is_file() and not mask.samefile(photo):
                return mask
    raise InputError(f"{folder} has no mask for {photo.name}; name it {photo.stem}.mask.png.")
