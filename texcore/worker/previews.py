"""A result as the pictures of a host's preview. They stay in the layer's format, so that the host manages colour."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from ..files.photo import Photo, photo_of
from ..imaging.boxes import Box, area, bounding_box, moved, scaled, shape_of, whole
from ..imaging.masks import Part, grown_by_square
from ..imaging.pixels import Picture, whole_pixels
from ..imaging.poses import Pose
from ..imaging.volume_views import carved, interpolated
from ..pipelines.companions import companions_of
from ..pipelines.filling.drafts import Draft
from ..pipelines.selecting.finds import Review
from ..pipelines.textures.lit_tiles import lit_tiles
from .fills import Fills
from .layers import Layer
from .maps import as_data_of
from .requests import Piece, Request

_SHARPNESS = 4  # a draft has at most this many pixels along each side for each that it was made for
_RINGS_SIDE, _LINES_ACROSS = 1400, 650  # the most pixels along a picture of rings, and how many lines would fit there
_CARRIED_SIDE, _OUTLINE_SIDE = 800, 600  # the most pixels along those pictures
_LIT_SIDE = 2304
_GAP = 8  # pixels between the parts of a compaction
_FULL = np.uint8(255)


class Shown(NamedTuple):
    role: Literal[
        "result",  # takes the place of what is beneath it
        "overlay",  # lies over that
        "carried",  # the object that a user drags, flipped and turned
        "held",  # a single byte, over the box that it has as it was
        "mask",  # this and the rest have one byte for each pixel: what was removed,
        "avoid",  # what was ruled out by brush,
        "selected",  # what would be selected,
        "rings",  # round each find,
        "spared",  # round those that a click has spared,
        "fill",  # one fill, faintly, and its outline,
        "shade",  # and darkness
    ]
    layer: Layer
    box: Box
    pixels: np.ndarray  # stretched over the box; colours have alpha
    fill: int = 0  # its number


def pictures_of(request: Request, pieces: list[Piece], fills: Fills | None, draft: Draft) -> Iterator[Shown]:
    if request.tool.result == "material":
        yield _lit(pieces)
        return
    pieces = _own(pieces)
    if fills:
        yield from _outlines(fills)
    if request.tool.finds:
        yield from _rings(request, *(fills.finds if fills else (pieces[0].box, pieces[0].review)))
    if request.tool.result_with(request.options) == "volume":
        yield from _solid(pieces, request.preview)
    elif request.tool.result == "compaction":
        yield from _side_by_side(pieces)
    elif request.tool.result == "selection":
        for piece in map(Piece.trimmed, pieces):
            assert piece.coverage is not None
            yield Shown("selected", piece.layer, piece.box, piece.coverage)
    else:
        for piece in pieces:
            yield from _in_place(request, piece, draft)
        for avoided in request.layers.get("avoid", ()):
            if isinstance(avoided.origin, np.ndarray):
                yield Shown("avoid", pieces[0].layer, avoided.box, avoided.origin[..., 0])


def staged_pieces(request: Request, pieces: list[Piece]) -> list[Piece]:
    """What the host is to put into a copy of its image, in place of a result's pictures. A draft is enlarged for it."""
    if not (request.is_staged and pieces[0].in_canvas) or request.tool.result == "selection" or request.is_diagram:
        return []
    return [piece._replace(pixels=_resampled(piece.pixels, shape_of(piece.box))) for piece in _own(pieces)]


def _own(pieces: list[Piece]) -> list[Piece]:
    """The pieces of the colours, without those of their maps."""
    return [piece for piece in pieces if piece.layer is pieces[0].layer and not piece.is_data]


def _lit(pieces: list[Piece]) -> Shown:
    colour, *maps = pieces
    picture = Picture.of(colour.pixels, "the material", colour.layer.has_alpha)
    shown = replace(photo_of(picture), is_linear=colour.layer.is_linear)
    lit = lit_tiles(shown.for_display(), companions_of(picture, {each.name: each.pixels for each in maps}), _LIT_SIDE)
    own = Photo.guessed(lit).as_type(np.float32, is_linear=colour.layer.is_linear).pixels
    return Shown("result", colour.layer, whole(lit.shape), colour.layer.cut_out(as_data_of(colour.layer, own), None))


