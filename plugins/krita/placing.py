"""Putting a finished result into Krita."""

from typing import Any, NamedTuple

from krita import Krita

from ..common.catalogue import Tool
from ..common.hints import REGIONS
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle, enclosing
from ..common.sources import Piece, by_layer
from . import blanks, removals
from .documents import is_in, is_open, layers_of
from .qt import QtCore

_SETTLING_MILLISECONDS = (0, 40, 200)


class Destination(NamedTuple):
    """As things were when the tool began."""

    document: Any
    canvas: Rectangle | None
    source: Any  # the layer that the result is made from, or None for all the visible ones

    @property
    def erasing(self) -> str:
        """What to ask the worker for, should the result be more transparent than what it replaces."""
        return "whole" if self.source else "covered"


def place(tool: Tool, destination: Destination, pieces: list[Piece]) -> None:
    document = destination.document
    if not pieces[0].in_canvas:
        _new_image(by_layer(pieces), tool.label, document.resolution() if document and is_open(document) else 72.0)
        return
    if not is_open(document):
        raise TexcoreError("The image was closed before the result was ready.")
    if document.bounds().getRect() != destination.canvas:
        raise TexcoreError("The image was resized before the result was ready; try again.")
    if tool.result == "selection":
        select(document, [(piece.box, piece.coverage) for piece in pieces])
        return
    active = document.activeNode()
    earlier = {layer.uniqueId() for layer in layers_of(document.rootNode())}
    if layer := _add(tool, destination, pieces) or active:
        _activate(document, layer, earlier)


def _add(tool: Tool, destination: Destination, pieces: list[Piece]) -> Any:
    """Gives the layer to go on working in, unless that is the one that was active."""
    document, _, source = destination
    source = source if source and is_in(document, source) else None
    successor = None
    if destination.source and pieces[0].erases:
        source = successor = _replace(document, source, [piece for piece in pieces if piece.erases])
        pieces = [piece for piece in pieces if not piece.erases]
    if not pieces:
        return successor
    node = _node_of(document, by_layer(pieces), tool.label)
    box = enclosing([piece.box for piece in pieces])
    if tool.family == "remove" or tool.moves:
        removals.add(document, node, box, source)
        return successor
    its_removals = removals.find(removals.layers_over(source), box) if source and tool.edits else None
    insert(document, node, its_removals or source)
    if tool.result == "canvas":
        document.resizeImage(*enclosing([document.bounds().getRect(), box]))
    return node if source is None or node.name() == REGIONS else successor


def _activate(document: Any, layer: Any, earlier: set[Any]) -> None:
    """Krita moves to a new layer a moment after it is added. A move to an `earlier` one is the user's."""

    def take_back() -> None:
        active = document.activeNode() if is_in(document, layer) else None
        if active and active != layer and active.uniqueId() not in earlier:
            document.setActiveNode(layer)

    document.setActiveNode(layer)
    for milliseconds in _SETTLING_MILLISECONDS:
        QtCore.QTimer.singleShot(milliseconds, take_back)


def insert(document: Any, node: Any, above: Any) -> None:
    """Krita has no undo groups, but adding a finished node is exactly one step."""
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
    """No layer above could erase from this one alone, and writing into it cannot be undone. So a copy succeeds it."""
    if layer is None:
        raise TexcoreError("The layer was deleted before the result was ready.")
    if layer.type() != "paintlayer" or layer.locked():
        raise TexcoreError(
            f"Part of “{layer.name()}” has to become transparent, and it is locked or no paint layer; "
            "turn on “Sample all visible layers”."
        )
    copy = layer.duplicate()
    for piece in pieces:
        copy.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
    insert(document, copy, layer)
    layer.remove()
    document.refreshProjection()
    return copy


def _new_image(groups: list[list[Piece]], label: str, resolution: float) -> None:
    first = groups[0][0]
    created = blanks.image(first.box[2:], label, first.source.owner.space, resolution)
    for background in created.topLevelNodes():
        background.remove()
    insert(created, _node_of(created, groups, label), None)
    Krita.instance().activeWindow().addView(created)


def _node_of(document: Any, groups: list[list[Piece]], label: str) -> Any:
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
