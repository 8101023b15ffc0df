"""One request: fetch what the tool needs, run it, and send back the changed pieces or a preview."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from ..imaging import progress
from ..imaging.boxes import Box, area, bounding_box, expand, moved, overlap, shape_of
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.pixels import white
from ..tools.declaring import TOOLS, Parameter, Tool
from .layers import Layer, host_rectangle
from .messages import Channel, field

_LAYER_KINDS = ("target", "picture", "mask")


class _Piece(NamedTuple):
    layer: Layer  # whose format the pixels have, and which an edit belongs in
    box: Box
    pixels: np.ndarray  # not yet blended by the coverage: the host does that, once
    coverage: np.ndarray | None
    before: np.ndarray | None = None
    follows_selection: bool = True  # the coverage is the host's own selection


@dataclass(frozen=True)
class _Job:
    tool: Tool
    options: dict[str, Any]
    layers: dict[str, list[Layer]]
    selection: Layer | None

    @property
    def main(self) -> Layer:
        return self.layers[self.tool.parameters[0].name][0]

    def _like(self, result: np.ndarray) -> Layer:
        """Of several samples, the one whose format the result has."""
        for layer in self.layers[self.tool.parameters[0].name]:
            if (layer.dtype, layer.channels) == (result.dtype, result.shape[2]):
                return layer
        raise InputError("the layers differ in both depth and colour model; convert them to one colour space.")

    def selected(self, box: Box) -> np.ndarray | None:
        return None if self.selection is None else self.selection.read(box)[..., 0]

    def run(self, frame: Box, given: dict[str, Any]) -> list[tuple[Layer, np.ndarray]]:
        """Each result with the layer that it derives from. Layers in register are read within `frame`."""
        values = self.options | {"alpha": self.main.has_alpha} | given
        for parameter in self.tool.of_kind(*_LAYER_KINDS):
            if parameter.name not in values and (layers := self.layers[parameter.name]):
                arrays = [_read(layer, parameter, frame) for layer in layers]
                values[parameter.name] = arrays if parameter.most > 1 else arrays[0]
        results = self.tool.run(**values)
        origins = [self._like(results[0] if isinstance(results, list) else results), *self.layers.get("companions", [])]
        return list(zip(origins, results if isinstance(results, list) else [results], strict=True))


def run_request(request: dict[str, Any], channel: Channel) -> None:
    job = _parse(request, channel)
    preview_size, as_new_layer = field(request, "preview", int), field(request, "new_layer", bool)
    with progress.reporting_to(lambda fraction: channel.send({"type": "progress", "fraction": fraction})):
        if job.tool.result == "edit":
            pieces = list(_edit(job, first_only=preview_size > 0))
        else:
            pieces = _create(job, field(request, "fill_selection", bool))
    if preview_size > 0:
        pictures = _preview(pieces[0], preview_size)
        channel.send({"type": "preview", "size": pictures[0].shape[1::-1]}, pictures)
        return
    headers, buffers = [], []
    for piece in map(_trimmed, pieces):
        pixels = piece.layer.cut_out(piece.pixels, piece.coverage) if as_new_layer else piece.pixels.copy()
        headers.append(
            {
                "number": piece.layer.number,
                "box": host_rectangle(piece.box),
                "follows_selection": piece.follows_selection,
            }
        )
        coverage = np.empty(0) if as_new_layer or piece.coverage is None else piece.coverage
        buffers += [piece.layer.in_other_order(pixels), coverage]
    channel.send({"type": "done", "pieces": headers}, buffers)


def _parse(request: dict[str, Any], channel: Channel) -> _Job:
    tool = TOOLS.get(field(request, "tool", str))
    if tool is None:
        raise InputError(f"there is no tool called {request['tool']!r}; restart the host if Texcore was upgraded.")
    options, described = field(request, "options", dict), field(request, "layers", dict)
    plain = [each for each in tool.parameters if each.kind not in (*_LAYER_KINDS, "selection", "hidden")]
    if unknown := set(options) - {parameter.name for parameter in plain}:
        raise InputError(f"{tool.label} has no option called {min(unknown)!r}.")
    layers = {}
    for parameter in tool.of_kind(*_LAYER_KINDS):
        given = field(described, parameter.name, list) if parameter.name in described else []
        layers[parameter.name] = [Layer.described(each, channel) for each in given]
        if parameter.required and not given:
            raise InputError(f"choose a layer for “{parameter.label}”.")
    selection = Layer.described(request["selection"], channel) if request.get("selection") else None
    return _Job(
        tool, {each.name: each.checked(options.get(each.name, each.default)) for each in plain}, layers, selection
    )


def _read(layer: Layer, parameter: Parameter, frame: Box) -> np.ndarray:
    pixels = layer.read(frame if parameter.aligned or parameter.kind != "picture" else None)
    if parameter.kind == "mask":
        if layer.model in ("cmyk", "lab"):
            return pixels[..., -1]
        return Mask.of(pixels, f"the layer “{parameter.label}”").values
    return pixels


def _edit(job: _Job, first_only: bool) -> Iterator[_Piece]:
    tool, target = job.tool, job.main
    wants_selection = tool.of_kind("selection")
    if job.selection is None and wants_selection:
        raise InputError("nothing is selected; select the area to work on first.")
    selection = job.selected(target.box) if job.selection and overlap(job.selection.box, target.box) else None
    if job.selection and (selection is None or not selection.any()):
        raise InputError("the selection lies outside the layer; choose another layer, or sample all visible layers.")
    coverage = selection if selection is None else tool.coverage(selection, job.options)
    regions = [(slice(0, shape_of(target.box)[0]), slice(0, shape_of(target.box)[1]))]
    if tool.regions and coverage is not None and not any(job.layers[each.name] for each in tool.of_kind("mask")):
        regions = tool.regions(coverage)[: 1 if first_only else None]
    for region in progress.steps(regions, [area(region) for region in regions]):
        box = moved(region, target.box[0].start, target.box[1].start)
        before = target.read(box)
        if target.has_alpha and not before[..., -1].any():
            raise InputError("the layer is empty there; turn on “Sample all visible layers”.")
        given = {tool.parameters[0].name: before}
        if selection is not None:
            given |= {parameter.name: selection[region] != 0 for parameter in wants_selection}
        for layer, pixels in job.run(box, given):
            yield _Piece(
                layer,
                box,
                pixels,
                None if coverage is None else coverage[region],
                before if layer is target else None,
                coverage is selection,
            )


def _create(job: _Job, fill_selection: bool) -> list[_Piece]:
    """A new picture, from the selected part of the first layer or to fill the selection."""
    first, frame, given = job.tool.parameters[0], job.main.box, dict[str, Any]()
    if fill_selection:
        if job.selection is None:
            raise InputError("nothing is selected; select the area to fill first.")
        box = job.selection.box
        given = {parameter.name: shape_of(box) for parameter in job.tool.of_kind("size")}
        return [_Piece(layer, box, pixels, job.selected(box)) for layer, pixels in job.run(frame, given)]
    if job.selection and job.main.has_alpha and len(job.layers[first.name]) == 1:
        frame = overlap(job.selection.box, frame) or frame
        if (selected := job.selected(frame)) is not None and selected.any():
            sample = job.main.read(frame)
            sample[selected < white(selected.dtype) / 2] = 0
            given[first.name] = [sample] if first.most > 1 else sample
    return [
        _Piece(layer, (slice(0, pixels.shape[0]), slice(0, pixels.shape[1])), pixels, None)
        for layer, pixels in job.run(frame, given)
    ]


def _trimmed(piece: _Piece, margin: int = 0) -> _Piece:
    if piece.coverage is None or (changed := bounding_box(piece.coverage)) is None:
        return piece
    window = expand(changed, margin, piece.coverage.shape)
    return piece._replace(
        box=moved(window, piece.box[0].start, piece.box[1].start),
        pixels=piece.pixels[window],
        coverage=piece.coverage[window],
        before=None if piece.before is None else piece.before[window],
    )


def _preview(piece: _Piece, size: int) -> list[np.ndarray]:
    """After and before, as 8-bit RGB that fits a square of this side."""
    piece = _trimmed(piece, max(max(shape_of(_trimmed(piece).box)) // 4, 60))
    step = max(max(shape_of(piece.box)) // (2 * size), 1)
    after, before = (
        Image.fromarray(piece.layer.for_display(pixels[::step, ::step]))
        for pixels in (piece.pixels, piece.pixels if piece.before is None else piece.before)
    )
    if piece.coverage is not None:
        share = piece.coverage[::step, ::step] * np.float32(255 / white(piece.coverage.dtype))
        after = Image.composite(after, before, Image.fromarray(share.astype(np.uint8)))
    for picture in (after, before):
        picture.thumbnail((size, size), Image.Resampling.LANCZOS)
    return [np.asarray(after), np.asarray(before)]
