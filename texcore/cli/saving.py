"""For each kind of result: check the outputs before any work, and give the function that then writes them."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..catalogue import Tool
from ..files import compaction_archive
from ..files.atomic import require_writable
from ..files.photo import COLOURS, Photo, photo_of
from ..files.pictures import FORMATS, fitted, write_photo
from ..files.volumes import require_volume_format, write_volume
from ..imaging.errors import InputError
from ..imaging.pixels import Picture
from ..imaging.volumes import slice_grid
from ..pipelines.compaction import Compaction
from ..pipelines.volumes import preview_volume
from .arguments import Inputs
from .comparing import before_and_after, contact_sheet

Saver = Callable[[Any], Iterator[str]]  # says what it has written


def saver(tool: Tool, flags: argparse.Namespace, inputs: Inputs, output: Path) -> Saver:
    # The result has the colour model of the most colourful input.
    model = max(inputs.photos, key=lambda photo: (COLOURS[photo.model], photo.has_alpha))
    if len(inputs.photos) > 1 or tool.result == "layer":  # its colours may come from elsewhere
        model = replace(model, palette=None)
    if getattr(flags, "variations", None) is not None:
        return _one_photo(
            lambda thumbnails: contact_sheet({seed: model.inspiring(each) for seed, each in thumbnails.items()}), output
        )
    if tool.result == "selection":
        return _one_photo(lambda mask: Photo(mask[..., None] * np.uint8(255), "grey", False), output)
    if tool.result == "volume":
        return _volume(model, output, _side_path(flags.preview, output, "preview"))
    if tool.result == "compaction":
        return _compaction(output, flags.parts)
    for parameter in tool.of_kind("compaction"):
        texture = photo_of(inputs.values[parameter.name]._pictures[0])
        model = model if COLOURS[model.model] == COLOURS[texture.model] and not texture.has_alpha else texture
    return _pictures(tool, flags, [model, *inputs.companions], output)


def _one_photo(make: Callable[[Any], Photo], output: Path) -> Saver:
    fitted(Photo(np.zeros((1, 1, 1), np.uint8), "grey", False), output)

    def save(result: Any) -> Iterator[str]:
        write_photo(make(result), output)
        yield str(output)

    return save


def _pictures(tool: Tool, flags: argparse.Namespace, models: list[Photo], output: Path) -> Saver:
    companions = getattr(flags, "companions", None) or []
    outputs = [output, *(output.with_suffix(f".{path.stem}{path.suffix}") for path in companions)]
    if len(set(outputs)) < len(outputs):
        raise InputError("two companions have the same name; rename one, since the results are named after them.")
    for number, (model, path) in enumerate(zip(models, outputs, strict=True)):
        ends_opaque = tool.name == "heal_transparency" and model.has_alpha and not number
        fitted(replace(model, pixels=model.pixels[..., :-1], has_alpha=False) if ends_opaque else model, path)
    comparison = _side_path(getattr(flags, "compare", None), output, "compare")

    def save(pictures: Any) -> Iterator[str]:
        results = [
            model.showing(pixels) if tool.result in ("edit", "canvas") else model.inspiring(pixels)
            for model, pixels in zip(models, pictures if companions else [pictures], strict=True)
        ]
        for result, path in zip(results, outputs, strict=True):
            depth = write_photo(result, path)
            is_reduced = depth.itemsize < result.pixels.itemsize or depth.kind != result.pixels.dtype.kind
            losses = f" (reduced to {8 * depth.itemsize}-bit integers)" * is_reduced
            losses += " (without the scan's infrared page)" * (result.infrared is not None)
            yield f"{path}{losses}"
        if comparison:
            write_photo(before_and_after(models[0], results[0]), comparison)
            yield str(comparison)

    return save


def _volume(model: Photo, output: Path, preview: Path | None) -> Saver:
    require_volume_format(model, output)

    def save(volume: np.ndarray) -> Iterator[str]:
        like = model.inspiring(volume[0])
        write_volume(volume, like, output)
        rows, columns, _ = slice_grid(volume[:, :1, :1]).shape
        is_atlas = FORMATS.get(output.suffix.lower(), "TIFF") != "TIFF"
        yield f"{output}" + f" ({columns} slices across and {rows} down)" * is_atlas
        if preview:
            write_photo(Photo(preview_volume(volume, side=400, alpha=like.has_alpha), "rgb", False), preview)
            yield str(preview)

    return save


def _compaction(output: Path, with_parts: bool) -> Saver:
    if output.suffix.lower() in FORMATS:
        raise InputError(
            f"cannot write {output}: end its name with {compaction_archive.SUFFIX}. --parts writes pictures too."
        )
    require_writable(output)

    def save(compaction: Compaction) -> Iterator[str]:
        compaction.save(output)
        yield str(output)
        first = (
            compaction.source_control[0] if isinstance(compaction.source_control, list) else compaction.source_control
        )
        parts = [*compaction._pictures, Picture.of(first, "source-control", False)] if with_parts else []
        if with_parts and (flow := compaction.flow()) is not None:
            parts.append(Picture.of(flow, "flow"))
        for part in parts:
            photo = photo_of(part)
            path = output.with_suffix(
                f".{part.name}.{'tif' if photo.model == 'cmyk' or part.pixels.dtype.kind == 'f' else 'png'}"
            )
            write_photo(photo, path)
            yield str(path)

    return save


def _side_path(wanted: Path | bool | None, output: Path, word: str) -> Path | None:
    if not wanted:
        return None
    path = wanted if isinstance(wanted, Path) else output.with_suffix(f".{word}.jpg")
    if path.suffix.lower() not in FORMATS or path.resolve() == output.resolve():
        raise InputError(f"cannot write --{word} as {path}; give it a name of its own, ending in .jpg or .png.")
    require_writable(path)
    return path
