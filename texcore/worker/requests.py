"""A host's request, checked, and the pieces that answer it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..catalogue import HOST_TOOLS, TOOLS, Parameter, Tool
from ..imaging.boxes import Box, bounding_box, moved
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from . import resynthesize  # noqa: F401  (enters itself in HOST_TOOLS)
from .layers import Layer, box_from
from .messages import Channel, field

_LAYER_KINDS = ("target", "picture", "mask")
_LONGEST_PREVIEW = 2048
_MOST_VARIATIONS = 16


class Piece(NamedTuple):
    layer: Layer  # whose format the pixels have, and which an edit belongs in
    box: Box
    pixels: np.ndarray  # not yet blended by the coverage: the host does that, once
    coverage: np.ndarray | None = None
    before: np.ndarray | None = None
    follows_selection: bool = True  # the coverage is the host's own selection
    in_canvas: bool = True  # otherwise it is for a new image
    name: str = ""  # of its layer, where one source gives several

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


@dataclass(frozen=True)
class Request:
    tool: Tool
    options: dict[str, Any]
    layers: dict[str, list[Layer]]
    selection: Layer | None
    canvas: Box
    preview: int  # its longest side, or 0 for the real result
    variations: int  # how many previews, with seeds that count up
    new_layer: bool
    fill_selection: bool
    save_as: str

    @staticmethod
    def parsed(message: dict[str, Any], channel: Channel) -> "Request":
        tool = (TOOLS | HOST_TOOLS).get(field(message, "tool", str))
        if tool is None:
            raise InputError(f"there is no tool called {message['tool']!r}; restart the host if Texcore was upgraded.")
        options, described = field(message, "options", dict), field(message, "layers", dict)
        preview, variations = field(message, "preview", int), field(message, "variations", int)
        if not (0 <= preview <= _LONGEST_PREVIEW and 1 <= variations <= _MOST_VARIATIONS):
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
        return Request(
            tool,
            {each.name: each.checked(options.get(each.name, each.default)) for each in applied},
            layers,
            Layer.described(message["selection"], channel) if message.get("selection") else None,
            box_from(field(message, "canvas", list)),
            preview,
            variations,
            field(message, "new_layer", bool),
            field(message, "fill_selection", bool),
            field(message, "save_as", str),
        )

    @property
    def mains(self) -> list[Layer]:
        assert self.tool.main
        return self.layers[self.tool.main.name]

    def selected(self, box: Box) -> np.ndarray | None:
        return None if self.selection is None else self.selection.read(box)[..., 0]

    def arguments(self, frame: Box, given: dict[str, Any]) -> dict[str, Any]:
        """With the layers that are not `given`. Masks and layers in register are read within `frame`."""
        is_usual = self.mains[0].has_alpha == (self.mains[0].channels in (2, 4))  # then each layer speaks for itself
        values = self.options | {"alpha": None if is_usual else self.mains[0].has_alpha} | given
        for parameter in self.tool.of_kind(*_LAYER_KINDS):
            if parameter.name not in values and (layers := self.layers[parameter.name]):
                arrays = [self._read(layer, number, parameter, frame) for number, layer in enumerate(layers)]
                values[parameter.name] = arrays if parameter.most > 1 else arrays[0]
        return self.tool.previewing(values, self.preview) if self.preview else values

    def run(self, frame: Box, given: dict[str, Any]) -> list[tuple[Layer, np.ndarray]]:
        """Each result with the layer that it derives from."""
        results = self.tool.run(**self.arguments(frame, given))
        results = results if isinstance(results, list) else [results]
        return list(zip([self._like(results[0]), *self.layers.get("companions", [])], results, strict=False))

    def _read(self, layer: Layer, number: int, parameter: Parameter, frame: Box) -> np.ndarray:
        if parameter.kind == "mask":
            pixels = layer.read(frame)
            return (
                pixels[..., -1]
                if layer.model in ("cmyk", "lab")
                else Mask.of(pixels, f"the layer “{parameter.label}”").values
            )
        if parameter.paired and 0 < number < len(self.mains):
            return layer.read(self.mains[number].box)
        return layer.read(frame if parameter.aligned or parameter.paired or parameter.kind == "target" else None)

    def _like(self, result: np.ndarray) -> Layer:
        """Of several samples, the one whose format the result has."""
        for layer in self.mains:
            if (layer.dtype, layer.channels) == (result.dtype, result.shape[-1]):
                return layer
        raise InputError("the layers differ in both depth and colour model; convert them to one colour space.")
