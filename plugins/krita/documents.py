"""Krita's nodes, selection and pattern as sources for the worker."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from krita import Krita

from ..common.catalogue import SAMPLE_VISIBLE, USE_PATTERN, Tool
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle, enclosing
from ..common.sets import maps_of
from ..common.sources import Inputs, Mark, Source, mask_source
from ..common.stacks import Place, View
from . import blanks, removals, stacking
from .blanks import SRGB, Space, space_of
from .qt import QtCore, QtGui

_MODELS = {"RGBA": "rgb", "GRAYA": "grey", "CMYKA": "cmyk", "LABA": "lab", "XYZA": "rgb", "YCbCrA": "rgb"}
_DEPTHS = ("u8", "u16", "f16", "f32")
_GLANCE = 192  # the side of the thumbnail that tells when an image has changed


class Origin(NamedTuple):
    name: str
    space: Space


def _source(origin: Origin, box: Rectangle, read: Any) -> Source:
    model, depth, profile = origin.space
    if model not in _MODELS:
        raise TexcoreError(f"“{origin.name}” is in the colour model {model}, which Texcore does not know.")
    order = "bgr" if model == "RGBA" and depth.startswith("U") else _MODELS[model]
    is_linear = "g10" in profile or "linear" in profile.lower()
    return Source(origin, box, depth.lower(), order, True, lambda part: bytes(read(*part)), is_linear, name=origin.name)


def layers_of(node: Any) -> Iterator[Any]:
    """All the layers within a node, from the top down."""
    for child in reversed(removals.layers_in(node)):
        yield child
        yield from layers_of(child)


def is_open(document: Any) -> bool:
    return any(document == other for other in Krita.instance().documents())


def is_in(document: Any, node: Any) -> bool:
    if not is_open(document):
        return False
    while (parent := node.parentNode()) is not None:
        node = parent
    return bool(node.uniqueId() == document.rootNode().uniqueId())


def take_up_brush() -> None:
    krita = Krita.instance()
    krita.action("KritaShape/KisToolBrush").trigger()
    if (erasing := krita.action("erase_action")).isChecked():
        erasing.trigger()


def glance(document: Any) -> tuple[object, object]:
    """Cheap fingerprints of the selection and of the rest, which differ after nearly any change."""
    active = document.activeNode()
    thumbnail = document.rootNode().thumbnail(_GLANCE, _GLANCE)
    return selection_mark(document), (active and active.uniqueId(), document.bounds(), thumbnail)


def selection_bounds(document: Any) -> Rectangle | None:
    selection = document.selection() if document else None
    if selection is None:
        return None
    box = QtCore.QRect(selection.x(), selection.y(), selection.width(), selection.height()) & document.bounds()
    return None if box.isEmpty() else box.getRect()


def selection_mark(document: Any) -> tuple[Any, ...]:
    """A cheap fingerprint that differs for nearly any two selections: the bounds and a few rows."""
    if (box := selection_bounds(document)) is None:
        return ()
    x, y, width, height = box
    selection = document.selection()
    return box, *(zlib.crc32(bytes(selection.pixelData(x, y + height * row // 16, width, 1))) for row in range(16))


def _require_colours(node: Any) -> None:
    if node is None:
        raise TexcoreError("Choose a layer first.")
    if not node.type().endswith("layer"):
        raise TexcoreError(f"“{node.name()}” has no colours to work on; choose a layer, or sample all visible layers.")


def node_source(node: Any, document: Any, box: Rectangle | None = None, as_shown: bool = False) -> Source:
    """A node's pixels as a source. `as_shown` includes a stroke that is under way."""
    _require_colours(node)
    if box is None:  # its own extent, so that the emptiness round a small layer is not copied
        painted = node.bounds() & document.bounds()
        box = (document.bounds() if painted.isEmpty() else painted).getRect()
    read = node.pixelData if node.type() == "paintlayer" and not as_shown else node.projectionPixelData
    return _source(Origin(node.name(), space_of(node)), box, read)


def _needs_room(tool: Tool, layer: Any, document: Any) -> bool:
    """Whether the emptiness round a layer counts: an object may move into it, or be all that the layer holds."""
    selected = selection_bounds(document) if layer and tool.names_of("selection") else None
    return tool.moves or bool(selected and QtCore.QRect(*selected).contains(layer.bounds()))


def place_of(tool: Tool, values: dict[str, Any], document: Any, marks: Sequence[Mark] = ()) -> Place | None:
    """Where in the image the result belongs, or would if it lay in the image. None if there is none."""
    if document is None or not tool.main:
        return None
    active = document.activeNode()
    chosen = tool.layers(values, active)
    aids = tool.aids(values, active)
    boxes = [
        box
        for box in (selection_bounds(document), *(mark.box for mark in marks if mark.kind in ("add", "object")))
        if box
    ]
    stack = stacking.stack_of(document, enclosing(boxes) if boxes and tool.is_local else None, aids)
    if tool.result == "layer":
        frame = (chosen[tool.frame] or [active])[0]
        return stack.place_of(tool, _layer_of(frame if frame and is_in(document, frame) else active), False)
    # A removal is no picture, and a sample should have its removals.
    samples_below = bool(values.get(SAMPLE_VISIBLE.name) or removals.is_part(active))
    samples_below |= tool.makes_image and stack.has_removals(active)
    if not (samples_below or tool.makes_image):
        _require_colours(active)
    return stack.place_of(tool, _layer_of(active), samples_below)


