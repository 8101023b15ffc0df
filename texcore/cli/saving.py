"""For each kind of result: check the outputs before any work, and give the function that then writes them."""

import argparse
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..catalogue import Tool
from ..files import compaction_archive
from ..files.atomic import Destination
from ..files.colours import profile_of
from ..files.fitting import require_fit
from ..files.formats import named_by
from ..files.maps import with_companions, with_estimated_maps
from ..files.photo import COLOURS, Photo, photo_of
from ..files.pictures import write_photo
from ..files.replacing import require_replaceable, require_whole
from ..files.volume_arrays import preview_volume
from ..files.volumes import is_atlas, require_volume_format, write_volume
from ..imaging.pixels import Picture
from ..imaging.volume_views import slice_grid
from ..pipelines.compactions.compaction import Compaction
from ..pipelines.textures.materials import Material
from ..runtime.errors import InputError
from ..tools.textures.make_material import preview_material
from .arguments import Inputs, most_colourful
from .comparing import before_and_after, contact_sheet, shown_space
from .jobs import PARTS, Job, Outputs

Write = Callable[[Destination], str | None]  # returns a note on what it had to alter or leave out
Saver = Callable[[Any], Iterator[tuple[Path, Write]]]  # from the tool's result to its files, the main one first
_ROW_STEP = 16


def saver(tool: Tool, flags: argparse.Namespace, inputs: Inputs, job: Job) -> Saver:
    outputs = job.outputs
    model = most_colourful(inputs.photos)
    if len(inputs.photos) > 1 or tool.result == "layer":  # its colours may come from elsewhere
        model = replace(model, palette=None, bits=0)
    is_in_place = os.path.isfile(outputs.result) and any(map(outputs.result.samefile, inputs.paths))
    if is_in_place and not _is_edit(tool, flags):
        raise InputError(
            f"replacing {outputs.result} would lose the picture, since the result is another one; give another name."
        )
    if outputs.view and (not named_by(outputs.view) or _is_same(outputs.view, outputs.result)):
        word = "preview" if "preview" in flags else "compare"
        raise InputError(f"cannot write --{word} as {outputs.view}; give it a name of its own, ending in .jpg or .png.")
    kind = tool.result_with(inputs.values)
    if outputs.view and kind != tool.result:
        raise InputError("--preview shows a volume, but with --mesh the result is an atlas; leave one of them out.")
    for path in outputs.paths:
        has_own_check = (path == outputs.result and (is_in_place or kind == "compaction")) or (
            kind == "volume" and path != outputs.view
        )
        if not (has_own_check or path in job.finished):
            require_replaceable(path)
    if getattr(flags, "variations", None) is not None:
        return _one_photo(partial(_sheet_of, model), outputs.result)
    if tool.result == "selection":
        return _one_photo(lambda mask: Photo.guessed(mask * np.uint8(255)), outputs.result, model.upright().shape)
    if kind == "volume":
        return _volume([model, *inputs.companions], inputs.values["shape"], outputs)
    if tool.result == "compaction":
        return _compaction(model, outputs)
    for parameter in tool.of_kind("compaction"):
        texture = inputs.values[parameter.name]._photo
        says_more = texture.has_alpha or texture.metadata.icc or texture.is_linear
        model = texture if says_more or COLOURS[model.model] != COLOURS[texture.model] else model
    return _pictures(tool, inputs._replace(photos=[model]), job, is_in_place)


def _is_edit(tool: Tool, flags: argparse.Namespace) -> bool:
    """Whether the result is the same picture, changed."""
    is_diagram = any(getattr(flags, each.name) for each in tool.parameters if each.preview_only)
    is_sheet = getattr(flags, "variations", None) is not None
    return (
        tool.parameters[0].kind == "target"
        and tool.result not in ("selection", "material")
        and not (is_diagram or is_sheet)
    )


def _is_same(path: Path, other: Path) -> bool:
    return os.path.realpath(path).casefold() == os.path.realpath(other).casefold()


def _sheet_of(model: Photo, thumbnails: dict[int, np.ndarray]) -> Photo:
    return contact_sheet({seed: model.inspiring(each) for seed, each in thumbnails.items()})


def _one_photo(make: Callable[[Any], Photo], output: Path, shape: tuple[int, ...] = (1, 1)) -> Saver:
    require_fit(Photo.guessed(np.zeros((1, 1), np.uint8)), output, shape)

    def save(result: Any) -> Iterator[tuple[Path, Write]]:
        yield output, partial(write_photo, make(result))

    return save


