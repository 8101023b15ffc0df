"""Putting a finished result into Krita."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from krita import Krita

from ..common.catalogue import Tool, find_tool
from ..common.hints import REGIONS
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle, enclosing
from ..common.sources import Piece, Source, Stage, by_layer, in_memory
from ..common.stacks import Place, View
from . import blanks, removals, stacking
from .documents import is_in, is_open, layers_of, view_source
from .qt import QtCore, QtWidgets

_LAYERS_DOCKER = "KisLayerBox"
_LOOK_MILLISECONDS = 20
_LOOKS = 15


class Destination(NamedTuple):
    """Where a result is to go, as things were when the tool began."""

    document: Any
    canvas: Rectangle | None
    place: Place | None
    positions: list[tuple[Any, Any]]  # of the layers that the result is made from

    @staticmethod
    def of(document: Any, place: Place | None) -> "Destination":
        read = _layers_read(document, place) if place else []
        positions = [(layer, layer.position()) for layer in read]
        return Destination(document, document and document.bounds().getRect(), place, positions)


def _layers_read(document: Any, place: Place) -> list[Any]:
    if place.source:
        return [place.source, *layers_of(place.source)]
    hidden = [each for top in (place.ground or View()).hidden for each in (top, *layers_of(top))]
    return [layer for layer in layers_of(document.rootNode()) if layer.visible() and layer not in hidden]


def place(tool: Tool, destination: Destination, pieces: list[Piece]) -> None:
    document = destination.document
    if not pieces[0].in_canvas:
        _new_image(by_layer(pieces), tool.label, document.resolution() if document and is_open(document) else 72.0)
        return
    if not is_open(document):
        raise TexcoreError("The image was closed before the result was ready.")
    if document.bounds().getRect() != destination.canvas:
        raise TexcoreError("The image was resized before the result was ready; try again.")
    if any(layer.position() != position for layer, position in destination.positions):
        raise TexcoreError("The layer was moved before the result was ready; try again.")
    if tool.result == "selection":
        select(document, [(piece.box, piece.coverage) for piece in pieces])
        return
    assert destination.place
    anchor, source = destination.place.anchor, destination.place.source
    if not is_in(document, anchor):
        raise TexcoreError("The layer was deleted before the result was ready.")
    active = document.activeNode()
    earlier = _ids_of(layers_of(document.rootNode()))
    successor = _add(tool, document, anchor, source, pieces)
    document.refreshProjection()
    if layer := successor or active:
        keep_active(document, layer, _ids_of(layers_of(document.rootNode())) - earlier)


def _ids_of(layers: Iterable[Any]) -> set[Any]:
    return {layer.uniqueId() for layer in layers}


def add_removal(document: Any, node: Any, box: Rectangle, layer: Any) -> None:
    """Add the node where a removal from all visible layers belongs, if the user is working on `layer`."""
    anchor = stacking.stack_of(document, box).place_of(find_tool("heal"), layer, True).anchor
    removals.add(document, node, stacking.out_of_lone_groups(anchor))


def stage_of(tool: Tool, document: Any, place: Place, photo: Source | None) -> Stage | None:
    if photo is None or (view := place.preview()) is None:
        return None
    before = view_source(document, view, place.anchor, photo.box)
    canvas = document.bounds().getRect()

    def after(pieces: list[Piece], box: Rectangle) -> Source:
        left, top, _, _ = enclosing([canvas, *(piece.box for piece in pieces if tool.result == "canvas")])
        with stacking.copy_of(document, view) as copy:
            anchor, source = (each and stacking.twin_of(each, copy) for each in (place.anchor, place.source))
            successor = _add(tool, copy, anchor, source, pieces)
            pixels = stacking.rendered(copy, successor or anchor, (box[0] - left, box[1] - top, *box[2:]))
        return in_memory(before, box, pixels)

    return Stage(view, before, after, True, place.erasing)


def _add(tool: Tool, document: Any, anchor: Any, source: Any, pieces: list[Piece]) -> Any:
    """Add the pieces as layers. Returns the layer to go on working in, or None for the one that was active."""
    successor = None
    if source and pieces[0].erases:
        is_anchor = anchor == source
        successor = _replace(document, source, [piece for piece in pieces if piece.erases])
        anchor = successor if is_anchor else anchor
        pieces = [piece for piece in pieces if not piece.erases]
    if not pieces:
        return successor
    node = node_of(document, by_layer(pieces), tool.label)
    anchor = stacking.out_of_lone_groups(anchor)
    if tool.family == "remove" or tool.moves:
        removals.add(document, node, anchor)
    else:
        anchor.parentNode().addChildNode(node, anchor)
    if tool.result == "canvas":
        document.resizeImage(*enclosing([document.bounds().getRect(), *(piece.box for piece in pieces)]))
    return node if node.name() == REGIONS else successor


def keep_active(document: Any, layer: Any, added: set[Any]) -> None:
    """Keep a layer active. Krita moves to a new one some turns of its main loop later; any other move is the user's.

    The looks are counted, and not timed, since whatever holds up the main loop holds up that move too.
    """

    def look(left: int) -> None:
        if not (left and is_in(document, layer)) or is_choosing_layer():
            return
        active = document.activeNode()
        if active and active != layer and active.uniqueId() in added:
            document.setActiveNode(layer)
        QtCore.QTimer.singleShot(_LOOK_MILLISECONDS, lambda: look(left - 1))

    document.setActiveNode(layer)
    QtCore.QTimer.singleShot(0, lambda: look(_LOOKS))


def is_choosing_layer() -> bool:
    """Whether the user is clicking in the Layers docker."""
    if QtWidgets.QApplication.mouseButtons() == QtCore.Qt.MouseButton.NoButton:
        return False
    return any(each.objectName() == _LAYERS_DOCKER and each.underMouse() for each in Krita.instance().dockers())


def insert(document: Any, node: Any, above: Any) -> None:
    """Add a node over `above`, or on top. Krita has no undo groups, but adding a finished node is exactly one step."""
    while above is not None and not above.type().endswith("layer"):
        above = above.parentNode()
    parent = above.parentNode() if above is not None else None
    if parent is None:
        document.rootNode().addChildNode(node, None)
    else:
        parent.addChildNode(node, above)
    document.refreshProjection()


def select(document: Any, parts: list[tuple[Rectangle, bytes]]) -> None:
    selection = blanks.selection()
    for box, shares in parts:
        selection.setPixelData(QtCore.QByteArray(shares), *box)
    document.setSelection(selection)


def _replace(document: Any, layer: Any, pieces: list[Piece]) -> Any:
    """Replace a layer with a changed copy, and return that.

    No layer above could erase from this one alone, and writing into it cannot be undone.
    """
    if layer.parentNode() is None:
        raise TexcoreError("The layer was deleted before the result was ready.")
    if layer.type() != "paintlayer" or layer.locked() or stacking.masks_of(layer):
        raise TexcoreError(
            f"Part of “{layer.name()}” has to become transparent, and it is locked, has masks or is no paint layer; "
            "turn on “Sample all visible layers”."
        )
    copy = layer.duplicate()
    for piece in pieces:
        copy.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
    layer.parentNode().addChildNode(copy, layer)
    layer.remove()
    return copy


def _new_image(groups: list[list[Piece]], label: str, resolution: float) -> None:
    first = groups[0][0]
    created = blanks.image(first.box[2:], label, first.source.owner.space, resolution)
    for background in created.topLevelNodes():
        background.remove()
    insert(created, node_of(created, groups, label), None)
    Krita.instance().activeWindow().addView(created)


def node_of(document: Any, groups: list[list[Piece]], label: str) -> Any:
    erases = groups[0][0].erases
    if len(groups) == 1 and not erases:
        return _paint_layer(document, groups[0], label)
    layers = [_paint_layer(document, group, group[0].source.owner.name or label) for group in reversed(groups)]
    if erases:
        return blanks.open_group(document, label, [_eraser(document, groups[0]), *layers])
    node = document.createGroupLayer(label)
    node.setChildNodes(layers)
    return node


def _paint_layer(document: Any, pieces: list[Piece], name: str) -> Any:
    node = blanks.layer(document, pieces[0].source.owner.space, pieces[0].name or name)
    node.setVisible(not pieces[0].is_hidden)
    for piece in pieces:
        node.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
    return node


def _eraser(document: Any, pieces: list[Piece]) -> Any:
    node = blanks.layer(document, blanks.SRGB, "Erased", blending="erase")
    for piece in pieces:
        pixels = bytearray(4 * len(piece.coverage))
        pixels[3::4] = piece.coverage
        node.setPixelData(QtCore.QByteArray(bytes(pixels)), *piece.box)
    return node
