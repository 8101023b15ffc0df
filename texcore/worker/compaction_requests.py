"""Compactions in a host. They are kept in encoded light, so that one made in any image paints in any other."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

import numpy as np

from ..catalogue import Parameter, tool
from ..catalogue.options import Progress
from ..files.compaction_archive import require_place
from ..imaging.boxes import expand, moved, shape_of, whole, within
from ..imaging.conversions import as_data, converted, format_of
from ..imaging.pixels import Picture, white
from ..pipelines.compactions.compaction import Compaction, as_control
from ..pipelines.compactions.painting import CONTEXT
from ..runtime.errors import InputError
from .creation_requests import selected_part, selected_sample
from .directions import orientation_within
from .layers import Layer
from .maps import as_data_of
from .requests import Piece, Request

_GAMMA = 2.2


@tool("Open Compaction", result="compaction")
def open_compaction(
    compaction: Annotated[str, Parameter("Compaction", "", "compaction")], progress: Progress = None
) -> Compaction:
    """Open a compaction as layers."""
    return _loaded(compaction)


def compaction_layers(request: Request) -> Iterator[Piece]:
    if request.tool.main is None:  # the layers are the formats that the host offers
        compaction = request.tool.run(**request.options)
        formats = request.layers.get("formats")
        if not formats:
            raise InputError("the host offered no format.")
        layer = next((each for each in formats if each.dtype == compaction.texture.dtype), formats[-1])
    else:
        compaction = _compact(request)
        layer = request.mains[0]
    pictures = list(compaction._pictures)
    if request.preview and (flow := compaction.flow()) is not None:
        pictures.append(Picture.of(flow, "flow"))
    for picture in pictures:
        shown = picture if picture.colours in (1, 3) else as_data(picture.pixels[..., :1], picture.name)
        yield Piece(
            layer, whole(picture.shape), _in_format_of(layer, shown), in_canvas=False, name=picture.name.capitalize()
        )
    for name, pixels in compaction.companions.items():
        yield Piece(
            layer, whole(pixels.shape), as_data_of(layer, pixels), in_canvas=False, name=f"Texture_{name}", is_data=True
        )


def paint(request: Request) -> Iterator[Piece]:
    """The painted texture. With a layer `previous`, only the selection is redone, to fit what that holds round it."""
    compaction = _loaded(request.options["compaction"])
    layer = request.mains[0]
    box = window = selected_part(request, layer.box)
    given: dict[str, Any] = {"compaction": compaction, "alpha": True}
    texture, control = compaction._pictures
    if {texture.colours, control.colours} - {1, 3}:
        raise InputError(
            f"the compaction has {texture.colours} colours and {control.colours} controls; layers have 1 or 3."
        )
    if previous := request.layers.get("previous"):
        window = expand(box, CONTEXT, (request.canvas[0].stop, request.canvas[1].stop))
        given |= {
            "previous": _like(texture, previous[0], previous[0].read(window)),
            "companions": False,
            "changed": np.zeros(shape_of(window), bool),
        }
        given["changed"][within(box, window)] = True
        if strokes := request.layers["strokes"]:  # those beyond the window steer it too
            given |= {"strokes": None, "orientation": orientation_within(strokes[0], window)}
    if request.preview and layer.has_alpha and not layer.read(window)[..., -1].any():
        raise InputError("the layer is empty; paint on it first, in the compaction's colours.")
    values = request.arguments(window, given | {"control": _like(control, layer, layer.read(window))})
    names = request.tool.extras(values)
    colours, *maps = request.result_of(values) if names else [request.result_of(values)]
    pixels = _in_format_of(layer, Picture.of(colours, "texture", True))
    if previous:
        yield Piece(layer, box, pixels[within(box, window)])
    else:
        top, left = np.subtract(shape_of(box), pixels.shape[:2]) // 2  # a draft is of the middle
        box = moved(whole(pixels.shape), box[0].start + int(top), box[1].start + int(left))
        piece = Piece(layer, box, pixels, request.selected(box), name="Texture" * bool(maps))
        yield piece
        for name, each in zip(names, maps, strict=True):
            data = as_data_of(layer, each)
            if layer.has_alpha and Picture.of(each, name).colours == np.atleast_3d(each).shape[2]:
                data[..., -1] = pixels[..., -1]
            yield piece._replace(pixels=data, name=f"Texture_{name}", is_data=True)


def _compact(request: Request) -> Compaction:
    if request.destination:  # also for a preview, which tells of a bad name while it can still be changed
        require_place(request.destination.path)
    values = request.arguments(*selected_sample(request))
    values["image"] = [_encoded(*pair).pixels for pair in zip(request.mains, values["image"], strict=False)]
    if "control" in values:
        pairs = zip(request.layers["control"], values["control"], strict=True)
        values["control"] = [as_control(_encoded(layer, pixels).pixels, layer.has_alpha) for layer, pixels in pairs]
    if maps := values.get("companions"):
        sets = maps if isinstance(maps, list) else [maps]
        values["companions"] = [{name: _as_stored(pixels) for name, pixels in each.items()} for each in sets]
    made: Compaction = request.result_of(values)
    texture = made._pictures[0]
    is_opaque = texture.has_alpha and texture.pixels[..., -1].min() >= 0.98 * white(texture.pixels.dtype)
    plain = (
        Compaction(
            texture.pixels[..., :-1], made.control, direction=made.direction, companions=made.companions, alpha=False
        )
        if is_opaque
        else made
    )
    plain._jpeg = made._jpeg
    if request.destination and not request.preview:
        plain._write(request.destination)
    return made


def _as_stored(pixels: np.ndarray) -> np.ndarray:
    """A layer's map without the channels that say nothing: an alpha that is opaque, and a grey's second and third."""
    return as_control(pixels, True) if pixels[..., -1].min() >= white(pixels.dtype) else pixels


def _loaded(path: object) -> Compaction:
    if not (isinstance(path, str) and path):
        raise InputError("choose a compaction first; Make Compaction makes one.")
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return Compaction.load(path)  # which says what is wrong
    return _kept(path, status.st_mtime_ns, status.st_size)


@lru_cache(4)
def _kept(path: str, *version: int) -> Compaction:
    return Compaction.load(path)


def _curved(layer: Layer, pixels: np.ndarray, power: float) -> Picture:
    if layer.model not in ("grey", "rgb"):
        raise InputError(f"compactions need RGB or grey layers, not {layer.model.upper()}; convert the image.")
    picture = Picture.of(pixels, "the layer", layer.has_alpha)
    if not layer.is_linear:
        return picture
    plain = as_data(picture.pixels)
    floats = plain.decode(pixels)
    floats[..., : picture.colours] = np.maximum(floats[..., : picture.colours], 0) ** np.float32(power)
    return replace(picture, pixels=plain.encode(floats))


def _encoded(layer: Layer, pixels: np.ndarray) -> Picture:
    return _curved(layer, pixels, 1 / _GAMMA)


def _like(part: Picture, layer: Layer, pixels: np.ndarray) -> np.ndarray:
    """A layer's pixels with the colour channels of a part of a compaction, and with alpha."""
    like = format_of(part.pixels.dtype, part.colours, has_alpha=True)
    return converted(_encoded(layer, pixels), like).pixels


def _in_format_of(layer: Layer, picture: Picture) -> np.ndarray:
    like = format_of(layer.dtype, layer.channels - layer.has_alpha, has_alpha=layer.has_alpha)
    return _curved(layer, converted(picture, like).pixels, _GAMMA).pixels
