"""What a user brushed, drew or clicked in a host's preview, as the selection and the masks of a request."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image, ImageDraw

from ..imaging.boxes import Box, moved, overlap, shape_of, union, within
from ..imaging.masks import Mask, Part, grow, with_holes_filled
from ..imaging.pixels import Picture
from ..pipelines.selecting.finds import ADD, CLICK, ERASE
from ..pipelines.selecting.objects import MARGIN, SHADOW, Query, around_selection, cover_of, shrunk_to_objects
from ..runtime.errors import InputError
from .layers import FARTHEST, Layer
from .messages import field
from .requests import Request

OBJECT = "object"  # one that was clicked, as grades
_MASKS = ("avoid", "lines")  # the other marks, which are called after their parameters
_ENCLOSING = (ADD, "avoid")  # a loop of these takes what is in it
_LEAST_PAINT = 0.1  # of a stroke's most opaque pixel
_BRISTLE_GAP = 2  # pixels
_FULL = np.uint8(255)


def with_marks(request: Request, described: list[Any], erased: Sequence[Part] = ()) -> Request:
    """The request with these marks drawn in. `erased` is taken out of the selection last."""
    tool = request.tool
    marks = read_marks(request, described)
    objects = [part for kind, part in marks if kind == OBJECT]
    least = SHADOW if request.options.get("shadow") else MARGIN
    marks = [(ADD, Part(part.box, part.mask >= least)) if kind == OBJECT else (kind, part) for kind, part in marks]
    edits = [(kind, part) for kind, part in marks if kind in (ADD, ERASE)] + [(ERASE, part) for part in erased]
    is_pointed_at = bool(tool.of_kind("selection") and (request.selection or ADD in dict(edits)))
    if tool.finds:
        corrections = tuple((kind, part) for kind, part in marks if kind == CLICK or not is_pointed_at)
        request = replace(request, corrections=corrections)
    if (request.preview or request.is_step) and not is_pointed_at:  # the user sees what is found
        request = replace(request, options=request.options | dict.fromkeys(tool.approvals, True))
    if request.options.get("shrink_to_object") and (objects or (request.selection and (edits or request.is_step))):
        request = _shrunk(request)
    if edits and (is_pointed_at or not tool.finds):
        request = replace(request, selection=_drawn_on(request.selection, edits), is_marked=True)
    if objects and "matte" in request.layers:
        request = replace(request, layers=request.layers | {"matte": [_matte(objects)]})
    for name in _MASKS:
        if parts := [(ADD, part) for kind, part in marks if kind == name]:
            chosen = [
                Layer.holding((each.as_mask(request.canvas, name).share() * 255).astype(np.uint8), request.canvas)
                for each in request.layers[name]
            ]
            drawn = _drawn_on(next(iter(chosen), None), parts)
            request = replace(request, layers=request.layers | {name: [drawn] if drawn else []})
    return request


def read_marks(request: Request, described: list[Any]) -> list[tuple[str, Part]]:
    """Each mark's kind and what it covers, unless it misses the canvas."""
    tool = request.tool
    kinds = [ADD, ERASE, OBJECT, *(name for name in _MASKS if name in request.layers), *[CLICK] * bool(tool.finds)]
    marks = []
    for each in described:
        if (kind := field(each, "kind", str)) not in kinds:
            raise InputError(f"{tool.label} takes no mark of the kind {kind!r}.")
        if part := _painted(each, request) if "layer" in each else _stroked(each, request.canvas):
            marks.append((kind, part))
    return marks


def _matte(objects: list[Part]) -> Layer:
    box, grades = Part.joining(objects)
    return Layer.holding((cover_of(grades) * 255).astype(np.uint8), box)


def _stroked(mark: dict[str, Any], canvas: Box) -> Part | None:
    """What a round brush covers along `points`, which are x and y in turn; None if it misses the canvas."""
    radius, numbers = field(mark, "radius", int), field(mark, "points", list)
    are_numbers = all(type(number) is int and abs(number) <= FARTHEST for number in [radius, *numbers])
    if not (are_numbers and radius > 0 and numbers and len(numbers) % 2 == 0):
        raise InputError("the host's mark is not a radius and pairs of x and y.")
    points = np.reshape(numbers, (-1, 2))
    left, top = points.min(axis=0) - radius
    right, bottom = points.max(axis=0) + radius + 1
    if (box := overlap((slice(int(top), int(bottom)), slice(int(left), int(right))), canvas)) is None:
        return None
    radius = min(radius, 2 * max(shape_of(canvas)))
    sheet = Image.new("1", shape_of(box)[::-1])
    pen = ImageDraw.Draw(sheet)
    places = [(x - box[1].start, y - box[0].start) for x, y in points.tolist()]
    for segment in pairwise(places):
        pen.line(segment, 1, 2 * radius + 1)
    for place in places:
        pen.circle(place, radius, 1)
    stroke = np.asarray(sheet)
    return Part(box, with_holes_filled(stroke) if mark["kind"] in _ENCLOSING else stroke)


def _painted(mark: dict[str, Any], request: Request) -> Part | None:
    """A found object, or a stroke of the host's own brush, however faint or ragged. A loop takes what it encloses."""
    layer = Layer.described(mark["layer"], request.channel)
    if (box := overlap(layer.box, request.canvas)) is None:
        return None
    paint = layer.read(box)[..., -1]
    if mark["kind"] == OBJECT:
        return Part(box, paint)
    covered = paint > _LEAST_PAINT * paint.max()
    if not layer.has_alpha:
        return Part(box, covered)
    wider = grow(np.pad(covered, 2 * _BRISTLE_GAP), _BRISTLE_GAP)
    closed = ~grow(~with_holes_filled(wider), _BRISTLE_GAP)
    inner = slice(2 * _BRISTLE_GAP, -2 * _BRISTLE_GAP)
    return Part(box, covered | closed[inner, inner])


def _shrunk(request: Request) -> Request:
    """The request with its selection shrunk to the objects. Marks correct what that found, so it has to come first."""
    request = replace(request, options=request.options | {"shrink_to_object": False})
    if request.selection is None:
        return request
    target = request.mains[0]
    selection = request.selection.read(target.box)[..., 0]
    for region in around_selection(selection, request.options):
        box = moved(region, target.box[0].start, target.box[1].start)
        picture = Picture.of(target.read(box), "image", target.has_alpha)
        query = Query.for_shrinking(*(request.options[name] for name in ("shrink_method", "seed", "shadow")))
        shrunk = shrunk_to_objects(picture, Mask.of(selection[region], "mask"), query)
        request = replace(request, selection=Layer.holding(shrunk.values, box), is_marked=True)
    return request


def _drawn_on(ground: Layer | None, marks: list[tuple[str, Part]]) -> Layer | None:
    """The mask with the marks added or erased; None if nothing is left."""
    box = ground.box if ground else marks[0][1].box
    for _, part in marks:
        box = union(box, part.box)
    mask = ground.read(box)[..., 0].copy() if ground else np.zeros(shape_of(box), np.uint8)
    for kind, part in marks:
        mask[within(part.box, box)][part.mask] = _FULL * (kind == ADD)
    return Layer.holding(mask, box) if mask.any() else None
