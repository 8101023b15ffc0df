"""Moving pixels between Krita's nodes and the worker."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from krita import Krita

from ..common.catalogue import FILL_SELECTION, SAMPLE_VISIBLE, USE_PATTERN, Tool
from ..common.installation import TexcoreError
from ..common.tasks import Inputs, Piece, Rectangle, Source, by_source
from .qt import QtCore, QtGui

_MODELS = {"RGBA": "rgb", "GRAYA": "grey", "CMYKA": "cmyk", "LABA": "lab", "XYZA": "rgb", "YCbCrA": "rgb"}
_PATTERN_SPACE = ("RGBA", "U8", "sRGB-elle-V2-srgbtrc.icc")


class Origin(NamedTuple):
    name: str
    space: tuple[str, str, str]  # model, depth and profile


def _space(item: Any) -> tuple[str, str, str]:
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


def inputs(tool: Tool, values: dict[str, Any], document: Any) -> Inputs:
    if document is None:
        raise TexcoreError("Open an image first.")
    canvas = document.bounds()

    def node_source(node: Any) -> Source:
        if node is None:
            raise TexcoreError("Choose a layer first.")
        if not node.type().endswith("layer"):
            raise TexcoreError(
                f"“{node.name()}” has no colours to work on; choose a layer, or sample all visible layers."
            )
        # A target keeps to its own extent, so that the emptiness round a small layer is not copied.
        painted = node.bounds() & canvas
        read = node.pixelData if node.type() == "paintlayer" else node.projectionPixelData
        return _source(Origin(node.name(), _space(node)), (canvas if painted.isEmpty() else painted).getRect(), read)

    def chosen_source(chosen: Any) -> Source:
        if chosen is not ...:
            return node_source(chosen)
        if values.get(USE_PATTERN.name):
            return _pattern()
        if values.get(SAMPLE_VISIBLE.name):
            return _source(Origin(document.name(), _space(document)), canvas.getRect(), document.pixelData)
        return node_source(document.activeNode())

    layers = {name: [chosen_source(each) for each in chosen] for name, chosen in tool.layers(values, ...).items()}
    if (box := selection_bounds(document)) is None:
        return Inputs(layers, None)
    selection = document.selection().duplicate()  # the user may go on selecting meanwhile
    return Inputs(layers, Source(None, box, "u8", "grey", False, lambda part: bytes(selection.pixelData(*part))))


def _pattern() -> Source:
    pattern = Krita.instance().activeWindow().activeView().currentPattern()
    if pattern is None:
        raise TexcoreError("Choose a pattern first.")
    picture = pattern.image().convertToFormat(QtGui.QImage.Format.Format_ARGB32)

    def read(*part: int) -> bytes:
        piece = picture.copy(*part)
        return bytes(piece.constBits().asstring(piece.sizeInBytes()))

    return _source(Origin(pattern.name(), _PATTERN_SPACE), picture.rect().getRect(), read)


def place(tool: Tool, values: dict[str, Any], document: Any, above: Any, pieces: list[Piece]) -> None:
    if not is_open(document):
        raise TexcoreError("The image was closed before the result was ready.")
    groups = by_source(pieces)
    if tool.edits or values.get(FILL_SELECTION.name):
        node = _add_layer(document, above, groups, tool.label)
        # The next run needs to land above this one, unless it works from the same layer again.
        document.setActiveNode(node if values.get(SAMPLE_VISIBLE.name) or above is None else above)
        return
    krita = Krita.instance()
    created = krita.createDocument(*pieces[0].box[2:], tool.label, *pieces[0].source.owner.space, document.resolution())
    for background in created.topLevelNodes():
        background.remove()
    _add_layer(created, None, groups, tool.label)
    krita.activeWindow().addView(created)


def _add_layer(document: Any, above: Any, groups: list[list[Piece]], label: str) -> Any:
    """Krita has no undo groups, but adding a finished node is exactly one step."""
    if len(groups) == 1:
        node = _paint_layer(document, groups[0], label)
    else:
        node = document.createGroupLayer(label)
        for group in reversed(groups):
            node.addChildNode(_paint_layer(document, group, group[0].source.owner.name), None)
    while above is not None and not above.type().endswith("layer"):
        above = above.parentNode()
    parent = above.parentNode() if above is not None else None
    if parent is None:
        document.rootNode().addChildNode(node, None)
    else:
        parent.addChildNode(node, above)
    document.refreshProjection()
    return node


def _paint_layer(document: Any, pieces: list[Piece], name: str) -> Any:
    space = pieces[0].source.owner.space
    if space == _space(document):
        node = document.createNode(name, "paintlayer")
    else:  # converting a node of this document would be an undo step of its own
        scratch = Krita.instance().createDocument(1, 1, name, *space, 72.0)
        node = scratch.createNode(name, "paintlayer")
    for piece in pieces:
        node.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
    if space != _space(document):
        node = node.duplicate()
        scratch.close()
    return node