def _layer_of(node: Any) -> Any:
    """The layer that a node stands for: a mask's parent, and None for the Remove brush's layer."""
    if node is None or removals.is_brush_layer(node):
        return None
    return node if node.type().endswith("layer") else node.parentNode()


def view_source(document: Any, view: View, anchor: Any, box: Rectangle) -> Source:
    def read(*part: Any) -> bytes:
        with stacking.copy_of(document, view) as copy:
            return stacking.rendered(copy, anchor, part)

    return _source(Origin("", space_of(document)), box, read if any(view) else document.pixelData)


def inputs(tool: Tool, values: dict[str, Any], document: Any, place: Place | None) -> Inputs:
    if not tool.main:  # it opens a file, in whichever of these formats fits
        spaces = [("RGBA", depth, SRGB[2]) for depth in ("U8", "U16", "F32")]
        return Inputs(
            {"formats": [_source(Origin("", each), (0, 0, 1, 1), None) for each in spaces]}, None, (0, 0, 1, 1)
        )
    if document is None:
        raise TexcoreError("Open an image first.")
    canvas = document.bounds().getRect()
    visible = _source(Origin("", space_of(document)), canvas, document.pixelData)

    def chosen_source(name: str, chosen: Any) -> Source:
        if chosen is ... and values.get(USE_PATTERN.name):
            return _pattern()
        if chosen is ... and place and place.ground is not None:
            return view_source(document, place.ground, place.anchor, canvas if tool.moves else place.box)
        node = document.activeNode() if chosen is ... else chosen
        home = next((each for each in Krita.instance().documents() if node and is_in(each, node)), document)
        spans_canvas = name in tool.names_of("frames") or (chosen is ... and _needs_room(tool, node, document))
        source = node_source(node, home, home.bounds().getRect() if spans_canvas else None)
        if name != "companions" and stacking.has_filters(node):
            return view_source(home, stacking.stack_of(home).view_of(node), node, source.box)
        return source

    chosen = tool.layers(values, ...)
    layers = {name: [chosen_source(name, each) for each in nodes] for name, nodes in chosen.items()}
    nodes = tool.layers(values, document.activeNode())
    if all(nodes[tool.main]):
        mains = zip(layers[tool.main], nodes[tool.main], strict=True)
        layers[tool.main] = [source._replace(name=node.name()) for source, node in mains]
        maps = maps_of(tool, values, nodes, _siblings, lambda node: node.name())
        layers["companions"] = [chosen_source("companions", node)._replace(sample=number) for number, node in maps]
    return Inputs(_in_one_space(tool, layers), selection_source(document), canvas, visible=visible)


def _siblings(node: Any) -> list[Any]:
    parent = node.parentNode()
    return [
        each for each in reversed(parent.childNodes() if parent else []) if each.type() in ("paintlayer", "filelayer")
    ]


def _in_one_space(tool: Tool, layers: dict[str, list[Source]]) -> dict[str, list[Source]]:
    """The layers in the colour space of the richest sample. Masks and companions are data, whose numbers must stay."""
    richest = max(layers[tool.main], key=lambda each: (each.model != "grey", _DEPTHS.index(each.depth)))
    # In grey, a coloured guide's regions would run together.
    names = tool.copied_names() if richest.model == "grey" else tool.names_of("picture")
    space = richest.owner.space
    if tool.result == "material":  # normals need RGB
        names, space = [tool.main], space if space[0] == "RGBA" else ("RGBA", space[1], SRGB[2])
    return layers | {name: [_converted(each, space) for each in layers[name]] for name in names if name != "companions"}


def _converted(source: Source, space: Space) -> Source:
    own = source.owner.space
    if own == space:
        return source

    def read(*part: Any) -> bytes:
        return blanks.converted(source.read(part), part[2:], own, space)

    return _source(source.owner._replace(space=space), source.box, read)


def selection_source(document: Any) -> Source | None:
    if (box := selection_bounds(document)) is None:
        return None
    selection = document.selection().duplicate()  # the user may go on selecting meanwhile
    return mask_source(box, lambda part: bytes(selection.pixelData(*part)))


def _pattern() -> Source:
    pattern = Krita.instance().activeWindow().activeView().currentPattern()
    if pattern is None:
        raise TexcoreError("Choose a pattern first.")
    picture = pattern.image().convertToFormat(QtGui.QImage.Format.Format_ARGB32)

    def read(*part: int) -> bytes:
        piece = picture.copy(*part)
        return bytes(piece.constBits().asstring(piece.sizeInBytes()))

    return _source(Origin(pattern.name(), SRGB), picture.rect().getRect(), read)
