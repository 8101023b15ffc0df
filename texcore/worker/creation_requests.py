"""Running the tools that make something new: an image, a layer or a volume."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ..imaging.analysis.transparency import is_textured
from ..imaging.boxes import Box, overlap, shape_of, whole
from ..imaging.pixels import white
from ..runtime.errors import InputError
from .requests import Piece, Request

_MOST_MISFIT = 0.04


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
        yield from _in_canvas(request, request.run(frame, {sizes[0].name: shape_of(box)}), box)
    else:
        yield from request.run(*selected_sample(request))


def new_volume(request: Request) -> Iterator[Piece]:
    pieces = request.run(*selected_sample(request))
    if request.tool.result_with(request.options) != "volume":
        yield from pieces
        return
    for piece in pieces:
        prefix = f"{piece.layer.name}: " * (len(pieces) > 1)
        for number, pixels in enumerate(piece.pixels, 1):
            yield piece._replace(box=whole(pixels.shape), pixels=pixels, name=f"{prefix}Slice {number}")


def new_layer(request: Request) -> Iterator[Piece]:
    framing, *alongside = (each for each in request.tool.parameters if each.frames)
    if not (layers := request.layers[framing.name]):
        regions = request.run(request.mains[0].box, {})[0]
        yield Piece(regions.layer, request.mains[0].box, regions.pixels, name="Regions")
        return
    box = selected_part(request, layers[0].box)
    given: dict[str, Any] = {framing.name: layers[0].read(box)}
    for parameter in alongside:
        given[parameter.name] = [each.read(box) for each in request.layers[parameter.name]] or None
    yield from _in_canvas(request, request.run(request.mains[0].box, given), box)


def _in_canvas(request: Request, pieces: list[Piece], box: Box) -> list[Piece]:
    coverage = request.selected(box)
    return [piece._replace(box=box, coverage=coverage, in_canvas=True) for piece in pieces]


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
    is_selected = selected >= white(selected.dtype) / 2
    given: dict[str, Any] = {first.name: [sample] if first.most > 1 else sample}
    if request.options.get("flatten") and (corners := _corners_of(is_selected)):
        return frame, given | {"corners": corners}
    if main.has_alpha and (first.kind == "picture" or request.tool.result == "material"):
        if "keep_gaps" in request.options and not is_textured(sample[..., -1]):  # a selection's holes are no texture
            given["keep_gaps"] = False
        sample[~is_selected] = 0
    return frame, given


def _corners_of(selected: np.ndarray) -> list[tuple[int, int]] | None:
    """The corners of a selection that has four sides, and is no upright rectangle."""
    places = np.argwhere(selected & ~ndimage.binary_erosion(selected))
    if selected.all() or not len(places):
        return None
    corners = places[(places @ np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]).T).argmax(axis=0)]
    drawing = Image.new("1", selected.shape[::-1])
    ImageDraw.Draw(drawing).polygon(corners[:, ::-1].ravel().tolist(), fill=1)
    is_polygon = np.count_nonzero(np.asarray(drawing) != selected) < _MOST_MISFIT * np.count_nonzero(selected)
    return [(row, column) for row, column in corners.tolist()] if is_polygon else None
