"""Krita's nodes, selection and pattern as sources for the worker."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from krita import Krita

from ..common.catalogue import SAMPLE_VISIBLE, USE_PATTERN, Tool
from ..common.installation import TexcoreError
from ..common.tasks import Inputs, Rectangle, Source
from .qt import QtCore, QtGui

_MODELS = {"RGBA": "rgb", "GRAYA": "grey", "CMYKA": "cmyk", "LABA": "lab", "XYZA": "rgb", "YCbCrA": "rgb"}
_PATTERN_SPACE = ("RGBA", "U8", "sRGB-elle-V2-srgbtrc.icc")


class Origin(NamedTuple):
    name: str
    space: tuple[str, str, str]  # model, depth and profile


def space_of(item: Any) -> tuple[str, str, str]:
    return item.colorModel(), item.colorDepth(), item.colorProfile()


def _source(origin: Origin, box: Rectangle, read: Any) -> Source:
    model, depth, profile = origin.space
    if model not in _MODELS:
        raise TexcoreError(f"“{origin.name}” is in the colour model {model}, which Texcore does not know.")
    order = "bgr" if model == "RGBA" and depth.startswith("U") else _MODELS[model]
    is_linear = "g10" in profile or "linear" in profile.lower()
    return Source(origin, box, depth.lower(), order, True, lambda part: bytes(read(*part)), is_linear)


def layers_of(node: Any) -> Iterator[Any]:
    """From the top down."""
    for child in reversed(node.childNodes()):
        if child.type().endswith("layer"):
            yield child
            yield from layers_of(child)


def is_open(document: Any) -> bool:
    return any(document == other for other in Krita.instance().documents())


def selection_bounds(document: Any) -> Rectangle | None:
    selection = document.selection() if document else None
    if selection is None:
        return None
    box = QtCore.QRect(selection.x(), selection.y(), selection.width(), selection.height()) & document.bounds()
    return None if box.isEmpty() else box.getRect()


def selection_mark(document: Any) -> tuple[Any, ...]:
    """Cheap to take, and different for nearly any two selections: the bounds and a few rows."""
    if (box := selection_bounds(document)) is None:
        return ()
    x, y, width, height = box
    selection = document.selection()
    return box, *(zlib.crc32(bytes(selection.pixelData(x, y + height * row // 16, width, 1))) for row in range(16))


def node_source(node: Any, document: Any, box: Rectangle | None = None, as_shown: bool = False) -> Source:
    """`as_shown` includes a stroke that is under way."""
    if node is None:
        raise TexcoreError("Choose a layer first.")
    if not node.type().endswith("layer"):
        raise TexcoreError(f"“{node.name()}” has no colours to work on; choose a layer, or sample all visible layers.")
    if box is None:  # its own extent, so that the emptiness round a small layer is not copied
        painted = node.bounds() & document.bounds()
        box = (document.bounds() if painted.isEmpty() else painted).getRect()
    read = node.pixelData if node.type() == "paintlayer" and not as_shown else node.projectionPixelData
    return _source(Origin(node.name(), space_of(node)), box, read)


def inputs(tool: Tool, values: dict[str, Any], document: Any) -> Inputs:
    if not tool.main:  # it opens a file, in whichever of these formats fits
        spaces = [("RGBA", depth, _PATTERN_SPACE[2]) for depth in ("U8", "U16", "F32")]
        return Inputs(
            {"formats": [_source(Origin("", each), (0, 0, 1, 1), None) for each in spaces]}, None, (0, 0, 1, 1)
        )
    if document is None:
        raise TexcoreError("Open an image first.")
    canvas = document.bounds().getRect()

    def chosen_source(name: str, chosen: Any) -> Source:
        if chosen is ... and values.get(USE_PATTERN.name):
            return _pattern()
        if chosen is ... and values.get(SAMPLE_VISIBLE.name):
            return _source(Origin(document.name(), space_of(document)), canvas, document.pixelData)
        node = document.activeNode() if chosen is ... else chosen
        return node_source(node, document, canvas if name in tool.names_of("frames") else None)

    layers = {name: [chosen_source(name, each) for each in chosen] for name, chosen in tool.layers(values, ...).items()}
    if (box := selection_bounds(document)) is None:
        return Inputs(layers, None, canvas)
    selection = document.selection().duplicate()  # the user may go on selecting meanwhile
    return Inputs(
        layers, Source(None, box, "u8", "grey", False, lambda part: bytes(selection.pixelData(*part))), canvas
    )


def _pattern() -> Source:
    pattern = Krita.instance().activeWindow().activeView().currentPattern()
    if pattern is None:
        raise TexcoreError("Choose a pattern first.")
    picture = pattern.image().convertToFormat(QtGui.QImage.Format.Format_ARGB32)

    def read(*part: int) -> bytes:
        piece = picture.copy(*part)
        return bytes(piece.constBits().asstring(piece.sizeInBytes()))

    return _source(Origin(pattern.name(), _PATTERN_SPACE), picture.rect().getRect(), read)