def _in_place(request: Request, piece: Piece, draft: Draft) -> Iterator[Shown]:
    if piece.pixels.shape[:2] == shape_of(piece.box):
        piece = piece.trimmed()
    shape = piece.pixels.shape[:2]
    if draft.side and (step := int(np.sqrt(area(whole(shape))) / (_SHARPNESS * draft.side) + 1)) > 1:
        draft.is_exact = False
        shape = -(-shape[0] // step), -(-shape[1] // step)
    layer, box = piece.layer, piece.box
    pixels = _resampled(piece.pixels, shape)
    if piece.coverage is None:
        yield Shown("overlay" if request.tool.result == "layer" else "result", layer, box, layer.cut_out(pixels, None))
        return
    coverage = _resampled(piece.coverage, shape)
    if piece.before is None:
        yield Shown("overlay", layer, box, layer.cut_out(pixels, coverage))
        return
    before = _resampled(piece.before, shape)
    after = piece._replace(pixels=pixels, coverage=coverage, before=before).blended()
    yield Shown("result", layer, box, layer.cut_out(after, None))
    if request.options.get("shrink_to_object"):
        coverage = (whole_pixels(after) != whole_pixels(np.ascontiguousarray(before))) * _FULL
    if not request.tool.finds:
        yield Shown("mask", layer, box, coverage)
    if "offset" in request.options:
        yield from _carried(request, piece)


def _carried(request: Request, piece: Piece) -> Iterator[Shown]:
    selected = request.selected(piece.box)
    assert selected is not None
    if mattes := request.layers["matte"]:
        piece = piece._replace(coverage=mattes[0].as_mask(piece.box, "matte").share() * (selected != 0))
    else:
        piece = piece._replace(coverage=selected / np.float32(255))
    layer, box, _, cover, before, *_ = piece.cut_to(bounding_box(selected))
    assert cover is not None and before is not None
    shape = tuple(max(side * min(_CARRIED_SIDE, max(cover.shape)) // max(cover.shape), 1) for side in cover.shape)
    alone = Picture.of(layer.cut_out(_resampled(before, shape), _resampled(cover, shape)), "the layer", True)
    small, real = (
        Pose(each, (0, 0), 1, request.options["angle"], request.options["flip"]) for each in (whole(shape), box)
    )
    turned = small.carried(alone.decode(alone.pixels), small.box, small.landing_box)
    yield Shown("carried", layer, real.landing_box, alone.encode(turned))
    yield Shown("held", layer, box, np.zeros((1, 1), np.uint8))


def _outlines(fills: Fills) -> Iterator[Shown]:
    for number in fills.by_number:
        if area := fills.visible_area(number):
            mask, step = area.reduced(_OUTLINE_SIDE)
            box = moved(scaled(whole(mask.shape), step), area.box[0].start - step, area.box[1].start - step)
            is_edge = grown_by_square(mask, 1) & grown_by_square(~mask, 1)
            yield Shown("fill", fills.layers[0], box, np.maximum(mask, is_edge * _FULL), number)


def _rings(request: Request, window: Box, review: Review | None) -> Iterator[Shown]:
    """Lines round the finds, which show when the whole picture is on a screen."""
    assert review
    shape = shape_of(window)
    step = -(-max(shape) // _RINGS_SIDE)
    is_confined = request.selection and not request.tool.of_kind("selection")
    selected = request.selected(window) if is_confined else None
    roles: dict[Literal["rings", "spared"], list[Part]] = {"rings": review.taken, "spared": review.spared}
    for role, finds in roles.items():
        marked = np.zeros([-(-side // step) for side in shape], bool)
        for box, mask in finds:
            rows, columns = np.nonzero(mask if selected is None else mask & (selected[box] != 0))
            marked[(rows + box[0].start) // step, (columns + box[1].start) // step] = True
        if marked.any():
            width = max(round(max(marked.shape) / _LINES_ACROSS), 1)
            distances = ndimage.distance_transform_edt(~marked)
            lines = (width / 2 + 0.5 - np.abs(distances - 3 - 3 * width)).clip(0, 1)
            yield Shown(role, request.mains[0], window, (lines * 255).astype(np.uint8))


def _resampled(pixels: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if pixels.shape[:2] == shape:
        return pixels
    rows, columns = ((2 * np.arange(new) + 1) * old // (2 * new) for old, new in zip(pixels.shape, shape, strict=False))
    return pixels[rows].take(columns, axis=1)


def _solid(slices: list[Piece], side: int) -> Iterator[Shown]:
    layer = slices[0].layer
    places, light = carved((len(slices), *slices[0].pixels.shape[:2]), side)
    like = Picture.of(slices[0].pixels, "the solid", layer.has_alpha)
    surface = like.encode(interpolated(np.array([each.pixels for each in slices]), places, like.decode))
    is_solid = light > 0
    yield Shown("overlay", layer, whole(light.shape), layer.cut_out(surface, is_solid * _FULL))
    yield Shown("shade", layer, whole(light.shape), (is_solid * np.clip(1 - light, 0, 1) * 255).astype(np.uint8))


def _side_by_side(pieces: list[Piece]) -> Iterator[Shown]:
    left = 0
    for piece in pieces:
        yield Shown("result", piece.layer, moved(piece.box, 0, left), piece.layer.cut_out(piece.pixels, None))
        left += piece.pixels.shape[1] + _GAP
