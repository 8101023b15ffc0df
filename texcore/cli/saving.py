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
from ..files.fitting import require_fit
from ..files.formats import named_by
from ..files.maps import with_companions, with_estimated_maps
from ..files.photo import COLOURS, Photo, photo_of
from ..files.pictures import write_photo
from ..files.volumes import is_atlas, require_volume_format, write_volume
from ..imaging.errors import InputError
from ..imaging.pixels import Picture
from ..imaging.volumes import slice_grid
from ..pipelines.compaction import Compaction
from ..pipelines.volumes import preview_volume
from .arguments import Inputs
from .comparing import before_and_after, contact_sheet
from .originals import Originals

Saver = Callable[[Any], Iterator[tuple[Path, str]]]  # says what it has written, each with a note
_PARTS = ("texture", "control", "source-control", "flow")
_ROW_STEP = 16


def saver(tool: Tool, flags: argparse.Namespace, inputs: Inputs, output: Path, originals: Originals) -> Saver:
    originals.require_spared(output)
    # The result has the colour model of the most colourful input.
    model = max(inputs.photos, key=lambda photo: (COLOURS[photo.model], photo.has_alpha))
    if len(inputs.photos) > 1 or tool.result == "layer":  # its colours may come from elsewhere
        model = replace(model, palette=None, bits=0)
    if getattr(flags, "variations", None) is not None:
        return _one_photo(
            lambda thumbnails: contact_sheet({seed: model.inspiring(each) for seed, each in thumbnails.items()}), output
        )
    if tool.result == "selection":
        return _one_photo(lambda mask: Photo.guessed(mask * np.uint8(255)), output, model.upright().shape)
    if tool.result == "volume":
        return _volume(model, inputs.values["shape"], output, _side_path(flags.preview, output, "preview", originals))
    if tool.result == "compaction":
        return _compaction(output, flags.parts, originals)
    for parameter in tool.of_kind("compaction"):
        texture = photo_of(inputs.values[parameter.name]._pictures[0])
        model = model if COLOURS[model.model] == COLOURS[texture.model] and not texture.has_alpha else texture
    return _pictures(tool, flags, inputs._replace(photos=[model]), output, originals)


def outputs_of(tool: Tool, flags: argparse.Namespace, output: Path) -> list[Path]:
    """All that is written for one photo, by a tool that takes several."""
    if getattr(flags, "variations", None) is not None or tool.result == "selection":
        return [output]
    wanted = getattr(flags, "compare", None)
    comparisons = [_side_name(wanted, output, "compare")] if wanted else []
    return [output, *_companion_outputs(flags, output), *comparisons]


def _companion_outputs(flags: argparse.Namespace, output: Path) -> list[Path]:
    return [output.with_suffix(f".{path.stem}{path.suffix}") for path in getattr(flags, "companions", None) or []]


def _one_photo(make: Callable[[Any], Photo], output: Path, shape: tuple[int, ...] = (1, 1)) -> Saver:
    require_fit(Photo.guessed(np.zeros((1, 1), np.uint8)), output, shape)

    def save(result: Any) -> Iterator[tuple[Path, str]]:
        yield output, write_photo(make(result), output)

    return save


def _pictures(tool: Tool, flags: argparse.Namespace, inputs: Inputs, output: Path, originals: Originals) -> Saver:
    models = [*inputs.photos, *inputs.companions]
    companions = _companion_outputs(flags, output)
    outputs = [output, *companions]
    if len(set(outputs)) < len(outputs):
        raise InputError("two companions have the same name; rename one, since the results are named after them.")
    margins = tool.growth(inputs.values, models[0].upright().shape[:2])
    for number, (model, path) in enumerate(zip(models, outputs, strict=True)):
        originals.require_spared(path)
        ends_opaque = tool.fills_transparency and model.has_alpha and not number
        model = replace(model, pixels=model.pixels[..., :-1], has_alpha=False) if ends_opaque else model
        if path not in flags.finished:
            require_fit(model, path, result_shape(tool, inputs))
    comparison = _side_path(getattr(flags, "compare", None), output, "compare", originals)

    def result_of(model: Photo, pixels: np.ndarray, maps: list[np.ndarray]) -> Photo:
        if tool.parameters[0].kind != "target":
            return model.inspiring(pixels)
        shown = model.showing(pixels, margins)
        return with_companions(shown, maps) if maps else with_estimated_maps(shown)

    def save(returned: Any) -> Iterator[tuple[Path, str]]:
        first, *others = returned if isinstance(returned, list) else [returned]
        results = [result_of(models[0], first, others[len(companions) :])]
        results += [result_of(model, pixels, []) for model, pixels in zip(models[1:], others, strict=False)]
        for result, path in zip(results, outputs, strict=True):
            if path in flags.finished:
                continue
            is_unchanged = result.original and _are_equal(result.pixels, result.original.pixels)
            yield path, write_photo(result.altering("nothing changed") if is_unchanged else result, path)
        if comparison and comparison not in flags.finished:
            yield comparison, write_photo(before_and_after(models[0], results[0]), comparison)

    return save


