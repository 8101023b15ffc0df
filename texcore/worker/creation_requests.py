"""Running the tools that make something new: an image, a layer or a volume."""

from collections.abc import Iterator
from typing import Any

from ..imaging.boxes import Box, overlap, shape_of, whole
from ..imaging.pixels import white
from ..runtime.errors import InputError
from .requests import Piece, Request


def new_image(request: Request) -> Iterator[Piece]:
    """The pieces of a new image. With painted weights, or when filling the selection, they lie on the canvas."""
    tool = request.tool
    sizes = request.tool.of_kind("size")
    is_painted = any(request.layers[each.name] for each in tool.of_kind("mask"))
    if request.fill_selection and request.selection is None:
        raise InputError("nothing is selected; select the area to fill first.")
    if sizes and (request.fill_selection or is_painted):
        box = request.selection.box if request.selection else request.canvas
        frame = box if is_painted else request.mains[0].box
        for layer, pixels in request.run(frame, {sizes[0].name: shape_of(box)}):
            yield Piece(layer, box, pixels, request.selected(box))
    else:
        for layer, pixels in request.run(*selected_sample(request)):
            yield Piece(layer, whole(pixels.shape), pixels, in_canvas=False)


def new_volume(request: Request) -> Iterator[Piece]:
    [(layer, volume)] = request.run(*selected_sample(request))
    for number, pixels in enumerate(volume, 1):
        yield Piece(layer, whole(pixels.shape), pixels, in_canvas=False, name=f"Slice {number}")


def new_layer(request: Request) -> Iterator[Piece]:
    framing, *alongside = (each for each in request.tool.parameters if each.frames)
    if not (layers := request.layers[framing.name]):
        [(layer, pixels)] = request.run(request.mains[0].box, {})
        yield Piece(layer, request.mains[0].box, pixels, name="Regions")
        return
    box = selected_part(request, layers[0].box)
    given: dict[str, Any] = {framing.name: layers[0].read(box)}
    for parameter in alongside:
        given[parameter.name] = [each.read(box) for each in request.layers[parameter.name]] or None
    [(layer, pixels)] = request.run(request.mains[0].box, given)
    yield Piece(layer, box, pixels, request.selected(box))


def selected_part(request: Request, box: Box) -> Box:
    if request.selection and (part := overlap(request.selection.box, box)) is None:
        raise InputError("the selection lies outside the layer; select nothing, or choose another layer.")
    return part if request.selection and part else box


def selected_sample(request: Request) -> tuple[Box, dict[str, Any]]:
    """The frame and the argument that make the selected part of a lone first layer the sample."""
    first = request.tool.main
    main, *others = request.mains
    frame = request.selection and not others and overlap(request.selection.box, main.box)
    if not (first and frame and (selected := request.selected(frame)) is not None and selected.any()):
        return main.box, {}
    sample = main.read(frame).copy()
    if main.has_alpha and first.kind == "picture":
        sample[selected < white(selected.dtype) / 2] = 0
    return frame, {first.name: [sample] if first.most > 1 else sample}
