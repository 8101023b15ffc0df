"""A host's request, checked, and the pieces that answer it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..catalogue import Parameter, Tool
from ..files.atomic import Destination, as_path
from ..imaging.boxes import Box, bounding_box, moved, whole
from ..imaging.masks import Mask, Part
from ..imaging.materials.names import MapName, name_of_map
from ..imaging.pixels import Picture, white, whole_pixels
from ..pipelines.filling.drafts import current_draft, shortened
from ..pipelines.filling.hole_filling import apply_soft_mask
from ..pipelines.selecting.finds import Review
from ..runtime.errors import InputError
from . import keeping
from .layers import Layer, box_from
from .maps import as_data_of, read_maps
from .messages import Channel, field

_LAYER_KINDS = ("target", "picture", "mask")
_LONGEST_PREVIEW = 2048
MOST_VARIATIONS = 16
_OPAQUE = 0.998


class Piece(NamedTuple):
    layer: Layer  # whose format the pixels have, and which an edit belongs in
    box: Box
    pixels: (
        np.ndarray
    )  # not yet blended by the coverage: the host does that, once. A draft's may be too few for the box
    coverage: np.ndarray | None = None
    before: np.ndarray | None = None
    follows_selection: bool = True  # the coverage is the host's own selection
    in_canvas: bool = True  # otherwise it is for a new image
    name: str = ""  # of its layer, where one source gives several
    review: Review | None = None  # of what the tool found in the target
    is_data: bool = False  # a map, whose numbers the host must not convert

    def cut_to(self, window: Box | None) -> "Piece":
        if window is None:
            return self
        return self._replace(
            box=moved(window, self.box[0].start, self.box[1].start),
            pixels=self.pixels[window],
            coverage=None if self.coverage is None else self.coverage[window],
            before=None if self.before is None else self.before[window],
        )

    def trimmed(self) -> "Piece":
        return self if self.coverage is None else self.cut_to(bounding_box(self.coverage))

    def blended(self) -> np.ndarray:
        """Return what the layer would hold afterwards."""
        assert self.before is not None and self.coverage is not None
        after = self.before.copy()
        np.copyto(whole_pixels(after), whole_pixels(np.ascontiguousarray(self.pixels)), where=self.coverage != 0)
        before = Picture.of(self.before, "the layer", self.layer.has_alpha)
        apply_soft_mask(before, after, Mask(self.coverage, white(self.coverage.dtype)), whole(after.shape))
        return after

    def lets_through(self) -> bool:
        """Whether the old pixels would show through these, were these laid over them."""
        if self.before is None or self.coverage is None or not self.layer.has_alpha:
            return False
        is_clear = self.pixels[..., -1] < _OPAQUE * white(self.pixels.dtype)
        return bool((is_clear & (self.before[..., -1] > 0) & (self.coverage > 0)).any())


@dataclass(frozen=True)
class Request:
    channel: Channel
    tool: Tool
    options: dict[str, Any]
    layers: dict[str, list[Layer]]
    selection: Layer | None
    canvas: Box
    preview: int  # the side that a draft is made for, or 0 for pieces to apply
    is_exact: bool  # the preview is the real result, and no draft
    variations: int  # how many previews
    new_layer: bool
    fill_selection: bool
    destination: Destination | None  # of a compaction
    erasing: str  # if a new layer would let the old pixels through: "covered" or "whole" pieces to replace them with
    is_staged: bool = False  # the host shows the preview by putting pieces into a copy of its image
    is_marked: bool = False  # the selection is no longer the host's own
    corrections: tuple[tuple[str, Part], ...] = ()  # marks on what the tool finds, in the canvas
    is_step: bool = False  # it makes one of a preview's fills
    earlier: Callable[[Box], tuple[np.ndarray, np.ndarray]] | None = None  # for a `Review` of a box

    @staticmethod
    def parsed(message: dict[str, Any], channel: Channel, tools: dict[str, Tool]) -> "Request":
        tool = tools.get(field(message, "tool", str))
        if tool is None:
            raise InputError(f"there is no tool called {message['tool']!r}; restart the host if Texcore was upgraded.")
        options, described = field(message, "options", dict), field(message, "layers", dict)
        preview, variations = field(message, "preview", int), field(message, "variations", int)
        if not (0 <= preview <= _LONGEST_PREVIEW and 1 <= variations <= MOST_VARIATIONS):
            raise InputError(f"the host asked for {variations} previews of {preview} pixels.")
        plain = [each for each in tool.parameters if each.kind not in (*_LAYER_KINDS, "selection", "points", "hidden")]
        if unknown := set(options) - {parameter.name for parameter in plain}:
            raise InputError(f"{tool.label} has no option called {min(unknown)!r}.")
        layers = {name: [Layer.described(each, channel) for each in field(described, name, list)] for name in described}
        for parameter in tool.of_kind(*_LAYER_KINDS):
            if len(layers.setdefault(parameter.name, [])) < parameter.least * (
                parameter.required or parameter is tool.main
            ):
                more = f" {len(layers[parameter.name]) + 1}" if layers[parameter.name] else ""
                raise InputError(f"choose a layer for “{parameter.label}{more}”.")
        applied = [each for each in plain if preview or not each.preview_only]
        save_as = field(message, "save_as", str)
        return Request(
            channel,
            tool,
            {each.name: each.checked(options.get(each.name, each.default)) for each in applied},
            layers,
            Layer.described(message["selection"], channel, is_selection=True) if message.get("selection") else None,
            box_from(field(message, "canvas", list)),
            preview,
            field(message, "is_exact", bool),
            variations,
            field(message, "new_layer", bool),
            field(message, "fill_selection", bool),
            Destination(as_path(save_as, "“Save as”"), field(message, "may_replace", bool)) if save_as else None,
            field(message, "erasing", str),
            message.get("is_staged") is True,
        )

    @property
    def mains(self) -> list[Layer]:
        assert self.tool.main
        return self.layers[self.tool.main.name]

    @property
    def is_unaided(self) -> bool:
        """Whether the tool may go ahead with nothing selected, and find its own area."""
        return bool(self.tool.finds) and all(self.options[name] for name in self.tool.approvals)

    @property
    def is_diagram(self) -> bool:
        """Whether the preview explains the result, and does not show it."""
        return any(self.options.get(each.name) for each in self.tool.parameters if each.preview_only)

    def selected(self, box: Box) -> np.ndarray | None:
        return None if self.selection is None else self.selection.read(box)[..., 0]

    def arguments(self, frame: Box, given: dict[str, Any]) -> dict[str, Any]:
        """Return the tool's arguments, reading the layers that are not `given`: those in register within `frame`."""
        is_usual = self.mains[0].has_alpha == (self.mains[0].channels in (2, 4))  # then each layer speaks for itself
        values = self.options | {"alpha": None if is_usual else self.mains[0].has_alpha} | given
        if maps := self.layers.get("companions"):
            sets = read_maps(maps, self.mains, frame)
            values["companions"] = sets if len(sets) > 1 else sets[0]
        for parameter in self.tool.of_kind(*_LAYER_KINDS):
            if parameter.name not in values and (layers := self.layers[parameter.name]):
                arrays = [self._read(layer, number, parameter, frame) for number, layer in enumerate(layers)]
                values[parameter.name] = arrays if parameter.most > 1 else arrays[0]
        return shortened(values, self.tool.previewing)

    def run(self, frame: Box, given: dict[str, Any]) -> list[Piece]:
        """Return each result as a piece for a new image, with the layer that it derives from."""
        arguments = self.arguments(frame, given)
        returned = self.result_of(arguments)
        first, *others = returned if isinstance(returned, list | tuple) else [returned]
        main = self._like(first)
        maps = [each for each in self.layers.get("companions", []) if arguments.get("companions") and not each.sample]
        is_set = self.tool.family == "texture" and any(MapName.of(each.name).is_map for each in maps)
        extras = self.tool.extras(arguments)
        name = main.name or "Material"
        pieces = [Piece(main, whole(first.shape), first, in_canvas=False, name=name * bool(is_set or extras))]
        for layer, pixels in zip(maps, others, strict=False):
            own = (
                pixels
                if (pixels.dtype, pixels.shape[-1]) == (layer.dtype, layer.channels)
                else as_data_of(layer, pixels)
            )
            pieces.append(pieces[0]._replace(layer=layer, pixels=own, name=layer.name * is_set, is_data=True))
        for word, pixels in zip(extras, others[len(maps) :], strict=True):
            pieces.append(
                pieces[0]._replace(pixels=as_data_of(main, pixels), name=name_of_map(name, word), is_data=True)
            )
        return pieces

    def result_of(self, arguments: dict[str, Any]) -> Any:
        """Run the tool, unless a preview has shown that very result. It must not be changed."""
        if self.tool.accumulates or (not self.preview and keeping.is_empty()):
            return self.tool.run(**arguments)
        key = keeping.fingerprint(self.tool.name, arguments)
        if (result := keeping.recall(key)) is None:
            result = self.tool.run(**arguments)
            if self.preview and current_draft().is_exact:
                keeping.keep(key, result)
        return result

    def _read(self, layer: Layer, number: int, parameter: Parameter, frame: Box) -> np.ndarray:
        if parameter.kind == "mask":
            return layer.as_mask(frame, parameter.label).values
        if parameter.beside and number < len(self.layers[parameter.beside]):
            return layer.read(self.layers[parameter.beside][number].box)
        if parameter.paired and 0 < number < len(self.mains):
            return layer.read(self.mains[number].box)
        return layer.read(frame if parameter.aligned or parameter.paired or parameter.kind == "target" else None)

    def _like(self, result: np.ndarray) -> Layer:
        """Return the one of several samples whose format the result has."""
        for layer in self.mains:
            if (layer.dtype, layer.channels) == (result.dtype, result.shape[-1]):
                return layer
        raise InputError("the layers differ in both depth and colour model; convert them to one colour space.")