def _pictures(tool: Tool, inputs: Inputs, job: Job, is_in_place: bool) -> Saver:
    models = [*inputs.photos, *inputs.companions]
    paths = [job.outputs.result, *job.outputs.sides]
    margins = tool.growth(inputs.values, models[0].upright().shape[:2])
    for number, (model, path) in enumerate(zip(models, paths, strict=False)):  # a new map fits its PNG or TIFF
        ends_opaque = tool.fills_transparency and model.has_alpha and not number
        model = replace(model, pixels=model.pixels[..., :-1], has_alpha=False) if ends_opaque else model
        if path not in job.finished:
            require_fit(model, path, result_shape(tool, inputs))
    if is_in_place:
        require_whole(_like_result(tool, inputs), models[0], paths[0])

    def result_of(model: Photo, pixels: np.ndarray, maps: list[np.ndarray]) -> Photo:
        if tool.parameters[0].kind != "target" or tool.result == "material":
            return model.inspiring(pixels)
        shown = model.showing(pixels, margins)
        return with_companions(shown, maps) if maps else with_estimated_maps(shown)

    def save(returned: Any) -> Iterator[tuple[Path, Write]]:
        first, *others = returned if isinstance(returned, list | tuple) else [returned]
        extras = [others.pop() for _ in paths[len(models) :]][::-1]
        results = [result_of(models[0], first, others[len(inputs.companions) :])]
        results += [result_of(model, pixels, []) for model, pixels in zip(models[1:], others, strict=False)]
        results += map(Photo.guessed, extras)
        if is_in_place:  # a map cannot follow if every pixel has changed, which only the result shows
            require_whole(results[0], models[0], paths[0])
        for result, path in zip(results, paths, strict=True):
            is_unchanged = result.original and _are_equal(result.pixels, result.original.pixels)
            yield path, partial(write_photo, result.altering("nothing changed") if is_unchanged else result)
        if job.outputs.view and isinstance(returned, Material):
            lit = preview_material(returned._replace(colour=results[0].for_display()))
            yield job.outputs.view, partial(write_photo, Photo.guessed(lit, metadata=shown_space(models[0])))
        elif job.outputs.view:
            yield job.outputs.view, partial(write_photo, before_and_after(models[0], results[0]))

    return save


def _like_result(tool: Tool, inputs: Inputs) -> Photo:
    """Return a photo that loses in writing what the result will. One pixel stands for another canvas."""
    photo = inputs.photos[0]
    if result_shape(tool, inputs)[:2] == photo.upright().shape[:2]:
        return photo
    resized = replace(photo, pixels=photo.pixels[:1, :1], original=None)
    maps_follow = len(inputs.values.get("companions") or ()) > len(inputs.companions)
    return resized if maps_follow else with_estimated_maps(resized)


def _are_equal(pixels: np.ndarray, others: np.ndarray) -> bool:
    """Whether the pictures are equal. Most repairs show in a few rows, which spares comparing them all."""
    some = slice(None, None, _ROW_STEP)
    return np.array_equal(pixels[some], others[some]) and np.array_equal(pixels, others)


def result_shape(tool: Tool, inputs: Inputs) -> tuple[int, ...]:
    if tool.result_with(inputs.values) != tool.result:
        return (inputs.values["atlas"],) * 2
    for parameter in tool.parameters:
        value = inputs.values[parameter.name]
        if value is not None and (parameter.kind == "size" or (parameter.frames and parameter.most == 1)):
            return tuple(value.shape if parameter.frames else value)
    shape = inputs.photos[0].upright().shape[:2]
    rows, columns = (round(side * inputs.values.get("factor", 1)) for side in shape)
    top, right, bottom, left = tool.growth(inputs.values, shape)
    return top + rows + bottom, left + columns + right


def _volume(models: list[Photo], shape: tuple[int, ...], outputs: Outputs) -> Saver:
    paths = [outputs.result, *outputs.sides]
    for model, path in zip(models, paths, strict=True):
        require_volume_format(model, path, shape)

    def write(model: Photo, volume: np.ndarray, destination: Destination) -> str:
        write_volume(volume, model.inspiring(volume[0]), destination)
        rows, columns, _ = slice_grid(volume[:, :1, :1]).shape
        return f"{columns} slices across and {rows} down" * is_atlas(destination.path)

    def save(returned: Any) -> Iterator[tuple[Path, Write]]:
        volumes = returned if isinstance(returned, list) else [returned]
        for model, volume, path in zip(models, volumes, paths, strict=True):
            yield path, partial(write, model, volume)
        if outputs.view:
            model, volume = models[0], volumes[0]
            preview = preview_volume(volume, side=400, alpha=model.inspiring(volume[0]).has_alpha)
            yield outputs.view, partial(write_photo, Photo.guessed(preview, metadata=shown_space(model)))

    return save


def _compaction(model: Photo, outputs: Outputs) -> Saver:
    if named_by(outputs.result):
        raise InputError(
            f"cannot write {outputs.result}: end its name with {compaction_archive.SUFFIX}. "
            "--parts writes pictures too."
        )
    compaction_archive.require_place(outputs.result)

    def save(compaction: Compaction) -> Iterator[tuple[Path, Write]]:
        compaction._icc, compaction._is_linear = profile_of(model), model.is_linear
        yield outputs.result, compaction._write
        for name, photo in zip(PARTS, _parts_of(compaction) if outputs.sides else [], strict=False):
            suffix = "tif" if photo.model == "cmyk" or photo.pixels.dtype.kind == "f" else "png"
            yield outputs.side(f".{name}.{suffix}"), partial(write_photo, photo)

    return save


def _parts_of(compaction: Compaction) -> list[Photo]:
    controls = compaction.source_control
    first = controls[0] if isinstance(controls, list) else controls
    maps = [compaction._pictures[1], Picture.of(first, "source-control", False)]
    if (flow := compaction.flow()) is not None:
        maps.append(Picture.of(flow, "flow"))
    return [compaction._photo, *map(photo_of, maps)]
