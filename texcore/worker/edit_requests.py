"""Running the tools that work on one layer in its place: edits, a larger canvas and selections."""

from collections.abc import Iterator

import numpy as np

from ..imaging.boxes import Box, area, moved, overlap, shape_of, whole, within
from ..imaging.pixels import Picture, whole_pixels
from ..pipelines.selecting.finds import Review, reviewing
from ..runtime import progress
from ..runtime.errors import InputError
from .maps import at_own_size, reduction, require_full_size
from .requests import Piece, Request

_FULL = np.uint8(255)


def edit(request: Request) -> Iterator[Piece]:
    finds_its_area = request.tool.coverage is None
    is_overlay = request.new_layer and not request.preview
    if request.selection or request.tool.family != "texture":
        require_full_size(request.layers.get("companions", []), request.mains[0])
    for box, selection, coverage in _parts(request):
        before, given = _read_target(request, box, selection)
        if selection is not None and (cover := request.tool.coverage):
            target = Picture.of(before, "the layer", request.mains[0].has_alpha)
            if settled := request.tool.settling(target, selection, request.options):
                given |= settled
                coverage = cover(selection, request.options | settled)
        with reviewing(_review(request, box)) as review:
            results = request.run(box, given)
        for made in results:
            layer, pixels = made.layer, made.pixels
            old = before if layer is request.mains[0] else None
            if made.is_data and reduction(layer, request.mains[0]) > 1:
                yield made._replace(box=layer.box, pixels=at_own_size(layer, pixels), in_canvas=True)
            elif pixels.shape[:2] != before.shape[:2]:  # a reduced draft
                yield Piece(layer, box, pixels, coverage, old)
            elif old is not None and (finds_its_area or (coverage is None and is_overlay and len(results) == 1)):
                changed = review.found
                if changed is None:
                    changed = whole_pixels(np.ascontiguousarray(pixels)) != whole_pixels(old)
                changed = changed & _allowed(request, selection)
                if not changed.any():
                    remedy = _remedy(request) if finds_its_area else "; try with one layer, or with all visible"
                    raise InputError(f"{request.tool.label} found nothing to change{remedy}.")
                yield Piece(layer, box, pixels, changed * _FULL, old, follows_selection=False, review=review)
            else:
                is_the_hosts = coverage is selection and selection is not None and not request.is_marked
                yield Piece(layer, box, pixels, coverage, old, is_the_hosts, name=made.name, is_data=made.is_data)


def select(request: Request) -> Iterator[Piece]:
    """The pieces whose coverage is the new selection."""
    for box, selection, _ in _parts(request):
        before, given = _read_target(request, box, selection)
        with reviewing(_review(request, box)) as review:
            found = request.tool.run(**request.arguments(box, given)) * _allowed(request, selection)
        if not found.any():
            raise InputError(f"{request.tool.label} found nothing to select{_remedy(request)}.")
        yield Piece(
            request.mains[0], box, before, found * _FULL if found.dtype == bool else found, before, review=review
        )


def _remedy(request: Request) -> str:
    is_unmarked = request.tool.of_kind("selection") and request.selection is None
    return "; brush along the wire, or dab on each of its ends" if is_unmarked else ""


def _review(request: Request, box: Box) -> Review:
    corrections = [(kind, mark.moved(-box[0].start, -box[1].start)) for kind, mark in request.corrections]
    return Review(corrections, earlier=request.earlier(box) if request.earlier else None)


def _allowed(request: Request, selection: np.ndarray | None) -> np.ndarray | bool:
    """Where the tool may act. A selection that does not point at something confines it, as it does any filter."""
    return True if selection is None or request.tool.of_kind("selection") else selection != 0


def grow_canvas(request: Request) -> Iterator[Piece]:
    target = request.mains[0]
    top, right, bottom, left = request.tool.growth(request.options, shape_of(target.box))
    if not top + right + bottom + left:
        raise InputError("there is nothing to add; give a margin, or another shape.")
    for made in request.run(target.box, {}):
        border = np.pad(np.zeros(shape_of(target.box), np.uint8), ((top, bottom), (left, right)), constant_values=255)
        box = moved(whole(border.shape), target.box[0].start - top, target.box[1].start - left)
        is_shown_whole = request.preview and not request.is_staged
        yield made._replace(
            box=box, coverage=None if is_shown_whole else border, follows_selection=False, in_canvas=True
        )


def _parts(request: Request) -> Iterator[tuple[Box, np.ndarray | None, np.ndarray | None]]:
    """The boxes of the canvas that the tool needs, each with the selection and the coverage in it."""
    tool = request.tool
    target = request.mains[0]
    if request.selection is None:
        if tool.of_kind("selection") and not request.is_unaided:
            remedy = ", or open the preview to see what is found" * bool(tool.finds)
            raise InputError(f"nothing is selected; select the area to work on first{remedy}.")
        yield target.box, None, None
        return
    selection = request.selection.read(target.box)[..., 0]
    if not ((box := overlap(request.selection.box, target.box)) and selection[within(box, target.box)].any()):
        raise InputError("the selection lies outside the layer; choose another layer, or sample all visible layers.")
    coverage = tool.coverage(selection, request.options) if tool.coverage else selection
    regions = [whole(selection.shape)]
    if tool.regions and not any(
        request.layers[each.name] for each in tool.of_kind("mask", "picture") if not each.aligned
    ):
        regions = tool.regions(coverage, request.options)
    for region in progress.steps(regions, [area(region) for region in regions]):
        part = selection[region]
        yield (
            moved(region, target.box[0].start, target.box[1].start),
            part,
            part if coverage is selection else coverage[region],
        )


def _read_target(request: Request, box: Box, selection: np.ndarray | None) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    target = request.mains[0]
    tool = request.tool
    before = target.read(box)
    has_other_source = any(request.layers.get(name) for name in ("source_image", "corpus"))
    if target.has_alpha and not has_other_source and not before[..., -1].any():
        raise InputError("the layer is empty there; turn on “Sample all visible layers”.")
    given = {tool.parameters[0].name: before}
    if selection is not None:
        given |= {parameter.name: selection != 0 for parameter in tool.of_kind("selection")}
    return before, given
