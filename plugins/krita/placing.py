"""Putting a finished result into Krita."""

from typing import Any

from krita import Krita, Selection

from ..common.catalogue import Tool
from ..common.installation import TexcoreError
from ..common.tasks import Piece, Source, by_layer, enclosing
from .documents import is_open, space_of
from .qt import QtCore


def place(tool: Tool, document: Any, canvas: Any, above: Any, pieces: list[Piece]) -> Any:
    """Gives the layer that was added to the document, if one was. `canvas` is its bounds when the tool began."""
    if not pieces[0].in_canvas:
        _new_image(by_layer(pieces), tool.label, document.resolution() if document and is_open(document) else 72.0)
        return None
    if not is_open(document):
        raise TexcoreError("The image was closed before the result was ready.")
    if document.bounds() != canvas:
        raise TexcoreError("The image was resized before the result was ready; try again.")
    if tool.result == "selection":
        selection = Selection()
        for piece in pieces:
            selection.setPixelData(QtCore.QByteArray(piece.coverage), *piece.box)
        document.setSelection(selection)
        return None
    node = _node_of(document, by_layer(pieces), tool.label)
    insert(document, node, above)
    if tool.result == "canvas":
        document.resizeImage(*enclosing([document.bounds().getRect(), *(piece.box for piece in pieces)]))
    return node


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


def empty_layer(document: Any, like: Source, name: str) -> Any:
    if like.owner.space == space_of(document):
        return document.createNode(name, "paintlayer")
    # Converting a node of this document would be an undo step of its own.
    scratch = Krita.instance().createDocument(1, 1, name, *like.owner.space, 72.0)
    node = scratch.createNode(name, "paintlayer").duplicate()
    scratch.close()
    return node


def _new_image(groups: list[list[Piece]], label: str, resolution: float) -> None:
    krita = Krita.instance()
    first = groups[0][0]
    created = krita.createDocument(*first.box[2:], label, *first.source.owner.space, resolution)
    for background in created.topLevelNodes():
        background.remove()
    insert(created, _node_of(created, groups, label), None)
    krita.activeWindow().addView(created)


def _node_of(document: Any, groups: list[list[Piece]], label: str) -> Any:
    if len(groups) == 1:
        return _paint_layer(document, groups[0], label)
    node = document.createGroupLayer(label)
    for group in reversed(groups):
        node.addChildNode(_paint_layer(document, group, group[0].source.owner.name), None)
    return node


def _paint_layer(document: Any, pieces: list[Piece], name: str) -> Any:
    node = empty_layer(document, pieces[0].source, pieces[0].name or name)
    for piece in pieces:
        node.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
    return node