def _are_equal(pixels: np.ndarray, others: np.ndarray) -> bool:
    """Most repairs show in a few of the rows, which spares comparing them all."""
    some = slice(None, None, _ROW_STEP)
    return np.array_equal(pixels[some], others[some]) and np.array_equal(pixels, others)


def result_shape(tool: Tool, inputs: Inputs) -> tuple[int, ...]:
    for parameter in tool.parameters:
        value = inputs.values[parameter.name]
        if value is not None and (parameter.kind == "size" or (parameter.frames and parameter.most == 1)):
            return tuple(value.shape if parameter.frames else value)
    shape = inputs.photos[0].upright().shape[:2]
    rows, columns = (round(side * inputs.values.get("factor", 1)) for side in shape)
    top, right, bottom, left = tool.growth(inputs.values, shape)
    return top + rows + bottom, left + columns + right


def _volume(model: Photo, shape: tuple[int, ...], output: Path, preview: Path | None) -> Saver:
    require_volume_format(model, output, shape)

    def save(volume: np.ndarray) -> Iterator[tuple[Path, str]]:
        like = model.inspiring(volume[0])
        write_volume(volume, like, output)
        rows, columns, _ = slice_grid(volume[:, :1, :1]).shape
        yield output, f"{columns} slices across and {rows} down" * is_atlas(output)
        if preview:
            yield preview, write_photo(Photo.guessed(preview_volume(volume, side=400, alpha=like.has_alpha)), preview)

    return save


def _compaction(output: Path, with_parts: bool, originals: Originals) -> Saver:
    if named_by(output):
        raise InputError(
            f"cannot write {output}: end its name with {compaction_archive.SUFFIX}. --parts writes pictures too."
        )
    require_writable(output)
    for name in _PARTS if with_parts else ():
        for suffix in ("png", "tif"):
            originals.require_spared(output.with_suffix(f".{name}.{suffix}"))

    def save(compaction: Compaction) -> Iterator[tuple[Path, str]]:
        compaction.save(output)
        yield output, ""
        first = (
            compaction.source_control[0] if isinstance(compaction.source_control, list) else compaction.source_control
        )
        parts = [*compaction._pictures, Picture.of(first, "source-control", False)] if with_parts else []
        if with_parts and (flow := compaction.flow()) is not None:
            parts.append(Picture.of(flow, "flow"))
        for name, part in zip(_PARTS, parts, strict=False):
            photo = photo_of(part)
            path = output.with_suffix(
                f".{name}.{'tif' if photo.model == 'cmyk' or part.pixels.dtype.kind == 'f' else 'png'}"
            )
            yield path, write_photo(photo, path)

    return save


def _side_name(wanted: Path | bool, output: Path, word: str) -> Path:
    return wanted if isinstance(wanted, Path) else output.with_suffix(f".{word}.jpg")


def _side_path(wanted: Path | bool | None, output: Path, word: str, originals: Originals) -> Path | None:
    if not wanted:
        return None
    path = _side_name(wanted, output, word)
    if not named_by(path) or path.resolve() == output.resolve():
        raise InputError(f"cannot write --{word} as {path}; give it a name of its own, ending in .jpg or .png.")
    originals.require_spared(path)
    require_writable(path)
    return path
